package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

const nodalOutagesFile = "nodal_outages.csv"

// outageFlags are those of nodal that take the place of the rules outages and overload_price.
type outageFlags struct {
	outages       string
	overloadPrice float64
	// secure says whether the flags or the rules ask for outages, and leftOut holds the rows that "all" leaves out.
	secure  bool
	leftOut []int
}

func (f *outageFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.outages, "outages", "",
		"keep every rating after the loss of any one branch of `all|FILE`, where the file has a row number of mpc.branch on each line (dc only)")
	cmd.Flags().Float64Var(&f.overloadPrice, "overload-price", 0, "allow overloads after an outage, at this `price` for each MW")
}

// applyOutages gives a problem the outages of the flags, or else of the rules.
func (f *nodalFlags) applyOutages(cmd *cobra.Command, problem *schemas.NodalProblem, model schemas.NodalModel, rules schemas.Rules) error {
	flagged := cmd.Flags().Changed("outages")
	f.secure = flagged || !rules.Outages.IsZero()
	if rules.OverloadPrice != "" {
		problem.OverloadPrice = rules.OverloadPrice.Float()
	}
	if cmd.Flags().Changed("overload-price") {
		if !f.secure || !(f.overloadPrice > 0 && f.overloadPrice <= schemas.MaxOverloadPrice) {
			return fmt.Errorf("--overload-price needs --outages, and a positive price of at most %g", schemas.MaxOverloadPrice)
		}
		problem.OverloadPrice = f.overloadPrice
	}
	if f.secure && model != schemas.NodalDC {
		return fmt.Errorf("only the dc model prices against outages, and the model is %s: use --model dc", model)
	}

	choice := rules.Outages
	var lineOfRow map[int]int
	var err error
	switch {
	case f.outages == "all":
		choice = schemas.Outages{All: true}
	case flagged:
		lineOfRow, err = f.readOutages()
		if err != nil {
			return err
		}
		choice = schemas.Outages{Rows: slices.Sorted(maps.Keys(lineOfRow))}
	}
	problem.Outages, f.leftOut, err = nodal.Outages(problem.Network, choice)
	refused, isRefused := errors.AsType[*nodal.OutageError](err)
	switch {
	case isRefused && flagged:
		return fmt.Errorf("%s line %d: %w", f.outages, lineOfRow[refused.Row], err)
	case isRefused:
		return fmt.Errorf("%s: outages: %w", f.market, err)
	}
	return err
}

func (f *nodalFlags) readOutages() (lineOfRow map[int]int, err error) {
	if f.outages == "" {
		return nil, errors.New("--outages needs all, or the name of a file")
	}
	text, err := input.ReadText(f.outages)
	if err != nil {
		return nil, fmt.Errorf("--outages is all or a file: %w", err)
	}
	lineOfRow, err = matpower.ParseOutages(f.outages, text)
	if err == nil && len(lineOfRow) == 0 {
		f.warn(f.outages + " lists no outage, so only the intact grid is priced")
	}
	return lineOfRow, err
}

// An outageSummary is the part of summary.json that only a run with outages has.
type outageSummary struct {
	Outages  int             `json:"outages"`
	Overload schemas.Decimal `json:"overload"`
	LeftOut  []int           `json:"outages_left_out"`
}

var outageHeader = []string{"outage", "outage_from", "outage_to", "line", "from", "to", "flow", "limit", "overload", "shadow_price", "rent"}

func outageNames(p schemas.OutageFlow) []string {
	return []string{p.Outage, p.OutageFrom, p.OutageTo, p.Line, p.From, p.To}
}

func outageFigures(p schemas.OutageFlow) []float64 {
	return []float64{p.Flow, p.Limit, p.Overload, p.ShadowPrice, p.Rent}
}

func (f *nodalFlags) writeOutages(pairs []schemas.OutageFlow) error {
	if !f.secure {
		return f.remove(nodalOutagesFile, "has no outages")
	}
	return csvout.File(filepath.Join(f.out, nodalOutagesFile), outageHeader, func(w *csvout.Writer) {
		for _, pair := range pairs {
			w.Text(outageNames(pair)...)
			w.Floats(locational.Places, outageFigures(pair)...)
			w.End()
		}
	})
}

// printOutages adds the pairs that bind to a table.
func printOutages(table io.Writer, pairs []schemas.OutageFlow) {
	if len(pairs) == 0 {
		return
	}
	fmt.Fprintln(table, "\nRatings that bind after an outage:")
	printRow(table, outageHeader...)
	for _, pair := range pairs {
		printRow(table, withFigures(outageNames(pair), 2, outageFigures(pair)...)...)
	}
}

// printLeftOut lists the branches whose loss splits the grid.
func printLeftOut(w io.Writer, rows []int) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(w, "Branches left out of the outages, since the loss of each splits the grid: %s\n", spaced(rows))
}

// printDayOutages sums up a day's outages, if its market has any.
func printDayOutages(w io.Writer, periods []*schemas.OutageFlows) {
	var binding, leftOut []int
	for _, p := range periods {
		if len(p.Pairs) > 0 {
			binding = append(binding, p.Period)
		}
		if len(p.LeftOut) > 0 { // they are the same in all periods that have a result
			leftOut = p.LeftOut
		}
	}
	if len(binding) > 0 {
		fmt.Fprintf(w, "Ratings bind after an outage in periods %s\n", spaced(binding))
	}
	printLeftOut(w, leftOut)
}

func spaced(numbers []int) string { return strings.Trim(fmt.Sprint(numbers), "[]") }
