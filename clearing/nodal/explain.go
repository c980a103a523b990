package nodal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/clearing/nodal/internal/conflict"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// faint is the share of the largest weight below which a row is no part of a proof, and
// the price below which an output is not drawn to a bound.
const faint = 1e-6

// limitName names the limit that keeps a flow from rising, or else from falling.
func (g *grid) limitName(flow int, upper bool) string {
	if flow >= g.firstPair() {
		pair := g.pairs[flow-g.firstPair()]
		return conflict.Rating(g.Network, pair.Branch, "MW") + " after the loss of " + g.BranchName(pair.Outage)
	}
	if flow >= g.firstSection() {
		return conflict.Section(&g.sections[flow-g.firstSection()], upper)
	}
	if flow >= len(g.wires) {
		return conflict.DCLine(g.Network, flow-len(g.wires), upper)
	}
	rating := g.Branches[flow].Rating
	if upper && g.high[flow] == rating || !upper && g.low[flow] == -rating {
		return conflict.Rating(g.Network, flow, "MW")
	}
	return conflict.Angle(g.Network, flow, upper == (g.wires[flow].susceptance > 0))
}

// explain says why there is no dispatch, given the rows that conflict. Their weighted sum
// stays out of reach even with each column at the bound that serves it best.
func (s *dcSolver) explain(proof *simplex.InfeasibleError, p *schemas.NodalProblem) error {
	weights := make([]float64, len(s.reference)+len(s.watched))
	for _, row := range proof.Rows {
		weights[row.Index-s.columns()] = row.Value
	}
	least := faint * floats.Norm(weights, math.Inf(1))
	inProof := func(weight float64) bool { return math.Abs(weight) > least }
	var lines, units conflict.List
	for i, weight := range weights[len(s.reference):] {
		if inProof(weight) {
			lines.Add(math.Abs(weight), s.limitName(s.watched[i], weight < 0))
		}
	}
	perInjection, perDCLine := s.combine(weights)
	for i, entry := range s.entries(perInjection, perDCLine)[:len(s.DCLines)] {
		if inProof(entry.Value) {
			lines.Add(math.Abs(entry.Value), s.limitName(len(s.wires)+i, entry.Value > 0))
		}
	}
	for _, unit := range p.Units {
		if len(unit.Offers) > 0 && inProof(perInjection[unit.Bus]) {
			weight := perInjection[unit.Bus]
			units.Add(math.Abs(weight), conflict.Unit(p.Network, &unit, "P", weight > 0))
		}
	}
	if lines.IsEmpty() {
		return s.explainBalance(weights[:len(s.reference)], inProof, s.demand(p))
	}
	return infeasible("no dispatch serves the load%s%s", lines.After(" within the limits of "), units.After("; and of "))
}

// explainBalance describes islands whose units cannot meet their load on any grid.
func (s *dcSolver) explainBalance(weights []float64, inProof func(float64) bool, demand []float64) error {
	var load, low, high float64
	for bus, island := range s.of {
		if inProof(weights[island]) {
			load += demand[bus]
		}
	}
	for i, bus := range s.buses {
		points := s.curves[i].points
		if inProof(weights[s.of[bus]]) {
			low += points[0]
			high += points[len(points)-1]
		}
	}
	where := ""
	if len(s.reference) > 1 {
		where = fmt.Sprintf(" in the island of bus %d", s.Buses[s.reference[slices.IndexFunc(weights, inProof)]].Number)
	}
	return infeasible("the load%s is %s MW, and the units can give %s to %s MW",
		where, schemas.Round(load, 3), schemas.Round(low, 3), schemas.Round(high, 3))
}

// checkBounded refuses an outcome in which only a stand-in for infinity has stopped an
// offer or a DC line.
func (s *dcSolver) checkBounded(p *schemas.NodalProblem, o *schemas.NodalOutcome) error {
	for i, offer := range p.Offers {
		gain := o.Buses[offer.Bus].Price - offer.Price
		output := o.Offers[i]
		if gain > faint && offer.Max > farthest && output > farthest/2 || gain < -faint && offer.Min < -farthest && output < -farthest/2 {
			return fmt.Errorf("unbounded: the cost falls without end as an output at bus %d moves, so it needs a limit", s.Buses[offer.Bus].Number)
		}
	}
	for i, line := range o.DCLines {
		if math.Abs(line.Sent) >= farthest && line.ShadowPrice > faint {
			return fmt.Errorf("unbounded: the cost falls without end as the flow on DC line %d grows, so it needs a limit", s.DCLines[i].Row)
		}
	}
	return nil
}
