package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newReplay) }

// replayDefaults lift the bound on one participant's orders, since in a file that
// names no participants, one has them all.
var replayDefaults = []string{"max_orders=100000000"}

func newReplay() *cobra.Command {
	var stream streamFlags
	var tables tableFlags
	var day dayFlag
	var set []string
	var official string
	cmd := &cobra.Command{
		Use:   "replay PATH...",
		Short: "Replay days from files or folders, and print their prices",
		Long: "Replay days from files or folders, and print their prices.\n\n" +
			"All paths form one market. Every file is checked before anything is published.",
		Example: "  gridclear replay examples/two-zones --out results\n" +
			"  gridclear replay orders.csv links.csv --set price_rule=lowest --day 2025-04-01\n" +
			"  gridclear replay days --out results --format parquet,a44 --compare official-prices.csv",
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			market, err := openOrders(cmd, paths, folder.Options{Defaults: replayDefaults, Set: set, Day: schemas.Day(day), Table: tables.options})
			if err != nil {
				return err
			}
			defer func() { _ = market.Close() }() // it holds only temporary files
			if official != "" {
				if stream.output.comparison, err = newComparison(cmd.OutOrStdout(), official, tables.options, market.Days()); err != nil {
					return badInput(err)
				}
			}
			if err := market.Prepare(stream.batchBytes()); err != nil {
				return badInput(err)
			}
			return stream.stream(cmd, market)
		},
	}
	stream.add(cmd)
	tables.add(cmd)
	cmd.Flags().Var(&day, "day", "replay only this day")
	cmd.Flags().StringArrayVar(&set, "set", nil, "set a market rule, as `key=value`")
	cmd.Flags().StringVar(&official, "compare", "",
		"score the prices against those in this `file`, with the columns day, period, zone and price")
	completeRules(cmd)
	return cmd
}

// openOrders reads paths that must hold orders.
func openOrders(cmd *cobra.Command, paths []string, options folder.Options) (*folder.Market, error) {
	market, err := folder.Open(paths, options)
	if err != nil {
		return nil, badInput(err)
	}
	for _, path := range market.Skipped {
		const why = "in a folder, input goes by its columns and by names such as orders*.csv and links*.csv"
		fmt.Fprintf(cmd.ErrOrStderr(), "gridclear: not reading %s: %s\n", printable(path), why)
	}
	switch where := strings.Join(paths, ", "); {
	case len(market.Days()) > 0:
		return market, nil
	case options.Day != "":
		err = fmt.Errorf("there are no orders for %s in %s", options.Day, where)
	default:
		err = fmt.Errorf("there are no orders in %s", where)
	}
	_ = market.Close() // it holds only temporary files
	return nil, badInput(err)
}
