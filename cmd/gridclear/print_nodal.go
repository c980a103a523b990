package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

var lineHeader = []string{"kind", "name", "from", "to", "flow", "limit", "loss", "shadow_price", "rent"}

func lineFigures(l schemas.LineFlow) []float64 {
	return []float64{l.Flow, l.Limit, l.Loss, l.ShadowPrice, l.Rent}
}

func nodeHeader(model schemas.NodalModel) []string {
	header := []string{"node", "price", "energy", "loss", "congestion", "average_price"}
	if model == schemas.NodalAC {
		header = append(header, "reactive_price", "voltage")
	}
	return append(header, "angle")
}

func nodeFigures(model schemas.NodalModel, n schemas.NodePrice) []float64 {
	if model == schemas.NodalAC {
		return []float64{n.Price, n.Energy, n.Loss, n.Congestion, n.AveragePrice, n.ReactivePrice, n.Voltage, n.Angle}
	}
	return []float64{n.Price, n.Energy, n.Loss, n.Congestion, n.AveragePrice, n.Angle}
}

// withFigures adds cells with a fixed number of decimals to a row.
func withFigures(row []string, places int, figures ...float64) []string {
	row = slices.Grow(row, len(figures))
	for _, figure := range figures {
		row = append(row, padded(schemas.Round(figure, places), places))
	}
	return row
}

// printCase prints a case's buses, the limits that bind, and its totals. The summary of its
// outages may be nil.
func printCase(out io.Writer, result *locational.Result, outages *outageSummary) error {
	w := bufio.NewWriterSize(out, 64<<10)
	model := result.Prices.Model
	table := newTable(w)
	printRow(table, nodeHeader(model)...)
	for _, node := range result.Prices.Nodes {
		printRow(table, withFigures([]string{node.Node}, 4, nodeFigures(model, node)...)...)
	}
	binding := totals.Binding(result.Lines)
	if len(binding) > 0 {
		fmt.Fprintln(table, "\nLimits that bind:")
		printRow(table, lineHeader...)
	}
	for _, l := range binding {
		printRow(table, withFigures([]string{l.Kind, l.Name, l.From, l.To}, 2, lineFigures(l)...)...)
	}
	printOutages(table, result.Outages.Pairs)
	_ = table.Flush() // w reports errors
	if outages != nil {
		fmt.Fprintf(w, "\nOutages: %d, with overloads of %s MW in all\n", outages.Outages, schemas.Round(result.Overload(), 3))
		printLeftOut(w, outages.LeftOut)
	}
	fmt.Fprintf(w, "\nBy the %s model: cost %.2f an hour, losses %s MW\n", model, result.Cost, schemas.Round(result.Prices.Losses, 3))
	return w.Flush()
}

// printNodal sums up a day's nodal prices.
func printNodal(w io.Writer, day *publish.Results) {
	var curtailed []int
	for _, p := range day.Nodal {
		if p.Status == schemas.StatusCurtailed {
			curtailed = append(curtailed, p.Period)
		}
		if p.Status == schemas.StatusFailed {
			fmt.Fprintf(w, "Nodal prices of period %d failed: %s\n", p.Period, printable(p.Error))
		}
	}
	low, high, priced := totals.NodalRange(day.Nodal)
	if !priced {
		return
	}
	fmt.Fprintf(w, "Nodal prices, by the %s model: from %.2f (node %s, period %d) to %.2f (node %s, period %d); nodal welfare %.2f %s\n",
		day.Nodal[0].Model, low.Price, low.Node, low.Period, high.Price, high.Node, high.Period,
		day.Summary.NodalWelfare.Float(), currency(day.Summary.PriceUnit))
	if len(curtailed) > 0 {
		fmt.Fprintf(w, "The grid curtails price-independent volume in periods %s\n", spaced(curtailed))
	}
	printRents(w, day)
	printDayOutages(w, day.Outages)
}

// printRents names the lines and sections that earned most over a day.
func printRents(w io.Writer, day *publish.Results) {
	const shown = 3
	rents := totals.Rents(day.Lines)
	var names []string
	for _, rent := range rents[:min(len(rents), shown)] {
		names = append(names, fmt.Sprintf("%s %.2f", rent.Name, rent.Total))
	}
	if len(names) > 0 {
		fmt.Fprintf(w, "Largest congestion rents on the grid: %s\n", strings.Join(names, ", "))
	}
}
