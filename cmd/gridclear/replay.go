package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish/export"
)

func init() { register(newReplay) }

type replayFlags struct {
	source   sourceFlags
	stream   streamFlags
	official string
}

func newReplay() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay PATH...",
		Short: "Replay days from files, folders or zips, and print their prices",
		Long: "Replay days from files, folders or zips, and print their prices.\n\n" +
			"All paths form one market. Every file is checked before anything is published, and\n" +
			"what was taken from each is printed first.",
		Example: "  gridclear replay examples/two-zones --out results\n" +
			"  gridclear replay orders.csv links.csv --set price_rule=lowest --day 2025-04-01\n" +
			"  gridclear replay downloads --recursive --from 2025-06-01 --to 2025-06-30 --strict\n" +
			"  gridclear replay days --out results --format parquet,a44 --compare official-prices.csv",
		Args: cobra.MinimumNArgs(1),
		RunE: f.replay,
	}
	f.stream.add(cmd)
	f.source.add(cmd)
	cmd.Flags().StringVar(&f.official, "compare", "",
		"score the prices against those at this `path`: an exchange's files, or a table of day, period, zone and price")
	return cmd
}

func (f *replayFlags) replay(cmd *cobra.Command, paths []string) error {
	market, err := f.source.load(cmd, paths)
	if err != nil {
		return err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	output := &f.stream.output
	output.strict = f.source.strict
	if err := export.CheckZones(output.options.EIC, market.Zones()); err != nil {
		return badInput(fmt.Errorf("--eic: %w", err))
	}
	output.comparison, err = f.comparison(cmd, market)
	if err != nil {
		return badInput(err)
	}
	if f.stream.speed > 0 {
		if err := market.Prepare(f.stream.batchBytes()); err != nil {
			return badInput(err)
		}
	}
	printAccount(cmd.OutOrStdout(), market.Account())
	return f.stream.stream(cmd, market)
}

// comparison returns that with the prices of --compare, or else with the exchange's own among
// the market's files. It is nil if there are none.
func (f *replayFlags) comparison(cmd *cobra.Command, market *folder.Market) (*comparison, error) {
	if f.official != "" {
		files, err := folder.FindPrices(f.official, f.source.options(cmd))
		if err != nil {
			return nil, err
		}
		return newComparison(cmd, files, market.Days())
	}
	files := market.OfficialPrices()
	if files == nil {
		return nil, nil
	}
	c, err := newComparison(cmd, files, market.Days())
	if err != nil {
		noteNotCompared(cmd, err)
		return nil, nil
	}
	c.isUnasked = true
	return c, nil
}
