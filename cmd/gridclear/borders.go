package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newBorders) }

type bordersFlags struct {
	orderFlags
	remove  []string
	timeout timeoutFlag

	// byDay holds what is to be sent. A list that is nil is not sent.
	byDay map[schemas.Day]schemas.Borders
}

func newBorders() *cobra.Command {
	f := bordersFlags{timeout: receiptTimeout, byDay: map[schemas.Day]schemas.Borders{}}
	cmd := &cobra.Command{
		Use:   "borders [FILE...]",
		Short: "Send links, a flow-based domain or fixed prices to a running market",
		Long: "Send links, a flow-based domain or fixed prices to a running market.\n\n" +
			"The rows for a day replace that day's own links, domain or fixed prices as a whole.\n" +
			"Rows that name no day replace those for all days, unless --day is given.\n" +
			"The command stops at the first event that is rejected.",
		Example: "  gridclear borders --market examples/two-zones --day 2025-04-01 examples/two-zones/links.csv\n" +
			"  gridclear borders --market two-zones --day 2025-04-01 --remove links",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.gather(cmd, paths); err != nil {
				return badInput(err)
			}
			return f.withClient(cmd, func(operator *ingest.Client) error { return f.send(cmd, operator) })
		},
	}
	f.orderFlags.add(cmd, "the only day to send, and the day of --remove and of rows that name none")
	cmd.Flags().StringSliceVar(&f.remove, "remove", nil, "remove this `list`: links, domain or fixed_prices")
	cmd.Flags().Var(&f.timeout, "timeout", "how long to wait for each day's receipts")
	return cmd
}

// gather reads everything before anything is sent.
func (f *bordersFlags) gather(cmd *cobra.Command, paths []string) error {
	switch {
	case (len(paths) == 0) == (len(f.remove) == 0):
		return errors.New("give either files to send, or --remove")
	case len(paths) == 0:
		return f.gatherRemovals()
	}
	where := strings.Join(paths, ", ")
	if rules := f.market.path(); isRegular(rules) {
		paths = append(paths, rules)
	}
	options := f.read.options(cmd)
	options.Day = schemas.Day(f.day)
	options.SkipOrders = true
	market, err := folder.Open(paths, options)
	if err != nil {
		return err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	for _, path := range market.Skipped {
		fmt.Fprintf(cmd.ErrOrStderr(), "gridclear: not reading %s: it holds no links, domain or fixed prices\n", printable(path))
	}
	if !cmd.Flags().Changed("market") {
		f.market = marketFlag(market.Setup().Rules.ID)
	}
	f.byDay, err = market.DayBorders()
	if err != nil {
		return err
	}
	f.addUndated(market.Setup().Borders())
	if len(f.byDay) == 0 {
		return fmt.Errorf("there are no links, domain or fixed prices to send in %s", where)
	}
	return nil
}

// undatedDay returns the day of what names none.
func (f *bordersFlags) undatedDay() schemas.Day {
	if f.day == "" {
		return schemas.AllDays
	}
	return schemas.Day(f.day)
}

func (f *bordersFlags) addUndated(undated schemas.Borders) {
	if len(undated.Links)+len(undated.Domain)+len(undated.FixedPrices) == 0 {
		return
	}
	own := f.byDay[f.undatedDay()]
	f.byDay[f.undatedDay()] = schemas.Borders{
		Links:       append(own.Links, undated.Links...),
		Domain:      append(own.Domain, undated.Domain...),
		FixedPrices: append(own.FixedPrices, undated.FixedPrices...),
	}
}

func (f *bordersFlags) gatherRemovals() error {
	var emptied schemas.Borders
	for _, name := range f.remove {
		switch schemas.Topic(name) {
		case schemas.TopicLinks:
			emptied.Links = []schemas.LinkSpec{}
		case schemas.TopicDomain:
			emptied.Domain = []schemas.ConstraintSpec{}
		case schemas.TopicFixedPrices:
			emptied.FixedPrices = []schemas.FixedPriceSpec{}
		default:
			return fmt.Errorf("--remove %.40q is not links, domain or fixed_prices", name)
		}
	}
	f.byDay[f.undatedDay()] = emptied
	return nil
}

func (f *bordersFlags) send(cmd *cobra.Command, operator *ingest.Client) error {
	for _, day := range slices.Sorted(maps.Keys(f.byDay)) {
		ctx, cancel := context.WithTimeout(cmd.Context(), time.Duration(f.timeout))
		receipts, err := operator.SetBorders(ctx, day, f.byDay[day])
		cancel()
		for _, topic := range slices.Sorted(maps.Keys(receipts)) {
			receipt := receipts[topic]
			fmt.Fprintf(cmd.OutOrStdout(), "%s %s: %s, log sequence %d\n", day, topic, receipt.Status, receipt.Sequence)
			if receipt.Revision > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "  this is for revision %d, which gridclear rerun clears\n", receipt.Revision)
			}
		}
		var rejected *schemas.RejectedError
		if errors.As(err, &rejected) {
			return badInput(err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
