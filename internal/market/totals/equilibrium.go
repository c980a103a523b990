package totals

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// leastWeight makes a [Mean] whose weights are all zero the plain mean.
const leastWeight = 1e-12

// A Mean is a weighted mean, which passes over figures that have no value.
type Mean struct{ sum, weight schemas.Figure }

func (m *Mean) add(value, weight schemas.Figure) {
	if math.IsNaN(float64(value)) {
		return
	}
	weight = max(weight, leastWeight)
	m.sum += value * weight
	m.weight += weight
}

// Value is NaN if no figure had a value.
func (m Mean) Value() schemas.Figure { return m.sum / m.weight }

// Percent is the value of a mean of ratios, in percent.
func (m Mean) Percent() schemas.Figure { return 100 * m.Value() }

// An Equilibrium is the sum of an equilibrium's periods. Prices are weighted by
// consumption, and mark-ups by sales.
type Equilibrium struct {
	Nodes      []Node
	Interfaces []Interface
	Companies  []Company

	Price                                            Mean
	Consumption, Generation, ConsumerSurplus, Profit schemas.Figure
	FixedCost                                        schemas.Figure
	TransmissionLoss, DistributionLoss               schemas.Figure
	// Reserves is all the reserve that is held, up and down.
	Reserves schemas.Figure
	// Residual is the largest of any period.
	Residual float64
}

// A Node is one node's part of an [Equilibrium]. Price is the sum of the other means.
type Node struct {
	Name                                                  string
	Price, Energy, Wheeling, Markup, Tariffs, LossTariffs Mean
	Consumption, Generation, TraderSales                  schemas.Figure
}

// An Interface is one interface's part of an [Equilibrium].
type Interface struct {
	From, To   string
	Flow, Loss schemas.Figure
	// Congested counts the periods with a shadow price, and ShadowPrice is its size in those.
	Congested   int
	ShadowPrice Mean
}

// A Company is one company's part of an [Equilibrium].
type Company struct {
	Name                                       string
	Generation, ReserveUp, ReserveDown, Profit schemas.Figure
	FixedCost                                  schemas.Figure
	Markup, Lerner                             Mean
}

// OfEquilibrium adds up one period or more, which have the same nodes, interfaces and companies.
func OfEquilibrium(periods ...schemas.EquilibriumPeriod) *Equilibrium {
	t := &Equilibrium{
		Nodes:      make([]Node, len(periods[0].Nodes)),
		Interfaces: make([]Interface, len(periods[0].Interfaces)),
		Companies:  make([]Company, len(periods[0].Companies)),
	}
	for _, p := range periods {
		t.ConsumerSurplus += p.ConsumerSurplus
		t.Reserves += p.ReserveUp.Volume + p.ReserveDown.Volume
		t.Residual = max(t.Residual, p.Residual.Float())
		for i, n := range p.Nodes {
			t.Nodes[i].add(n)
			t.Price.add(n.Price, n.Consumption)
			t.Consumption += n.Consumption
			t.DistributionLoss += n.DistributionLoss
		}
		for i, l := range p.Interfaces {
			t.Interfaces[i].add(l)
			t.TransmissionLoss += l.Loss
		}
		for i, c := range p.Companies {
			t.Companies[i].add(c)
			t.Generation += c.Generation
			t.Profit += c.Profit
			t.FixedCost += c.FixedCost
		}
	}
	return t
}

func (t *Node) add(n schemas.EquilibriumNode) {
	t.Name = n.Node
	t.Price.add(n.Price, n.Consumption)
	t.Energy.add(n.Energy, n.Consumption)
	t.Wheeling.add(n.Wheeling, n.Consumption)
	t.Markup.add(n.Markup, n.Consumption)
	t.Tariffs.add(n.TransmissionTariff+n.DistributionTariff+n.SupplyTariff, n.Consumption)
	t.LossTariffs.add(n.TransmissionLossTariff+n.DistributionLossTariff, n.Consumption)
	t.Consumption += n.Consumption
	t.Generation += n.Generation
	t.TraderSales += n.TraderSales
}

func (t *Interface) add(l schemas.EquilibriumInterface) {
	t.From = l.From
	t.To = l.To
	t.Flow += l.Flow
	t.Loss += l.Loss
	if l.ShadowPrice != 0 {
		t.ShadowPrice.add(max(l.ShadowPrice, -l.ShadowPrice), 1)
		t.Congested++
	}
}

func (t *Company) add(c schemas.EquilibriumCompany) {
	t.Name = c.Company
	t.Generation += c.Generation
	t.Profit += c.Profit
	t.FixedCost += c.FixedCost
	t.ReserveUp += c.ReserveUp
	t.ReserveDown += c.ReserveDown
	t.Markup.add(c.Markup, c.Sales)
	t.Lerner.add(c.Lerner, c.Sales)
}

// Losses returns those of transmission and distribution together.
func (t *Equilibrium) Losses() schemas.Figure { return t.TransmissionLoss + t.DistributionLoss }

// Above returns how far the mean price lies above another equilibrium's.
func (t *Equilibrium) Above(other *Equilibrium) schemas.Figure {
	return t.Price.Value() - other.Price.Value()
}

// Share returns a company's percentage of all generation.
func (t *Equilibrium) Share(c Company) schemas.Figure { return 100 * c.Generation / t.Generation }

// HHI returns the Herfindahl–Hirschman index of generation, the sum of the squared
// shares, with each company split in so many equal parts.
func (t *Equilibrium) HHI(split int) (sum schemas.Figure) {
	for _, c := range t.Companies {
		sum += t.Share(c) * t.Share(c) / schemas.Figure(split)
	}
	return sum
}

// Part returns one of the equal parts of a company that is split. Its mark-up and Lerner
// index are the company's, and it has no sales by node.
func Part(c schemas.EquilibriumCompany, split int) schemas.EquilibriumCompany {
	for _, figure := range []*schemas.Figure{
		&c.Generation, &c.Profit, &c.Revenue, &c.Cost, &c.FixedCost,
		&c.Sales, &c.DayAheadSales, &c.LossSales, &c.ReserveUp, &c.ReserveDown, &c.Share,
	} {
		*figure /= schemas.Figure(split)
	}
	c.NodeSales = nil
	return c
}

// PricedOut names, in order, the groups that are priced out in any period, as "homes at Town".
func PricedOut(results ...*schemas.Equilibrium) []string {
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
	return slices.Compact(groups)
}

// A DemandLine is the demand of a node, or of one of its groups, in a period.
type DemandLine struct {
	Period      int
	Node, Group string
	schemas.EquilibriumDemand
}

// DemandLines lists each node's line, and after it those of its groups.
func DemandLines(periods ...schemas.EquilibriumPeriod) (lines []DemandLine) {
	for _, p := range periods {
		for _, n := range p.Nodes {
			if n.Demand != nil {
				lines = append(lines, DemandLine{p.Period, n.Node, "", *n.Demand})
			}
			for _, g := range n.Groups {
				if g.Demand != nil {
					lines = append(lines, DemandLine{p.Period, n.Node, g.Group, *g.Demand})
				}
			}
		}
	}
	return lines
}

// PoorestFit returns the line that fits its observations least well, and how many lines were fitted.
func PoorestFit(periods ...schemas.EquilibriumPeriod) (poorest DemandLine, fitted int) {
	for _, line := range DemandLines(periods...) {
		if line.Observations == 0 {
			continue
		}
		if fitted == 0 || line.RSquared < poorest.RSquared {
			poorest = line
		}
		fitted++
	}
	return poorest, fitted
}
