package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newBacktest) }

type backtestFlags struct {
	studyFlags
	backtest analysis.Backtest
}

func newBacktest() *cobra.Command {
	var f backtestFlags
	cmd := &cobra.Command{
		Use:   "backtest PATH...",
		Short: "Clear historic days as they were, and again with changes",
		Long: "Clear historic days as they were, and again with changes.\n\n" +
			"It reads whatever replay reads, and prints what the added orders would have earned at the prices\n" +
			"that they would have made. With --out it writes backtest.csv, backtest_days.csv and backtest.html.",
		Example: "  gridclear backtest days --orders battery.csv --scale 1,2,5,10 --out study\n" +
			"  gridclear backtest days --add-capacity SOUTH:CENTRE=500 --add-capacity CENTRE:SOUTH=500\n" +
			"  gridclear backtest days --without south-power --change price_rule=lowest --from 2025-07-01",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.add(cmd)
	b := &f.backtest
	flags := cmd.Flags()
	flags.StringArrayVar(&b.Changes.Orders, "orders", nil, "add the orders of this `file`; a row with no day is for every day")
	flags.StringArrayVar(&b.Changes.Links, "links", nil, "put the links of this `file` in the place of the market's, or beside them")
	flags.Var((*capacityFlag)(&b.Capacity), "add-capacity", "add capacity in one direction, in every period")
	flags.StringArrayVar(&b.Without, "without", nil, "take this `participant`'s orders away")
	flags.StringArrayVar(&b.Changes.Set, "change", nil, "set a market rule in the changed days only, as `key=value`")
	flags.Var((*numbersFlag)(&b.Scales), "scale", "repeat it with the added orders and capacity at these sizes, as 1,2,5,10")
	cmd.MarkFlagsOneRequired("orders", "links", "add-capacity", "without", "change")
	return cmd
}

func (f *backtestFlags) run(cmd *cobra.Command, paths []string) error {
	for _, setting := range f.backtest.Changes.Set {
		if !strings.Contains(setting, "=") {
			return badInput(fmt.Errorf("--change %s: write it as key=value", setting))
		}
	}
	market, err := f.open(cmd, paths)
	if err != nil {
		return err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	f.backtest.Options = f.source.options(cmd)
	bar := f.showProgress(len(market.Days()))
	result, err := f.backtest.Run(cmd.Context(), market, f.output)
	bar.clear()
	if err != nil {
		return blameRefusal(err)
	}
	out := cmd.OutOrStdout()
	printAccount(out, market.Account())
	if len(result.Days) > 0 {
		fmt.Fprintf(out, "Back-test of %s, in %s:\n", describeDays(result.Days), currency(result.PriceUnit))
		printTotals(out, result.Totals, len(f.backtest.Changes.Orders) > 0)
		printNotes(out, result.Notes)
	}
	f.printWhere(out, "The tables and the report backtest.html")
	return reportFailures(out, result.Failures)
}

// printTotals prints a column for each scale.
func printTotals(w io.Writer, totals []analysis.BacktestFigures, hasOrders bool) {
	type figures = analysis.BacktestFigures
	table := newTable(w)
	line := func(label string, cell func(figures) string) {
		const labelWidth = 24 // which puts the labels to the left
		cells := []string{fmt.Sprintf("%-*s", labelWidth, label)}
		for _, total := range totals {
			cells = append(cells, cell(total))
		}
		printRow(table, cells...)
	}
	if slices.ContainsFunc(totals, func(t figures) bool { return t.Scale.Float() != 1 }) {
		line("scale", func(t figures) string { return string(t.Scale) })
	}
	if hasOrders {
		line("profit", func(t figures) string { return moneyCell(t.Profit) })
		line("price-taker's profit", func(t figures) string { return moneyCell(t.PriceTakerProfit) })
		line("income, less payments", func(t figures) string { return moneyCell(t.Income) })
		line("MWh bought", func(t figures) string { return moneyCell(t.Bought) })
		line("MWh sold", func(t figures) string { return moneyCell(t.Sold) })
	}
	line("change in welfare", func(t figures) string { return moneyCell(t.WelfareGain) })
	if hasOrders {
		line("  in profit", func(t figures) string { return moneyCell(t.Profit) }) // again, so that the parts add up
	}
	line("  in buyers' surplus", func(t figures) string { return moneyCell(t.BuyersSurplus) })
	line("  in sellers' surplus", func(t figures) string { return moneyCell(t.SellersSurplus) })
	line("  in congestion income", func(t figures) string { return moneyCell(t.CongestionIncome) })
	_ = table.Flush() // as with all printing
}

// capacityFlag is a flag that gathers capacities.
type capacityFlag []analysis.Capacity

func (c *capacityFlag) Type() string   { return "FROM:TO=MW" }
func (c *capacityFlag) String() string { return "" }

func (c *capacityFlag) Set(text string) error {
	zones, volume, hasVolume := strings.Cut(text, "=")
	from, to, hasZones := strings.Cut(zones, ":")
	if !hasVolume || !hasZones {
		return errors.New("write it as FROM:TO=MW")
	}
	mw, err := schemas.ParseDecimal(strings.TrimSpace(volume))
	*c = append(*c, analysis.Capacity{From: strings.TrimSpace(from), To: strings.TrimSpace(to), MW: mw})
	return err
}
