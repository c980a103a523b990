package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// bindingPrice is the shadow price from which a limit is shown as binding.
const bindingPrice = 1e-4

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
	figures := []float64{n.Price, n.Energy, n.Loss, n.Congestion, n.AveragePrice}
	if model == schemas.NodalAC {
		figures = append(figures, n.ReactivePrice, n.Voltage)
	}
	return append(figures, n.Angle)
}

// withFigures adds cells with a fixed number of decimals to a row.
func withFigures(row []string, places int, figures ...float64) []string {
	for _, figure := range figures {
		row = append(row, padded(schemas.Round(figure, places), places))
	}
	return row
}

// printCase prints a case's buses, the limits that bind, and its totals.
func printCase(out io.Writer, result *locational.Result) error {
	w := bufio.NewWriter(out)
	model := result.Prices.Model
	table := newTable(w)
	printRow(table, nodeHeader(model)...)
	for _, node := range result.Prices.Nodes {
		printRow(table, withFigures([]string{node.Node}, 4, nodeFigures(model, node)...)...)
	}
	binding := slices.DeleteFunc(slices.Clone(result.Lines), func(l schemas.LineFlow) bool { return l.ShadowPrice < bindingPrice })
	if len(binding) > 0 {
		fmt.Fprintln(table, "\nLimits that bind:")
		printRow(table, lineHeader...)
	}
	for _, l := range binding {
		printRow(table, withFigures([]string{l.Kind, l.Name, l.From, l.To}, 2, lineFigures(l)...)...)
	}
	_ = table.Flush() // w reports errors
	fmt.Fprintf(w, "\nBy the %s model: cost %.2f an hour, losses %s MW\n", model, result.Cost, schemas.Round(result.Prices.Losses, 3))
	return w.Flush()
}

// printNodal sums up a day's nodal prices.
func printNodal(w io.Writer, day *publish.Results) {
	type quote struct {
		price  float64
		node   string
		period int
	}
	low := quote{price: math.Inf(1)}
	high := quote{price: math.Inf(-1)}
	curtailed := []int{}
	for _, p := range day.Nodal {
		for _, n := range p.Nodes {
			if n.Price < low.price {
				low = quote{n.Price, n.Node, p.Period}
			}
			if n.Price > high.price {
				high = quote{n.Price, n.Node, p.Period}
			}
		}
		if p.Status == schemas.StatusCurtailed {
			curtailed = append(curtailed, p.Period)
		}
		if p.Status == schemas.StatusFailed {
			fmt.Fprintf(w, "Nodal prices of period %d failed: %s\n", p.Period, printable(p.Error))
		}
	}
	if low.node == "" {
		return
	}
	fmt.Fprintf(w, "Nodal prices, by the %s model: from %.2f (node %s, period %d) to %.2f (node %s, period %d); nodal welfare %.2f %s\n",
		day.Nodal[0].Model, low.price, low.node, low.period, high.price, high.node, high.period,
		day.Summary.NodalWelfare.Float(), currency(day.Summary.PriceUnit))
	if len(curtailed) > 0 {
		fmt.Fprintf(w, "The grid curtails price-independent volume in periods %s\n", strings.Trim(fmt.Sprint(curtailed), "[]"))
	}
	printRents(w, day)
}

// printRents names the lines and sections that earned most over a day.
func printRents(w io.Writer, day *publish.Results) {
	const shown = 3
	rents := map[string]float64{}
	for _, p := range day.Lines {
		for _, l := range p.Lines {
			if l.ShadowPrice < bindingPrice {
				continue
			}
			if l.Kind == schemas.LineSection {
				rents["section "+l.Name] += l.Rent
			} else {
				rents[l.Kind+" "+l.From+"-"+l.To] += l.Rent
			}
		}
	}
	names := slices.Sorted(maps.Keys(rents))
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(rents[b], rents[a]) })
	names = names[:min(len(names), shown)]
	for i, name := range names {
		names[i] = fmt.Sprintf("%s %.2f", name, rents[name])
	}
	if len(names) > 0 {
		fmt.Fprintf(w, "Largest congestion rents on the grid: %s\n", strings.Join(names, ", "))
	}
}
