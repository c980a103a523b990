package equilibrium

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/complementarity"
	"github.com/gridclear/gridclear/schemas"
)

type figure = schemas.Figure

var noValue = figure(math.NaN())

// residualPlaces is enough to show a residual that is all rounding.
const residualPlaces = 16

// negligible is a volume, in MW, too near the residual for a ratio over it to mean anything.
const negligible = 100 * tolerance

// A report turns a solution into a result.
type report struct {
	*model
	x, f   []float64
	result schemas.EquilibriumPeriod
}

func (m *model) report(solution complementarity.Solution) schemas.EquilibriumPeriod {
	r := report{model: m, x: solution.X, f: solution.F}
	r.result = schemas.EquilibriumPeriod{
		Residual:    schemas.Round(solution.Residual, residualPlaces),
		Iterations:  solution.Iterations,
		ReserveUp:   r.reserve(m.period.ReserveUp, m.reserveUp),
		ReserveDown: r.reserve(m.period.ReserveDown, m.reserveDown),
	}
	for i := range m.nodes {
		r.result.Nodes = append(r.result.Nodes, r.node(i))
	}
	r.reportInterfaces()
	r.reportUnits()
	r.reportCompanies()
	return r.result
}

func (r *report) reserve(required schemas.Reserve, cost int) schemas.EquilibriumReserve {
	return schemas.EquilibriumReserve{
		Volume:     figure(required.Requirement),
		Price:      figure(required.Price),
		Multiplier: figure(r.x[cost] - required.Price),
	}
}

func (r *report) node(i int) schemas.EquilibriumNode {
	n := &r.period.Nodes[i]
	at := r.nodes[i]
	x := r.x
	q := x[at.consumption]
	rate, _ := lossRate(n, q)
	out := schemas.EquilibriumNode{
		Node:               n.ID,
		Price:              noValue,
		Energy:             noValue,
		Wheeling:           noValue,
		Markup:             noValue,
		LossPrice:          noValue,
		TransmissionTariff: figure(r.period.TransmissionTariff),
		DistributionTariff: figure(n.DistributionTariff),
		SupplyTariff:       figure(n.SupplyTariff),
		Consumption:        figure(q),
		DistributionLoss:   figure(rate * q),
		Angle:              figure(x[at.angle] / r.usualSusceptance * 180 / math.Pi),
	}
	if is := at.island; is != nil {
		energy := x[r.nodes[is.members[0]].value]
		out.Energy = figure(energy)
		out.Wheeling = figure(x[at.value] - energy)
		out.Markup = figure(max(0, x[at.markup]))
		out.TransmissionLossTariff = figure(x[is.lossTariff])
		out.DistributionLossTariff = figure(x[is.lossPrice] * rate)
		out.Price = figure(at.netPrice(x)) + out.TransmissionTariff + out.TransmissionLossTariff +
			out.DistributionTariff + out.DistributionLossTariff + out.SupplyTariff
		if is.markup != none {
			out.TraderSales = out.Consumption
			for _, sales := range at.sales {
				out.TraderSales -= figure(x[sales])
			}
		}
	}
	if n.Demand != nil {
		r.result.ConsumerSurplus += figure(n.Demand.Slope * q * q / 2)
		out.Demand = demandLine(*n.Demand, n.Fit)
	}
	out.Groups = groups(n, float64(out.Price), q)
	return out
}

func demandLine(d schemas.Demand, fit schemas.DemandFit) *schemas.EquilibriumDemand {
	line := &schemas.EquilibriumDemand{Alpha: figure(d.Intercept), Beta: figure(d.Slope), RSquared: noValue, RMSE: noValue}
	if fit.Observations > 0 {
		line.Observations = fit.Observations
		line.RSquared = figure(fit.RSquared)
		line.RMSE = figure(fit.RMSE)
	}
	return line
}

// groups shares a node's consumption among its groups, by what each would buy at the price.
func groups(n *schemas.ScenarioNode, price, consumption float64) (list []schemas.EquilibriumGroup) {
	var total figure
	for _, g := range n.Groups {
		group := schemas.EquilibriumGroup{Group: g.ID, PricedOut: price > g.Demand.Intercept, Demand: demandLine(g.Demand, g.Fit)}
		if price < g.Demand.Intercept {
			group.Consumption = figure((g.Demand.Intercept - price) / g.Demand.Slope)
		}
		list = append(list, group)
		total += group.Consumption
	}
	for i := range list {
		if total > 0 {
			list[i].Consumption *= figure(consumption) / total
		}
	}
	return list
}

func (r *report) reportInterfaces() {
	r.result.Interfaces = []schemas.EquilibriumInterface{}
	for k, l := range r.interfaces {
		ends := r.period.Interfaces[k]
		out := schemas.EquilibriumInterface{
			From: r.period.Nodes[ends.From].ID, To: r.period.Nodes[ends.To].ID, Flow: figure(r.x[l.flow]), Loss: figure(l.loss(r.x)),
		}
		if l.flow != none && math.Abs(r.f[l.flow]) > tolerance {
			out.ShadowPrice = figure(-r.f[l.flow])
		}
		r.result.Interfaces = append(r.result.Interfaces, out)
	}
}

// reportUnits reports the units, and opens their companies' accounts. A company is paid
// the wheeling fee of the node where it generates, and pays that of the node where it sells.
func (r *report) reportUnits() {
	for _, c := range r.period.Companies {
		r.result.Companies = append(r.result.Companies, schemas.EquilibriumCompany{Company: c.ID})
	}
	for k, u := range r.period.Units {
		v := r.units[k]
		c := &r.result.Companies[u.Company]
		n := &r.result.Nodes[u.Node]
		g := figure(r.x[v.output])
		up := figure(r.x[v.up])
		down := figure(r.x[v.down])
		variable, marginal := costAt(u, float64(g))
		cost := figure(variable + u.FixedCost)
		r.result.Units = append(r.result.Units, schemas.EquilibriumUnit{
			Unit: u.ID, Company: c.Company, Node: n.Node, Output: g, ReserveUp: up, ReserveDown: down,
			MarginalCost: figure(marginal), Cost: cost, FixedCost: figure(u.FixedCost),
		})
		n.Generation += g
		c.Generation += g
		c.ReserveUp += up
		c.ReserveDown += down
		c.Cost += cost
		c.FixedCost += figure(u.FixedCost)
		c.Revenue += figure(r.x[r.nodes[u.Node].value])*g + up*r.result.ReserveUp.Price + down*r.result.ReserveDown.Price
	}
}

func (r *report) reportCompanies() {
	var total figure
	for _, c := range r.result.Companies {
		total += c.Generation
	}
	for _, is := range r.islands {
		r.sellLosses(is)
	}
	for f := range r.result.Companies {
		c := &r.result.Companies[f]
		r.sell(f, c)
		c.Profit = c.Revenue - c.Cost
		if total > negligible {
			c.Share = c.Generation / total
		}
		r.result.HHI += 100 * c.Share * 100 * c.Share / figure(r.conduct.Split)
	}
}

// sellLosses books the sales that cover an island's losses. They are delivered where
// the losses are drawn, and so earn the price of losses less the mean value there.
func (r *report) sellLosses(is *island) {
	margin, lost := r.meanAtLosses(is, r.x, func(at nodeVariables) float64 { return max(0, r.x[at.markup]) })
	if lost > 2*tinyVolume {
		for _, i := range is.members {
			r.result.Nodes[i].LossPrice = figure(r.x[is.lossPrice])
		}
	}
	for f, premium := range is.premium {
		if premium != none {
			c := &r.result.Companies[f]
			sales := max(0, r.f[premium])
			c.LossSales += figure(sales)
			c.Revenue += figure(sales * margin)
		}
	}
}

// sell books a company's sales to consumers.
func (r *report) sell(f int, c *schemas.EquilibriumCompany) {
	var margin, turnover figure
	for i, at := range r.nodes {
		sales := figure(r.x[at.sales[f]])
		n := &r.result.Nodes[i]
		c.NodeSales = append(c.NodeSales, sales)
		if sales > 0 {
			c.Sales += sales
			c.Revenue += sales * n.Markup
			turnover += sales * n.Price
			margin += sales * sales * figure(r.power(f)*r.period.Nodes[i].Demand.Slope)
		}
	}
	c.DayAheadSales = c.Sales * figure(r.period.Companies[f].DayAheadShare)
	c.Markup = noValue
	c.Lerner = noValue
	if c.Sales > negligible {
		c.Markup = margin / c.Sales
		if turnover > 0 {
			c.Lerner = margin / turnover
		}
	}
}
