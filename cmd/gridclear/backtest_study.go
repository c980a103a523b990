package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/analysis"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish/export"
	"github.com/gridclear/gridclear/schemas"
)

// tableOutputFlags say where an analysis writes its tables.
type tableOutputFlags struct{ output analysis.Output }

func (f *tableOutputFlags) add(cmd *cobra.Command) {
	formats := slices.DeleteFunc(slices.Clone(formatNames), func(name string) bool { return name == string(export.A44) })
	cmd.Flags().StringVar(&f.output.Dir, "out", "", "write the results to this `folder`")
	usage := "the formats of the tables: any of " + strings.Join(formats, ", ") + " (default csv)"
	cmd.Flags().Var((*formatsFlag)(&f.output.Formats), "format", usage)
	complete(cmd, "format", formats...)
	_ = cmd.MarkFlagDirname("out") // the flag is there
}

func (f *tableOutputFlags) check() error {
	if f.output.Dir == "" && len(f.output.Formats) > 0 {
		return badInput(errors.New("--format needs --out, the folder for the files"))
	}
	return nil
}

// printWhere says where some files are, or how to get them.
func (f *tableOutputFlags) printWhere(w io.Writer, files string) {
	if f.output.Dir == "" {
		fmt.Fprintf(w, "%s are written only with --out.\n", files)
	} else {
		fmt.Fprintf(w, "%s are in %s.\n", files, printable(f.output.Dir))
	}
}

// studyFlags are those of every command that clears historic days with no broker.
type studyFlags struct {
	tableOutputFlags
	source sourceFlags
}

func (f *studyFlags) add(cmd *cobra.Command) {
	f.tableOutputFlags.add(cmd)
	f.source.add(cmd)
}

// open reads the paths. Each day's orders are checked when it is cleared. Close the market afterwards.
func (f *studyFlags) open(cmd *cobra.Command, paths []string) (*folder.Market, error) {
	if err := errors.Join(f.check(), f.source.check()); err != nil {
		return nil, err
	}
	market, err := folder.Open(paths, f.source.options(cmd))
	if err != nil {
		return nil, badInput(err)
	}
	if err := market.NeedOrders(); err != nil {
		return nil, badInput(errors.Join(err, market.Close()))
	}
	return market, nil
}

// showProgress returns a bar that the analysis will move.
func (f *studyFlags) showProgress(days int) progress {
	bar := newProgress(days, "clearing days")
	f.output.Progress = func(done int) { bar.set(float64(done)) }
	return bar
}

// blameRefusal marks an analysis's error as bad input, if it is that.
func blameRefusal(err error) error {
	if errors.Is(err, analysis.ErrRefused) {
		return badInput(err)
	}
	return err
}

// describeDays names some days, of which there is at least one.
func describeDays(days []schemas.Day) string {
	if len(days) == 1 {
		return string(days[0])
	}
	return fmt.Sprintf("%d days, %s to %s", len(days), days[0], days[len(days)-1])
}

func printNotes(w io.Writer, notes []string) {
	fmt.Fprintln(w)
	for _, note := range notes {
		fmt.Fprintln(w, printable(note))
	}
}

// reportFailures lists the days that failed, and returns an error if there are any.
func reportFailures(w io.Writer, failures []analysis.Failure) error {
	for _, failure := range failures {
		fmt.Fprintf(w, "%s is left out. It failed %s\n", failure.Day, printable(failure.Err.Error()))
	}
	if len(failures) == 0 {
		return nil
	}
	return fmt.Errorf("%s failed, the first on %s: the totals are without them", counted(len(failures), "day"), failures[0].Day)
}

// meanCell formats a mean, which is NaN if it is of nothing.
func meanCell(format string, mean float64) string {
	if math.IsNaN(mean) {
		return "-"
	}
	return fmt.Sprintf(format, mean)
}

// numbersFlag is a flag that holds numbers, with commas between them or one at a time.
type numbersFlag []schemas.Decimal

func (n *numbersFlag) Type() string   { return "numbers" }
func (n *numbersFlag) String() string { return "" }

func (n *numbersFlag) Set(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		number, err := schemas.ParseDecimal(strings.TrimSpace(text))
		if err != nil {
			return err
		}
		*n = append(*n, number)
	}
	return nil
}
