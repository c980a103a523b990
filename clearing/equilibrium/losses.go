package equilibrium

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// tinyVolume, in MW, is added to the volumes that means are weighted by or divided by,
	// so that they stay defined when nothing is lost or consumed.
	tinyVolume = 1e-9
	// mostLoading is the part of a distribution network's greatest delivery up to which
	// its formula is used. At the greatest, the losses have an infinite slope.
	mostLoading = 0.99
)

// evaluate is the problem's F. All that is not linear in it comes from losses.
func (m *model) evaluate(x, f []float64, derivative func(i, j int, value float64)) {
	m.evaluateLinear(x, f, derivative)
	for _, is := range m.islands {
		e := evaluation{model: m, island: is, x: x, f: f, derivative: derivative}
		e.transmission()
		e.chargeLosses()
		e.distribution()
		e.priceLosses()
	}
}

// An evaluation adds the terms of one island's losses.
type evaluation struct {
	*model
	*island
	x, f       []float64
	derivative func(i, j int, value float64)
}

// transmission draws half of each interface's loss at each end.
func (e *evaluation) transmission() {
	x, f := e.x, e.f
	for _, k := range e.lines {
		l := e.interfaces[k]
		ends := e.period.Interfaces[k]
		if l.lossFactor == 0 {
			continue
		}
		half := l.loss(x) / 2
		slope := l.lossFactor * x[l.flow]
		for _, i := range [2]int{ends.From, ends.To} {
			value := e.nodes[i].value
			f[value] -= half
			e.derivative(value, l.flow, -slope)
			f[l.flow] += x[value] * slope
			e.derivative(l.flow, value, slope)
			e.derivative(l.flow, l.flow, x[value]*l.lossFactor)
		}
	}
}

// chargeLosses spreads the cost of the island's transmission losses over its consumption.
// As the last consumer leaves, that tariff would grow without bound, and the solver would
// lose its way. So it stops at the prohibitive one, which checkLossTariffs refuses.
func (e *evaluation) chargeLosses() {
	x := e.x
	row := e.lossTariff
	consumed := tinyVolume
	lost := 0.0
	for _, i := range e.members {
		consumed += x[e.nodes[i].consumption]
	}
	for _, k := range e.lines {
		lost += e.interfaces[k].loss(x)
	}
	tariff := x[e.lossPrice] * lost / consumed
	if tariff > e.prohibitive {
		tariff = e.prohibitive
		consumed = math.Inf(1) // which leaves no slopes
	}
	e.f[row] += x[row] - tariff
	for _, k := range e.lines {
		if l := e.interfaces[k]; l.lossFactor > 0 {
			e.derivative(row, l.flow, -x[e.lossPrice]*2*(l.lossFactor*x[l.flow])/consumed)
		}
	}
	e.derivative(row, row, 1)
	e.derivative(row, e.lossPrice, -lost/consumed)
	for _, i := range e.members {
		e.derivative(row, e.nodes[i].consumption, x[e.lossPrice]*lost/(consumed*consumed))
	}
}

func (l line) loss(x []float64) float64 { return l.lossFactor * x[l.flow] * x[l.flow] }

// distribution draws each node's loss, and puts its cost on that node's consumption.
func (e *evaluation) distribution() {
	x, f := e.x, e.f
	for _, i := range e.members {
		at := e.nodes[i]
		n := &e.period.Nodes[i]
		if at.consumption == none || n.ObservedLoss == 0 {
			continue
		}
		q := at.consumption
		rate, slope := lossRate(n, x[q])
		f[at.value] -= rate * x[q]
		e.derivative(at.value, q, -rate-slope*x[q])
		f[q] += x[e.lossPrice] * rate
		e.derivative(q, e.lossPrice, rate)
		e.derivative(q, q, x[e.lossPrice]*slope)
	}
}

// priceLosses makes the price of losses the mean of the nodes' prices net of tariffs,
// weighted by the losses drawn at each.
func (e *evaluation) priceLosses() {
	x := e.x
	row := e.lossPrice
	mean, weight := e.meanAtLosses(e.island, x, func(at nodeVariables) float64 { return at.netPrice(x) })
	e.f[row] += x[row] - mean
	e.derivative(row, row, 1)
	e.eachLoss(e.island, x, func(at nodeVariables, loss float64, cause int, slope float64) {
		e.derivative(row, cause, -slope*(at.netPrice(x)-mean)/weight)
		e.derivative(row, at.value, -loss/weight)
		if x[at.markup] <= 0 {
			loss = 0
		}
		e.derivative(row, at.markup, -loss/weight)
	})
}

// meanAtLosses returns the mean of a price, weighted by the losses at each node, and
// the sum of the weights.
func (m *model) meanAtLosses(is *island, x []float64, price func(nodeVariables) float64) (mean, weight float64) {
	m.eachLoss(is, x, func(at nodeVariables, loss float64, _ int, _ float64) {
		mean += loss * price(at)
		weight += loss
	})
	return mean / weight, weight
}

// eachLoss visits the losses drawn at nodes, each with the variable that causes it and
// its slope in that variable.
func (m *model) eachLoss(is *island, x []float64, visit func(at nodeVariables, loss float64, cause int, slope float64)) {
	for _, i := range is.members {
		if at := m.nodes[i]; at.consumption != none {
			q := x[at.consumption]
			rate, slope := lossRate(&m.period.Nodes[i], q)
			visit(at, rate*q+tinyVolume/float64(len(is.members)), at.consumption, rate+slope*q)
		}
	}
	for _, k := range is.lines {
		l := m.interfaces[k]
		ends := m.period.Interfaces[k]
		if l.lossFactor > 0 {
			visit(m.nodes[ends.From], l.loss(x)/2, l.flow, l.lossFactor*x[l.flow])
			visit(m.nodes[ends.To], l.loss(x)/2, l.flow, l.lossFactor*x[l.flow])
		}
	}
}

// netPrice returns a node's price net of tariffs. The markup can be negative only
// where nothing is sold. The price there is what a first MW would cost.
func (at nodeVariables) netPrice(x []float64) float64 { return x[at.value] + max(0, x[at.markup]) }

// greatestDelivery returns the most that a distribution network can deliver: above
// it, L = L₀·((L + q)/(S₀ + L₀))² has no root.
func greatestDelivery(n *schemas.ScenarioNode) float64 {
	intake := n.ObservedConsumption + n.ObservedLoss
	return intake * intake / (4 * n.ObservedLoss)
}

// lossRate returns L/q for the smaller root L of that equation, and its slope in q.
// With u = q/greatest, L/q = u/(1 + √(1 − u))². Past mostLoading, it goes on straight.
func lossRate(n *schemas.ScenarioNode, q float64) (rate, slope float64) {
	if n.ObservedLoss == 0 {
		return 0, 0
	}
	greatest := greatestDelivery(n)
	u := min(q/greatest, mostLoading)
	root := math.Sqrt(1 - u)
	square := (1 + root) * (1 + root)
	return (u + (q/greatest-u)/root) / square, 1 / (root * square * greatest)
}

// checkDistribution refuses a solution that is past the range of the loss formula.
func (m *model) checkDistribution(x []float64) error {
	for i, at := range m.nodes {
		n := &m.period.Nodes[i]
		if n.ObservedLoss > 0 && x[at.consumption] > mostLoading*greatestDelivery(n) {
			return fmt.Errorf("no equilibrium: node %s would consume more than the %.6g MW "+
				"that a distribution network with its observed_loss can deliver",
				n.ID, mostLoading*greatestDelivery(n))
		}
	}
	return nil
}

// checkLossTariffs refuses a solution in which nobody pays for an island's losses. Where
// they are large and dear, their tariff drives consumers away, which raises it for the
// rest, until none is left.
func (m *model) checkLossTariffs(x []float64) error {
	for _, is := range m.islands {
		if x[is.lossTariff] > m.prohibitive-negligible {
			return fmt.Errorf("no equilibrium was found: around node %s the transmission losses cost more than consumers would pay for them; "+
				"limit the interfaces that burn power from units of negative cost, or from minimum output", m.period.Nodes[is.members[0]].ID)
		}
	}
	return nil
}

// settle makes the least premium of each island zero. Losses see to that. Without
// them, any amount can be moved from the node values into the premiums and markups.
func (m *model) settle(x []float64) {
	for _, is := range m.islands {
		least := unlimited
		for _, premium := range is.premium {
			if premium != none {
				least = min(least, x[premium])
			}
		}
		for _, premium := range is.premium {
			x[premium] -= least
		}
		x[is.markup] -= least
		for _, i := range is.members {
			at := m.nodes[i]
			x[at.value] += least
			if at.markup != is.markup {
				x[at.markup] -= least
			}
		}
		x[none] = 0
		x[is.lossPrice], _ = m.meanAtLosses(is, x, func(at nodeVariables) float64 { return at.netPrice(x) })
	}
}
