package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

func describeConduct(c schemas.Conduct) string {
	text := "Cournot"
	if c.Strategy == schemas.Bertrand {
		text = "Bertrand"
	}
	if c.Trader {
		text += " with the trader"
	}
	return text + describeSplit(c)
}

func describeSplit(c schemas.Conduct) string {
	if c.Split == 1 {
		return ""
	}
	return fmt.Sprintf(", each company split in %d", c.Split)
}

// figureCells returns figures with two decimals.
func figureCells(figures ...schemas.Figure) (cells []string) {
	for _, figure := range figures {
		cells = append(cells, padded(schemas.Round(float64(figure), 2), 2))
	}
	return cells
}

// A figureTable is a table whose rows are a name and some figures.
type figureTable [][]string

func (t *figureTable) add(name string, figures ...schemas.Figure) {
	*t = append(*t, append([]string{printable(name)}, figureCells(figures...)...))
}

func (t figureTable) print(w io.Writer, header ...string) {
	fmt.Fprintln(w)
	table := newTable(w)
	for _, row := range append(figureTable{header}, t...) {
		printRow(table, row...)
	}
	_ = table.Flush() // the caller's writer reports errors
}

func printEquilibriumTitle(w io.Writer, e *schemas.Equilibrium, conduct string) {
	fmt.Fprintf(w, "%s: %s\nPrices in %s, volumes in MWh", printable(cmp.Or(e.Name, "Equilibrium")), conduct, printable(e.PriceUnit))
	if len(e.Periods) > 1 {
		fmt.Fprintf(w, "; sums and weighted means over %d periods", len(e.Periods))
	}
	fmt.Fprintln(w)
}

func printEquilibrium(w io.Writer, e *schemas.Equilibrium) {
	printEquilibriumTitle(w, e, describeConduct(e.Conduct))
	t := totalEquilibrium(e.Periods)
	var nodes, interfaces, companies figureTable
	for _, n := range t.nodes {
		nodes.add(n.name, n.price.value(), n.energy.value(), n.wheeling.value(), n.markup.value(), n.tariffs.value(), n.lossTariffs.value(),
			n.consumption, n.generation, n.traderSales)
	}
	nodes.print(w, "node", "price", "= energy", "+ wheeling", "+ mark-up", "+ tariffs", "+ losses", "consumption", "generation", "trader")
	for i, l := range t.interfaces {
		interfaces.add(l.from+" to "+l.to, l.flow, l.loss, l.shadowPrice.value())
		interfaces[i] = append(interfaces[i], fmt.Sprint(l.full))
	}
	if len(interfaces) > 0 {
		interfaces.print(w, "interface", "flow", "loss", "shadow price", "periods congested")
	}
	for _, c := range t.companies {
		companies.add(c.name, c.generation, t.share(c), c.up, c.down, c.profit, c.markup.value(), 100*c.lerner.value())
	}
	companies.print(w, "company", "generation", "share %", "reserve up", "reserve down", "profit", "mark-up", "Lerner %")
	printEquilibriumPeriods(w, e.Periods)
	cells := figureCells(t.transmissionLoss, t.distributionLoss, t.hhi(e.Conduct.Split))
	fmt.Fprintf(w, "\nLosses %s in transmission and %s in distribution; concentration (HHI) %s; residual %.1e\n", cells[0], cells[1], cells[2], t.residual)
	printPricedOut(w, e)
}

// printEquilibriumPeriods prints each period's prices and reserves, unless the other
// tables have said it all.
func printEquilibriumPeriods(w io.Writer, periods []schemas.EquilibriumPeriod) {
	const mostNodes = 10 // that go across the page
	var prices, reserves figureTable
	header := []string{"period", "mean price", "consumption", "HHI"}
	required := false
	for i, p := range periods {
		t := totalEquilibrium(periods[i : i+1])
		row := []schemas.Figure{t.price.value(), t.consumption, p.HHI}
		for _, n := range p.Nodes {
			if len(p.Nodes) > mostNodes {
				break
			}
			row = append(row, n.Price)
			if i == 0 {
				header = append(header, printable(n.Node))
			}
		}
		prices.add(fmt.Sprint(p.Period), row...)
		up, down := p.ReserveUp, p.ReserveDown
		reserves.add(fmt.Sprint(p.Period), up.Volume, up.Price, up.Multiplier, down.Volume, down.Price, down.Multiplier)
		required = required || up.Volume+down.Volume > 0
	}
	if len(periods) > 1 {
		prices.print(w, header...)
	}
	if required {
		reserves.print(w, "period", "reserve up", "price", "multiplier", "reserve down", "price", "multiplier")
	}
}

// printPricedOut warns where the sum of groups' demand lines was used beyond its range.
func printPricedOut(w io.Writer, results ...*schemas.Equilibrium) {
	var groups []string
	for _, e := range results {
		for _, p := range e.Periods {
			for _, n := range p.Nodes {
				for _, g := range n.Groups {
					if g.PricedOut {
						groups = append(groups, g.Group+" at "+n.Node)
					}
				}
			}
		}
	}
	slices.Sort(groups)
	if len(groups) > 0 {
		fmt.Fprintf(w, "Priced out, so that their node's demand is understated: %s\n", printable(strings.Join(slices.Compact(groups), ", ")))
	}
}

// printComparison prints a column for each result.
func printComparison(w io.Writer, results []*schemas.Equilibrium) {
	printEquilibriumTitle(w, results[0], "Cournot against Bertrand"+describeSplit(results[0].Conduct))
	var totals []*equilibriumTotals
	header := []string{""}
	for _, e := range results {
		totals = append(totals, totalEquilibrium(e.Periods))
		header = append(header, describeConduct(schemas.Conduct{Strategy: e.Conduct.Strategy, Trader: e.Conduct.Trader, Split: 1}))
	}
	var table figureTable
	row := func(name string, figure func(*equilibriumTotals) schemas.Figure) {
		var figures []schemas.Figure
		for _, t := range totals {
			figures = append(figures, figure(t))
		}
		table.add(name, figures...)
	}
	for i, n := range totals[0].nodes {
		row("price at "+n.name, func(t *equilibriumTotals) schemas.Figure { return t.nodes[i].price.value() })
	}
	competitive := totals[len(totals)-1].price.value()
	row("mean price", func(t *equilibriumTotals) schemas.Figure { return t.price.value() })
	row("above Bertrand", func(t *equilibriumTotals) schemas.Figure { return t.price.value() - competitive })
	row("consumption", func(t *equilibriumTotals) schemas.Figure { return t.consumption })
	row("losses", func(t *equilibriumTotals) schemas.Figure { return t.transmissionLoss + t.distributionLoss })
	row("consumer surplus", func(t *equilibriumTotals) schemas.Figure { return t.surplus })
	for i, c := range totals[0].companies {
		row("generation of "+c.name, func(t *equilibriumTotals) schemas.Figure { return t.companies[i].generation })
	}
	for i, c := range totals[0].companies {
		row("profit of "+c.name, func(t *equilibriumTotals) schemas.Figure { return t.companies[i].profit })
	}
	row("all profit", func(t *equilibriumTotals) schemas.Figure { return t.profit })
	row("HHI", func(t *equilibriumTotals) schemas.Figure { return t.hhi(results[0].Conduct.Split) })
	table.print(w, header...)
	printPricedOut(w, results...)
}
