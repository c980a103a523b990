package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/analysis"
)

func init() { register(newSensitivity) }

type sensitivityFlags struct {
	studyFlags
	sensitivity analysis.Sensitivity
}

func newSensitivity() *cobra.Command {
	var f sensitivityFlags
	cmd := &cobra.Command{
		Use:   "sensitivity PATH...",
		Short: "Find each zone's historic prices with more demand or supply in it",
		Long: "Find each zone's historic prices with more demand or supply in it.\n\n" +
			"It reads whatever replay reads. For each zone and volume, it clears every day with that much more\n" +
			"price-independent demand in every period. With --out it writes sensitivity.csv.",
		Example: "  gridclear sensitivity days --mw 500,-500 --out study\n" +
			"  gridclear sensitivity days --mw 100,200,500,1000 --zone SOUTH --from 2025-07-01",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.add(cmd)
	cmd.Flags().Var((*numbersFlag)(&f.sensitivity.MW), "mw", "the volumes of demand, as 500,-500; a negative one is supply")
	cmd.Flags().StringSliceVar(&f.sensitivity.Zones, "zone", nil, "only these `zones` (default all)")
	_ = cmd.MarkFlagRequired("mw") // the flag is there
	return cmd
}

func (f *sensitivityFlags) run(cmd *cobra.Command, paths []string) error {
	market, err := f.open(cmd, paths)
	if err != nil {
		return err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	bar := f.showProgress(len(market.Days()))
	result, err := f.sensitivity.Run(cmd.Context(), market, f.output)
	bar.clear()
	if err != nil {
		return blameRefusal(err)
	}
	out := cmd.OutOrStdout()
	printAccount(out, market.Account())
	if len(result.Days) > 0 {
		unit := market.Setup().Rules.PriceUnit
		fmt.Fprintf(out, "Mean prices of %s, and their shifts with more demand, in %s:\n", describeDays(result.Days), unit)
		f.printShifts(out, result.Zones)
		printNotes(out, result.Notes)
	}
	f.printWhere(out, "Each period's prices")
	return reportFailures(out, result.Failures)
}

func (f *sensitivityFlags) printShifts(w io.Writer, zones []analysis.ZoneSensitivity) {
	table := newTable(w)
	headings := []string{"zone", "price"}
	for _, mw := range f.sensitivity.MW {
		headings = append(headings, string(mw)+" MW")
	}
	printRow(table, headings...)
	for _, z := range zones {
		cells := []string{printable(z.Zone), meanCell("%.2f", z.Price)}
		for _, shift := range z.Shifts {
			cells = append(cells, meanCell("%+.2f", shift))
		}
		printRow(table, cells...)
	}
	_ = table.Flush() // as with all printing
}
