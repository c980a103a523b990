package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newCompare) }

type compareFlags struct {
	tableOutputFlags
	table    tableFlags
	from, to dayFlag
}

func newCompare() *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Set the prices of two folders of results side by side, by zone and by hour",
		Long: "Set the prices of two folders of results side by side, by zone and by hour.\n\n" +
			"Each is a folder that replay or export wrote, in any format. Differences are B less A.",
		Example: "  gridclear compare results results-lowest\n  gridclear compare before after --from 2025-07-01 --out study",
		Args:    cobra.ExactArgs(2),
		RunE:    f.run,
	}
	f.add(cmd)
	f.table.addDated(cmd)
	cmd.Flags().Var(&f.from, "from", "only this day and later ones")
	cmd.Flags().Var(&f.to, "to", "only this day and earlier ones")
	return cmd
}

func (f *compareFlags) run(cmd *cobra.Command, folders []string) error {
	if err := f.check(); err != nil {
		return err
	}
	sides := analysis.SideBySide{A: folders[0], B: folders[1], From: schemas.Day(f.from), To: schemas.Day(f.to), Table: f.table.options}
	result, err := sides.Run(cmd.Context(), f.output)
	if err != nil {
		return blameRefusal(err)
	}
	for _, note := range result.Notes {
		printWarning(cmd, note)
	}
	out := cmd.OutOrStdout()
	fmt.Fprint(out, printable(fmt.Sprintf("A is %s, and B is %s, on %s.\n\n", sides.A, sides.B, describeDays(result.Days))))
	printDifferences(out, "zone", result.Zones, func(d analysis.Difference) string { return printable(d.Zone) })
	printDifferences(out, "hour", result.Hours, func(d analysis.Difference) string { return fmt.Sprintf("%02d:00", d.Hour) })
	all := result.All
	fmt.Fprintf(out, "%d of %s differ.\n", all.Differing, counted(all.Prices, "price"))
	if all.Differing > 0 {
		fmt.Fprintf(out, "The largest difference is %+g, on %s.\n", all.Largest, printable(all.At.String()))
	}
	for i, only := range []analysis.Tally{result.OnlyA, result.OnlyB} {
		if only.Count > 0 {
			fmt.Fprintf(out, "Prices that only %c has: %s.\n", "AB"[i], printable(describeTally(only)))
		}
	}
	return nil
}

func printDifferences(w io.Writer, heading string, differences []analysis.Difference, name func(analysis.Difference) string) {
	table := newTable(w)
	printRow(table, heading, "prices", "differing", "mean A", "mean B", "B-A", "mean |B-A|", "largest")
	for _, d := range differences {
		printRow(table, name(d), strconv.Itoa(d.Prices), strconv.Itoa(d.Differing), meanCell("%.2f", d.MeanA), meanCell("%.2f", d.MeanB),
			meanCell("%+.2f", d.MeanB-d.MeanA), meanCell("%.2f", d.MeanAbsolute), meanCell("%+.2f", d.Largest))
	}
	_ = table.Flush() // as with all printing
	fmt.Fprintln(w)
}
