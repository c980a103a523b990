package nodal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// namedLimits is the most limits that an error names.
	namedLimits = 5
	// faint is the share of the largest weight below which a row is no part of a proof,
	// and the price below which an output is not drawn to a bound.
	faint = 1e-6
)

// explain says why there is no dispatch, given the rows that conflict.
func (s *dcSolver) explain(proof *simplex.InfeasibleError, demand []float64) error {
	weights := make([]float64, len(s.reference)+len(s.watched))
	for _, row := range proof.Rows {
		weights[row.Index-s.columns()] = row.Value
	}
	least := faint * floats.Norm(weights, math.Inf(1))
	inProof := func(weight float64) bool { return math.Abs(weight) > least }
	var names []string
	for i, flow := range s.watched {
		if inProof(weights[len(s.reference)+i]) {
			names = append(names, s.name(flow))
		}
	}
	if len(names) > namedLimits {
		names = append(names[:namedLimits], fmt.Sprintf("and %d more", len(names)-namedLimits))
	}
	if len(names) > 0 {
		return infeasible("no dispatch serves the load within the limits of %s", strings.Join(names, ", "))
	}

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
			return fmt.Errorf("unbounded: the cost falls without end as the flow on %s grows, so it needs a limit", s.name(len(s.wires)+i))
		}
	}
	return nil
}
