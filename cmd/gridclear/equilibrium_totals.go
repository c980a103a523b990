package main

import (
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// A weightedMean passes over figures that have no value. If its weights are all zero,
// it is the plain mean.
type weightedMean struct{ sum, weight schemas.Figure }

func (m *weightedMean) add(value, weight schemas.Figure) {
	const least = 1e-12
	weight = max(weight, least)
	if !math.IsNaN(float64(value)) {
		m.sum = m.sum + value*weight
		m.weight = m.weight + weight
	}
}

func (m *weightedMean) value() schemas.Figure { return m.sum / m.weight }

// equilibriumTotals sums an equilibrium over its periods. Prices are weighted by
// consumption, and mark-ups by sales.
type equilibriumTotals struct {
	nodes      []nodeTotals
	interfaces []interfaceTotals
	companies  []companyTotals

	price                                    weightedMean
	consumption, generation, surplus, profit schemas.Figure
	transmissionLoss, distributionLoss       schemas.Figure
	residual                                 float64
}

type nodeTotals struct {
	name                                                  string
	price, energy, wheeling, markup, tariffs, lossTariffs weightedMean
	consumption, generation, traderSales                  schemas.Figure
}

type interfaceTotals struct {
	from, to    string
	flow, loss  schemas.Figure
	shadowPrice weightedMean
	full        int
}

type companyTotals struct {
	name                         string
	generation, up, down, profit schemas.Figure
	markup, lerner               weightedMean
}

func totalEquilibrium(periods []schemas.EquilibriumPeriod) *equilibriumTotals {
	first := periods[0]
	t := &equilibriumTotals{
		nodes: make([]nodeTotals, len(first.Nodes)), interfaces: make([]interfaceTotals, len(first.Interfaces)), companies: make([]companyTotals, len(first.Companies)),
	}
	for _, p := range periods {
		t.surplus, t.residual = t.surplus+p.ConsumerSurplus, max(t.residual, p.Residual.Float())
		for i, n := range p.Nodes {
			t.nodes[i].add(n)
			t.price.add(n.Price, n.Consumption)
			t.consumption = t.consumption + n.Consumption
			t.distributionLoss = t.distributionLoss + n.DistributionLoss
		}
		for i, l := range p.Interfaces {
			t.interfaces[i].add(l)
			t.transmissionLoss += l.Loss
		}
		for i, c := range p.Companies {
			t.companies[i].add(c)
			t.generation = t.generation + c.Generation
			t.profit = t.profit + c.Profit
		}
	}
	return t
}

func (t *nodeTotals) add(n schemas.EquilibriumNode) {
	t.name = n.Node
	t.price.add(n.Price, n.Consumption)
	t.energy.add(n.Energy, n.Consumption)
	t.wheeling.add(n.Wheeling, n.Consumption)
	t.markup.add(n.Markup, n.Consumption)
	t.tariffs.add(n.TransmissionTariff+n.DistributionTariff+n.SupplyTariff, n.Consumption)
	t.lossTariffs.add(n.TransmissionLossTariff+n.DistributionLossTariff, n.Consumption)
	t.consumption = t.consumption + n.Consumption
	t.generation = t.generation + n.Generation
	t.traderSales = t.traderSales + n.TraderSales
}

func (t *interfaceTotals) add(l schemas.EquilibriumInterface) {
	t.from = l.From
	t.to = l.To
	t.flow = t.flow + l.Flow
	t.loss = t.loss + l.Loss
	if l.ShadowPrice != 0 {
		t.shadowPrice.add(max(l.ShadowPrice, -l.ShadowPrice), 1)
		t.full++
	}
}

func (t *companyTotals) add(c schemas.EquilibriumCompany) {
	t.name = c.Company
	t.generation = t.generation + c.Generation
	t.profit = t.profit + c.Profit
	t.up = t.up + c.ReserveUp
	t.down = t.down + c.ReserveDown
	t.markup.add(c.Markup, c.Sales)
	t.lerner.add(c.Lerner, c.Sales)
}

// share returns a company's percentage of all generation.
func (t *equilibriumTotals) share(c companyTotals) schemas.Figure {
	return 100 * c.generation / t.generation
}

// hhi returns the concentration of all generation, with each company in so many parts.
func (t *equilibriumTotals) hhi(split int) (sum schemas.Figure) {
	for _, c := range t.companies {
		sum += t.share(c) * t.share(c) / schemas.Figure(split)
	}
	return sum
}
