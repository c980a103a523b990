package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newDemo) }

func newDemo() *cobra.Command {
	var stream streamFlags
	var write string
	market := synthetic.Market{Hydro: true, Network: true, Storage: true, Region: true}
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the auction of an invented day, and print its prices",
		Long: "Run the auction of an invented day, and print its prices.\n\n" +
			"It needs no files. With --serve it shows the results on a web page, and with --write it\n" +
			"saves the invented market as files for replay and backtest. One seed always gives the same market.",
		Example: "  gridclear demo\n  gridclear demo --serve --speed 1440\n  gridclear demo --seed 7 --zones 12 --period 15m --steps 100000\n" +
			"  gridclear demo --days 90 --write days",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if market.Zones < 1 || market.DayCount < 1 || market.Steps < 0 {
				return badInput(errors.New("--zones and --days must be positive, and --steps not negative"))
			}
			if err := market.Setup().Rules.Validate(); err != nil {
				return badInput(err)
			}
			market.BatchBytes = stream.batchBytes()
			fmt.Fprintf(cmd.OutOrStdout(), "This market is generated from seed %d. None of it is real data.\n\n", market.Seed)
			if write != "" {
				return writeDemo(cmd, market, write)
			}
			if stream.serve && stream.speed > 0 {
				return stream.stream(cmd, indicative{market})
			}
			return stream.stream(cmd, market)
		},
	}
	stream.add(cmd)
	cmd.Flags().Uint64Var(&market.Seed, "seed", 1, "the seed of the generated market")
	cmd.Flags().IntVar(&market.Zones, "zones", 5, "the number of zones")
	cmd.Flags().IntVar(&market.Steps, "steps", 0, "about how many order steps a day has (default 60 for each zone and period)")
	cmd.Flags().StringVar(&market.Period, "period", "60m", "the `length` of a period: 60m, 30m or 15m")
	cmd.Flags().IntVar(&market.DayCount, "days", 1, "the number of days")
	cmd.Flags().StringVar(&write, "write", "", "clear nothing, but write the market's rules, orders and borders to this `folder`")
	for _, other := range []string{"out", "format", "serve", "speed", "nats"} {
		cmd.MarkFlagsMutuallyExclusive("write", other)
	}
	complete(cmd, "period", "60m", "30m", "15m")
	return cmd
}

func writeDemo(cmd *cobra.Command, market synthetic.Market, dir string) error {
	if err := market.Write(dir); err != nil {
		return badInput(err)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The files of %s are in %s.\n", describeDays(market.Days()), printable(dir))
	return nil
}

// indicative is a market that shows prices before its gate closes, which gives a
// paced demo something to watch.
type indicative struct{ synthetic.Market }

func (m indicative) Setup() schemas.Setup {
	setup := m.Market.Setup()
	setup.Rules.Indicative = true
	return setup
}
