package nodal

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

const radiansPerDegree = math.Pi / 180

// A grid is a network as the dc and lossy models see it, in MW and radians.
//
// Its flows are numbered: each branch's, then each DC line's, then each section's, then those
// of the pairs of an outage and a branch that have been found so far.
type grid struct {
	*schemas.Network
	sections []schemas.SectionLimit
	*islands
	wires []wire
	*security
	// low and high bound each flow but the pairs'. A branch's angle limits are part of them.
	low, high []float64
	// factors are those of the susceptance matrix, in which each reference bus has a
	// row and a column of the identity.
	factors sparse.LDL
}

// A wire is a branch that carries susceptance · (angle at from − angle at to − shift).
type wire struct {
	from, to           int
	susceptance, shift float64
}

func (w wire) flow(angles []float64) float64 {
	return w.susceptance * (angles[w.from] - angles[w.to] - w.shift)
}

func newGrid(p *schemas.NodalProblem, islands *islands) (*grid, error) {
	g := &grid{Network: p.Network, sections: p.Sections, islands: islands, wires: make([]wire, len(p.Network.Branches))}
	g.security = &security{outages: p.Outages, overloadPrice: p.OverloadPrice}
	bound := func(low, high float64) {
		g.low = append(g.low, low)
		g.high = append(g.high, high)
	}
	for i := range g.Branches {
		b := &g.Branches[i]
		w := wire{b.From, b.To, g.BaseMVA / (b.Reactance * b.Tap), b.Shift * radiansPerDegree}
		atMin := w.susceptance * (b.MinAngle*radiansPerDegree - w.shift)
		atMax := w.susceptance * (b.MaxAngle*radiansPerDegree - w.shift)
		bound(max(-b.Rating, min(atMin, atMax)), min(b.Rating, max(atMin, atMax)))
		g.wires[i] = w
		if g.low[i] > g.high[i] {
			return nil, infeasible("no flow on %s keeps both its rating and its angle limits", g.BranchName(i))
		}
	}
	for _, line := range g.DCLines {
		bound(line.Min, line.Max)
	}
	for _, section := range g.sections {
		bound(section.Min, section.Max)
	}
	return g, g.factorise()
}

func (g *grid) isReference(bus int) bool { return g.reference[g.of[bus]] == bus }

func (g *grid) firstSection() int { return len(g.Branches) + len(g.DCLines) }

// bounds returns the range of a flow.
func (g *grid) bounds(flow int) (low, high float64) {
	if flow < g.firstPair() {
		return g.low[flow], g.high[flow]
	}
	rating := g.Branches[g.pairs[flow-g.firstPair()].Branch].Rating
	return -rating, rating
}

// excess returns how far a flow is beyond its range. It is negative within it.
func (g *grid) excess(flow int, flows []float64) float64 {
	low, high := g.bounds(flow)
	return max(flows[flow]-high, low-flows[flow])
}

func (g *grid) factorise() error {
	b := sparse.NewBuilder(len(g.Buses), len(g.Buses))
	diagonal := make([]float64, len(g.Buses))
	for _, w := range g.wires {
		diagonal[w.from] += w.susceptance
		diagonal[w.to] += w.susceptance
		if !g.isReference(w.from) && !g.isReference(w.to) {
			b.Add(min(w.from, w.to), max(w.from, w.to), -w.susceptance)
		}
	}
	for _, bus := range g.reference {
		diagonal[bus] = 1
	}
	for bus, sum := range diagonal {
		b.Add(bus, bus, sum)
	}
	err := g.factors.Factor(b.Matrix())
	if singular, found := errors.AsType[*sparse.SingularError](err); found {
		return fmt.Errorf("the reactances around bus %d cancel, so that its angle is not determined", g.Buses[singular.Column].Number)
	}
	return err
}

// spread overwrites injections with the angles that they cause, when each reference
// bus takes up the rest of its island's.
func (g *grid) spread(injections []float64) {
	for _, bus := range g.reference {
		injections[bus] = 0
	}
	g.factors.Solve(injections)
}

// flows returns all flows, given the angles and what the DC lines send.
func (g *grid) flows(angles, sent []float64) []float64 {
	flows := make([]float64, g.firstPair()+len(g.pairs))
	for i, w := range g.wires {
		flows[i] = w.flow(angles)
	}
	copy(flows[len(g.wires):], sent)
	for flow := g.firstSection(); flow < len(flows); flow++ {
		g.eachLine(flow, func(line int, share float64) { flows[flow] += share * flows[line] })
	}
	return flows
}

// eachLine visits the branches and DC lines that a flow is the sum of, each with its share.
func (g *grid) eachLine(flow int, visit func(line int, share float64)) {
	if flow < g.firstSection() {
		visit(flow, 1)
		return
	}
	if flow >= g.firstPair() {
		pair := g.pairs[flow-g.firstPair()]
		visit(pair.Branch, 1)
		visit(pair.Outage, pair.Factor)
		return
	}
	sign := func(line schemas.SectionLine) float64 {
		if line.Reversed {
			return -1
		}
		return 1
	}
	section := &g.sections[flow-g.firstSection()]
	for _, line := range section.Branches {
		visit(line.Index, sign(line))
	}
	for _, line := range section.DCLines {
		visit(len(g.wires)+line.Index, sign(line))
	}
}

// demand returns what each bus draws whatever the dispatch.
func (g *grid) demand(p *schemas.NodalProblem) []float64 {
	demand := make([]float64, len(g.Buses))
	for bus := range demand {
		demand[bus] = p.Load[bus] + g.Buses[bus].Conductance
	}
	for _, line := range g.DCLines {
		demand[line.To] += line.FixedLoss
	}
	return demand
}

// A solution is the state of a grid, with its prices.
type solution struct {
	angles, flows []float64
	// prices has an entry for each bus, and shadows one for each flow.
	prices, shadows []float64
}

// report writes a solution into an outcome, as if the branches had no losses.
func (g *grid) report(s *solution, o *schemas.NodalOutcome) {
	for i := range o.Buses {
		bus := &o.Buses[i]
		bus.Price = s.prices[i]
		bus.Energy = s.prices[g.reference[g.of[i]]]
		bus.Angle = s.angles[i] / radiansPerDegree
		bus.Congestion = bus.Price - bus.Energy
	}
	o.Outages = g.bindingPairs(s)
	for i, flow := range s.flows[:g.firstPair()] {
		shadow := math.Abs(s.shadows[i])
		dc := i - len(g.wires)
		switch {
		case dc < 0:
			o.Branches[i] = schemas.LineOutcome{Sent: flow, Received: flow, ShadowPrice: shadow}
		case dc < len(g.DCLines):
			line := &g.DCLines[dc]
			o.DCLines[dc] = schemas.LineOutcome{Sent: flow, Received: flow*(1-line.LossRate) - line.FixedLoss, ShadowPrice: shadow}
		default:
			o.Sections[i-g.firstSection()] = schemas.SectionOutcome{Flow: flow, ShadowPrice: shadow}
		}
	}
}
