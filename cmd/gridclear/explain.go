package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newExplain) }

type explainFlags struct {
	clientFlags
	day                dayFlag
	periods            periodsFlag
	zone, node         string
	participant, order string
	json               bool
}

func newExplain() *cobra.Command {
	var f explainFlags
	cmd := &cobra.Command{
		Use:   "explain",
		Short: "Say why a zone or a node has its price, or why a block was rejected",
		Long: "Say why a zone or a node has its price in a period.\n\n" +
			"It reads only public results, and so names no order and no participant.\n" +
			"With --order or --participant it tells a participant why its own block, complex and flexible orders were rejected.",
		Example: "  gridclear explain --market two-zones --day 2025-04-01 --period 18 --zone SOUTH\n" +
			"  gridclear explain --creds gasco.nk --day 2025-04-01 --order night-run",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(f.periods) == 0 {
				return f.explainOrders(cmd)
			}
			return f.withReader(cmd, func(reader *publish.Reader) error { return f.explain(cmd, reader) })
		},
	}
	f.clientFlags.add(cmd)
	cmd.Flags().Var(&f.day, "day", "the delivery day (default the last that is finished)")
	cmd.Flags().Var(&f.periods, "period", "the periods, as 18 or 9-20,22")
	cmd.Flags().StringVar(&f.zone, "zone", "", "the `zone` (default all)")
	cmd.Flags().StringVar(&f.node, "node", "", "the `node`, in a market with a network")
	cmd.Flags().BoolVar(&f.json, "json", false, "print each explanation as a line of JSON")
	cmd.Flags().StringVar(&f.order, "order", "", "the `id` of a block, complex or flexible order (default all that are rejected)")
	cmd.Flags().StringVar(&f.participant, "participant", "", "the `name` of the order's owner; by default the credential's holder")
	cmd.MarkFlagsOneRequired("period", "order", "participant")
	for _, ofPrices := range []string{"period", "zone", "node"} {
		cmd.MarkFlagsMutuallyExclusive(ofPrices, "order")
		cmd.MarkFlagsMutuallyExclusive(ofPrices, "participant")
	}
	cmd.MarkFlagsMutuallyExclusive("zone", "node")
	return cmd
}

func (f *explainFlags) explain(cmd *cobra.Command, reader *publish.Reader) error {
	ctx := cmd.Context()
	out := cmd.OutOrStdout()
	day, err := f.chooseDay(ctx, reader)
	if err != nil {
		return err
	}
	for _, period := range f.periods {
		explanations, err := f.explainPeriod(ctx, reader, day, period)
		if err != nil {
			return err
		}
		if !f.json {
			fmt.Fprintf(out, "%s, period %d\n", day, period)
		}
		for _, e := range explanations {
			if err := f.print(out, e, e.Text); err != nil {
				return err
			}
		}
	}
	return nil
}

// print writes an explanation as a line of JSON, or its text.
func (f *explainFlags) print(w io.Writer, explanation any, text string) error {
	if f.json {
		return json.NewEncoder(w).Encode(explanation)
	}
	_, err := fmt.Fprintln(w, printable(text))
	return err
}

func (f *explainFlags) chooseDay(ctx context.Context, reader *publish.Reader) (schemas.Day, error) {
	if f.day != "" {
		return schemas.Day(f.day), nil
	}
	days, err := reader.Days(ctx)
	if err != nil {
		return "", err
	}
	if len(days) == 0 {
		return "", badInput(errors.New("no day is finished yet: a price is explained once its gate has closed"))
	}
	return days[len(days)-1].Day, nil
}

func (f *explainFlags) explainPeriod(
	ctx context.Context, reader *publish.Reader, day schemas.Day, period int,
) ([]explain.Explanation, error) {
	results, err := reader.Period(ctx, day, period)
	if err != nil {
		return nil, err
	}
	explanations, err := explain.Of(results, f.zone, f.node)
	if errors.Is(err, explain.ErrNotFinal) {
		err = fmt.Errorf("period %d of %s %w: its gate has not closed, it is still clearing, or the day has no such period", period, day, err)
	}
	return explanations, badInput(err)
}
