package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newWhatIf) }

type whatIfFlags struct {
	orderFlags
	periods   periodsFlag
	zone      string
	buy, sell stepsFlag
	json      bool

	questions questions
}

func newWhatIf() *cobra.Command {
	var f whatIfFlags
	cmd := &cobra.Command{
		Use:   "whatif [FILE...]",
		Short: "Print the prices that a finished day would have had with more orders",
		Long: "Print the prices that a finished day would have had with more orders.\n\n" +
			"The orders come from order files, from JSON as for submit (- is standard input),\n" +
			"and from --buy and --sell. Nothing is submitted, and no result changes.",
		Example: "  gridclear whatif --market two-zones --day 2025-04-01 --period 18 --zone SOUTH --sell 50@20\n" +
			"  gridclear whatif --market two-zones more-orders.csv --json",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.gather(cmd, paths); err != nil {
				return badInput(err)
			}
			return f.withReader(cmd, func(reader *publish.Reader) error { return f.ask(cmd, reader) })
		},
	}
	f.orderFlags.add(cmd, "the delivery day; of an order file, the only day to ask about")
	cmd.Flags().Var(&f.periods, "period", "the periods of --buy and --sell, as 18 or 9-20,22")
	cmd.Flags().StringVar(&f.zone, "zone", "", "the `zone` of --buy and --sell")
	cmd.Flags().Var(&f.buy, "buy", "add a bid, as 100@45.5, or as 100 for any price; may be repeated")
	cmd.Flags().Var(&f.sell, "sell", "add an offer, as 100@45.5, or as 100 for any price; may be repeated")
	cmd.Flags().BoolVar(&f.json, "json", false, "print a line of JSON for each day")
	return cmd
}

// whatIfTimeout outlasts the service's own limit.
const whatIfTimeout = 15 * time.Second

func (f *whatIfFlags) ask(cmd *cobra.Command, reader *publish.Reader) error {
	for _, q := range f.questions {
		ctx, cancel := context.WithTimeout(cmd.Context(), whatIfTimeout)
		answer, err := reader.WhatIf(ctx, q.WhatIfRequest)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) {
			return fmt.Errorf("the what-if got no answer in %s", whatIfTimeout)
		}
		if err != nil {
			return q.refused(err)
		}
		if f.json {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(answer)
		} else {
			err = printWhatIf(cmd.OutOrStdout(), answer)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refused names the place of a faulty order, and marks what the user must change.
func (q *question) refused(err error) error {
	var refusal *schemas.WhatIfError
	if !errors.As(err, &refusal) || refusal.Code == http.StatusTooManyRequests || refusal.Code >= http.StatusInternalServerError {
		return err
	}
	if refusal.Rejection != nil && q.places[refusal.Order] != nil {
		err = q.places[refusal.Order](err)
	}
	return badInput(err)
}

func printWhatIf(w io.Writer, answer *schemas.WhatIf) error {
	fmt.Fprintf(w, "%s, %s: prices in %s with the added orders\n", answer.Market, answer.Day, answer.PriceUnit)
	table := newTable(w)
	printRow(table, "period", "start", "zone", "before", "after", "change")
	for _, p := range answer.Periods {
		for _, z := range p.Zones {
			change := padded(z.Change, 2)
			if z.Change.Float() > 0 {
				change = "+" + change
			}
			printRow(table, fmt.Sprint(p.Period), p.Start.Format("15:04"), printable(z.Zone),
				padded(z.PriceBefore, 2), priceCell(z.ZonePrice, 2), change)
		}
	}
	fmt.Fprintln(table)
	printRow(table, "period", "order", "zone", "side", "MW", "accepted", cmp.Or(currency(answer.PriceUnit), "amount"))
	for _, p := range answer.Periods {
		for _, o := range p.Orders {
			printRow(table, fmt.Sprint(p.Period), printable(o.ID), printable(o.Zone), string(o.Side),
				string(o.Quantity), string(o.Accepted), moneyCell(o.Amount))
		}
	}
	err := table.Flush()
	if answer.DayWideHeld {
		fmt.Fprintln(w, "The day's hydro, storage, long, block, complex and flexible orders are held as they were decided.")
	}
	return err
}
