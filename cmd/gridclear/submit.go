package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newSubmit) }

type submitFlags struct {
	orderFlags
	participant string
	cancel      []string
	timeout     timeoutFlag

	parcels []parcel
}

const receiptTimeout = timeoutFlag(30 * time.Second)

func newSubmit() *cobra.Command {
	f := submitFlags{timeout: receiptTimeout}
	cmd := &cobra.Command{
		Use:   "submit [FILE...]",
		Short: "Submit or cancel orders, and print the receipts",
		Long: "Submit or cancel orders, and print the receipts.\n\n" +
			"A file is an order file, or one submission as JSON; - is JSON on standard input.\n" +
			"An order file becomes one submission for each participant and day, or several if\n" +
			"it is over a megabyte. The command stops at the first that is rejected.",
		Example: "  gridclear submit --market two-zones examples/two-zones/orders.csv\n" +
			"  gridclear submit --market two-zones --participant gasco --day 2025-04-01 --cancel gas-18",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.gather(cmd, paths); err != nil {
				return badInput(err)
			}
			return f.withClient(cmd, func(client *ingest.Client) error { return f.send(cmd, client) })
		},
	}
	f.orderFlags.add(cmd, "the delivery day of JSON and of --cancel; of an order file, the only day to send")
	cmd.Flags().StringVar(&f.participant, "participant", "", "the `name` of who submits, where the file does not say")
	cmd.Flags().StringArrayVar(&f.cancel, "cancel", nil, "cancel the order with this `id`")
	cmd.Flags().Var(&f.timeout, "timeout", "how long to wait for each receipt")
	return cmd
}

// A parcel is a submission to send.
type parcel struct {
	ingest.Encoded
	day schemas.Day
	// explain names the place in the user's file that a rejection is about.
	explain func(error) error
}

func (f *submitFlags) send(cmd *cobra.Command, client *ingest.Client) error {
	for i, p := range f.parcels {
		ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(f.timeout))
		receipt, err := client.SubmitJSON(ctx, p.day, p.Participant, p.Body)
		cancel()
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s %s: %s, log sequence %d\n", p.day, printable(p.Participant), receipt.Status, receipt.Sequence)
			if err = receipt.Err(); err != nil {
				err = badInput(p.explain(err))
			}
		}
		if left := len(f.parcels) - i - 1; err != nil && left > 0 {
			return fmt.Errorf("%w (later submissions not sent: %d)", err, left)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// gather reads everything before anything is sent.
func (f *submitFlags) gather(cmd *cobra.Command, paths []string) error {
	if len(paths)+len(f.cancel) == 0 {
		return errors.New("give a file to submit, or --cancel")
	}
	if err := checkParticipant(f.participant); err != nil {
		return err
	}
	if len(f.cancel) > 0 {
		body, _ := json.Marshal(schemas.Submission{Cancel: f.cancel}) // it has only strings
		if err := f.addJSON("--cancel", body); err != nil {
			return err
		}
	}
	tables, err := eachJSON(cmd, paths, f.addJSON)
	if err != nil {
		return err
	}
	return f.eachPortfolio(cmd, tables, f.participant, f.addPortfolio)
}

func (f *submitFlags) addJSON(source string, body []byte) error {
	switch {
	case f.day == "" || f.participant == "":
		return errors.New("JSON and --cancel need --day and --participant")
	case len(body) > ingest.MaxSubmissionBytes:
		return fmt.Errorf("%s: a submission may have at most %d bytes: send it in parts", source, ingest.MaxSubmissionBytes)
	}
	explain := func(err error) error { return fmt.Errorf("%s: %w", source, err) }
	f.parcels = append(f.parcels, parcel{ingest.Encoded{Participant: f.participant, Body: body}, schemas.Day(f.day), explain})
	return nil
}

func (f *submitFlags) addPortfolio(day schemas.Day, p *folder.Portfolio) error {
	batches, err := ingest.Batch(p.Participant, p.Orders, ingest.MaxSubmissionBytes)
	for _, batch := range batches {
		f.parcels = append(f.parcels, parcel{batch, day, p.Explain})
	}
	return err
}

// checkParticipant refuses a --participant that is given, and is no name.
func checkParticipant(name string) error {
	if err := schemas.CheckName(name); err != nil && name != "" {
		return fmt.Errorf("--participant %w", err)
	}
	return nil
}
