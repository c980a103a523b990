package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/input"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newSubmit) }

type submitFlags struct {
	clientFlags
	tables      tableFlags
	participant string
	day         dayFlag
	cancel      []string
	timeout     time.Duration
}

func newSubmit() *cobra.Command {
	var f submitFlags
	cmd := &cobra.Command{
		Use:   "submit [FILE...]",
		Short: "Submit or cancel orders, and print the receipts",
		Long: "Submit or cancel orders, and print the receipts.\n\n" +
			"A file is an order file, or one submission as JSON; - is JSON on standard input.\n" +
			"An order file becomes one submission for each participant and day, or several if\n" +
			"it is over a megabyte. The command stops at the first that is rejected.",
		Example: "  gridclear submit --market two-zones examples/two-zones/orders.csv\n" +
			"  gridclear submit --market two-zones --participant gasco --day 2025-04-01 --cancel gas-18",
		RunE: func(cmd *cobra.Command, paths []string) error { return f.submit(cmd, paths) },
	}
	f.clientFlags.add(cmd)
	f.tables.add(cmd)
	cmd.Flags().StringVar(&f.participant, "participant", "", "who submits, where the file does not say")
	cmd.Flags().Var(&f.day, "day", "the delivery day of JSON and of --cancel; of an order file, the only day to send")
	cmd.Flags().StringArrayVar(&f.cancel, "cancel", nil, "cancel the order with this `id`")
	cmd.Flags().DurationVar(&f.timeout, "timeout", 30*time.Second, "how long to wait for each receipt")
	return cmd
}

// A parcel is a submission to send.
type parcel struct {
	ingest.Encoded
	day schemas.Day
	// explain names the place in the user's file that a rejection is about.
	explain func(error) error
}

func (f *submitFlags) submit(cmd *cobra.Command, paths []string) error {
	parcels, err := f.gather(cmd, paths)
	if err != nil {
		return badInput(err)
	}
	conn, market, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer conn.Close()
	client, err := ingest.NewClient(conn, market)
	if err != nil {
		return err
	}
	for i, p := range parcels {
		ctx, cancel := context.WithTimeout(cmd.Context(), f.timeout)
		receipt, err := client.SubmitJSON(ctx, p.day, p.Participant, p.Body)
		if cancel(); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s %s: %s, log sequence %d\n", p.day, p.Participant, receipt.Status, receipt.Sequence)
		if err := receipt.Err(); err != nil {
			if left := len(parcels) - i - 1; left > 0 {
				return badInput(fmt.Errorf("%w (%d later submissions were not sent)", p.explain(err), left))
			}
			return badInput(p.explain(err))
		}
	}
	return nil
}

// gather reads everything before anything is sent.
func (f *submitFlags) gather(cmd *cobra.Command, paths []string) (parcels []parcel, err error) {
	if len(f.cancel) > 0 {
		body, err := json.Marshal(schemas.Submission{Cancel: f.cancel})
		if err != nil {
			return nil, err
		}
		parcels = append(parcels, f.parcel("--cancel", body))
	}
	var tables []string
	for _, path := range paths {
		body, err := readJSON(cmd, path)
		switch {
		case err != nil:
			return nil, err
		case body == nil:
			tables = append(tables, path)
		default:
			parcels = append(parcels, f.parcel(path, body))
		}
	}
	switch {
	case len(parcels) > 0 && (f.day == "" || f.participant == ""):
		return nil, errors.New("JSON and --cancel need --day and --participant")
	case len(parcels)+len(tables) == 0:
		return nil, errors.New("give a file to submit, or --cancel")
	case len(tables) == 0:
		return parcels, nil
	}
	more, err := f.readOrders(cmd, tables)
	return append(parcels, more...), err
}

func (f *submitFlags) parcel(source string, body []byte) parcel {
	explain := func(err error) error { return fmt.Errorf("%s: %w", source, err) }
	return parcel{ingest.Encoded{Participant: f.participant, Body: body}, schemas.Day(f.day), explain}
}

// readJSON returns the content of a path that holds JSON, or else nil.
func readJSON(cmd *cobra.Command, path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(io.LimitReader(input.Unicode(cmd.InOrStdin()), ingest.MaxSubmissionBytes+1))
	}
	if !isRegular(path) {
		return nil, nil
	}
	file, err := input.Find(path)
	if err != nil {
		return nil, err
	}
	head, _ := io.ReadAll(input.Unicode(bytes.NewReader(file.Head))) // it may end within a character
	if !bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) {
		return nil, nil
	}
	return file.Text()
}

func (f *submitFlags) readOrders(cmd *cobra.Command, paths []string) (parcels []parcel, err error) {
	market, err := openOrders(cmd, paths, folder.Options{Day: schemas.Day(f.day), Table: f.tables.options})
	if err != nil {
		return nil, err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	for _, day := range market.Days() {
		portfolios, err := market.Portfolios(day, f.participant)
		if err != nil {
			return nil, err
		}
		for _, p := range portfolios {
			batches, err := ingest.Batch(p.Participant, p.Orders, ingest.MaxSubmissionBytes)
			if err != nil {
				return nil, err
			}
			for _, batch := range batches {
				parcels = append(parcels, parcel{batch, day, p.Explain})
			}
		}
	}
	return parcels, nil
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
