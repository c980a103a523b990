package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/gridclear/gridclear/internal/market/totals"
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
	t := totals.OfEquilibrium(e.Periods...)
	printEquilibriumNodes(w, t)
	printEquilibriumInterfaces(w, t)
	printEquilibriumCompanies(w, t)
	if len(e.Periods) > 1 {
		printEquilibriumPeriods(w, e.Periods)
	}
	if t.Reserves > 0 {
		printReserves(w, e.Periods)
	}
	cells := figureCells(t.TransmissionLoss, t.DistributionLoss, t.HHI(e.Conduct.Split))
	fmt.Fprintf(w, "\nLosses %s in transmission and %s in distribution; concentration (HHI) %s; residual %.1e\n",
		cells[0], cells[1], cells[2], t.Residual)
	printFit(w, e)
	printPricedOut(w, e)
}

func printEquilibriumNodes(w io.Writer, t *totals.Equilibrium) {
	var table figureTable
	for _, n := range t.Nodes {
		table.add(n.Name, n.Price.Value(), n.Energy.Value(), n.Wheeling.Value(), n.Markup.Value(), n.Tariffs.Value(), n.LossTariffs.Value(),
			n.Consumption, n.Generation, n.TraderSales)
	}
	table.print(w, "node", "price", "= energy", "+ wheeling", "+ mark-up", "+ tariffs", "+ losses", "consumption", "generation", "trader")
}

func printEquilibriumInterfaces(w io.Writer, t *totals.Equilibrium) {
	var table figureTable
	for i, l := range t.Interfaces {
		table.add(l.From+" to "+l.To, l.Flow, l.Loss, l.ShadowPrice.Value())
		table[i] = append(table[i], fmt.Sprint(l.Congested))
	}
	if len(table) > 0 {
		table.print(w, "interface", "flow", "loss", "shadow price", "periods congested")
	}
}

func printEquilibriumCompanies(w io.Writer, t *totals.Equilibrium) {
	var table figureTable
	for _, c := range t.Companies {
		table.add(c.Name, c.Generation, t.Share(c), c.ReserveUp, c.ReserveDown, c.Profit, c.Markup.Value(), c.Lerner.Percent())
	}
	table.print(w, "company", "generation", "share %", "reserve up", "reserve down", "profit", "mark-up", "Lerner %")
	if t.FixedCost > 0 {
		fmt.Fprintf(w, "Profits are after fixed costs of %s in all\n", figureCells(t.FixedCost)[0])
	}
}

// printEquilibriumPeriods prints each period's prices, with the nodes' own if they fit.
func printEquilibriumPeriods(w io.Writer, periods []schemas.EquilibriumPeriod) {
	const mostNodes = 10 // that go across the page
	shown := len(periods[0].Nodes)
	if shown > mostNodes {
		shown = 0
	}
	header := []string{"period", "mean price", "consumption", "HHI"}
	for _, n := range periods[0].Nodes[:shown] {
		header = append(header, printable(n.Node))
	}
	var table figureTable
	for _, p := range periods {
		t := totals.OfEquilibrium(p)
		row := []schemas.Figure{t.Price.Value(), t.Consumption, p.HHI}
		for _, n := range p.Nodes[:shown] {
			row = append(row, n.Price)
		}
		table.add(fmt.Sprint(p.Period), row...)
	}
	table.print(w, header...)
}

func printReserves(w io.Writer, periods []schemas.EquilibriumPeriod) {
	var table figureTable
	for _, p := range periods {
		up := p.ReserveUp
		down := p.ReserveDown
		table.add(fmt.Sprint(p.Period), up.Volume, up.Price, up.Multiplier, down.Volume, down.Price, down.Multiplier)
	}
	table.print(w, "period", "reserve up", "price", "multiplier", "reserve down", "price", "multiplier")
}

// printFit says how far the demand, which drives every price, can be trusted.
func printFit(w io.Writer, e *schemas.Equilibrium) {
	poorest, fitted := totals.PoorestFit(e.Periods...)
	if fitted == 0 {
		return
	}
	whose := poorest.Node
	if poorest.Group != "" {
		whose = poorest.Group + " at " + whose
	}
	fmt.Fprintf(w, "Demand lines fitted: %d; the poorest has R² %.3f on %d observations, for %s in period %d\n",
		fitted, poorest.RSquared, poorest.Observations, printable(whose), poorest.Period)
}

// printPricedOut warns where the sum of groups' demand lines was used beyond its range.
func printPricedOut(w io.Writer, results ...*schemas.Equilibrium) {
	if groups := totals.PricedOut(results...); len(groups) > 0 {
		fmt.Fprintf(w, "Priced out, so that their node's demand is understated: %s\n", printable(strings.Join(groups, ", ")))
	}
}

// printConducts prints a column for each result. The last is the competitive one.
func printConducts(w io.Writer, results []*schemas.Equilibrium) {
	printEquilibriumTitle(w, results[0], "Cournot against Bertrand"+describeSplit(results[0].Conduct))
	var columns []*totals.Equilibrium
	header := []string{""}
	for _, e := range results {
		columns = append(columns, totals.OfEquilibrium(e.Periods...))
		header = append(header, describeConduct(schemas.Conduct{Strategy: e.Conduct.Strategy, Trader: e.Conduct.Trader, Split: 1}))
	}
	var table figureTable
	row := func(name string, figure func(*totals.Equilibrium) schemas.Figure) {
		var figures []schemas.Figure
		for _, t := range columns {
			figures = append(figures, figure(t))
		}
		table.add(name, figures...)
	}
	for i, n := range columns[0].Nodes {
		row("price at "+n.Name, func(t *totals.Equilibrium) schemas.Figure { return t.Nodes[i].Price.Value() })
	}
	competitive := columns[len(columns)-1]
	row("mean price", func(t *totals.Equilibrium) schemas.Figure { return t.Price.Value() })
	row("above Bertrand", func(t *totals.Equilibrium) schemas.Figure { return t.Above(competitive) })
	row("consumption", func(t *totals.Equilibrium) schemas.Figure { return t.Consumption })
	row("losses", (*totals.Equilibrium).Losses)
	row("consumer surplus", func(t *totals.Equilibrium) schemas.Figure { return t.ConsumerSurplus })
	for i, c := range columns[0].Companies {
		row("generation of "+c.Name, func(t *totals.Equilibrium) schemas.Figure { return t.Companies[i].Generation })
	}
	for i, c := range columns[0].Companies {
		row("profit of "+c.Name, func(t *totals.Equilibrium) schemas.Figure { return t.Companies[i].Profit })
	}
	row("all profit", func(t *totals.Equilibrium) schemas.Figure { return t.Profit })
	row("HHI", func(t *totals.Equilibrium) schemas.Figure { return t.HHI(results[0].Conduct.Split) })
	table.print(w, header...)
	printFit(w, results[0])
	printPricedOut(w, results...)
}
