package nodal

import (
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// trustRegion is how far, in MW, an output may move once its cost is taken as linear.
	// It is far more than a nudge asks for, and keeps rounding from driving one to infinity.
	trustRegion = 10
	// samePrice is the difference within which two solvers have found one price, and
	// atBound the distance, in MW, within which a figure stands at its bound. Both are
	// above the interior-point method's error, and a tenth of what the checker allows.
	samePrice, atBound = 1e-4, 1e-4
)

// reprice gives a solved dc problem the prices that step costs would have, where its own
// are not unique. An interior-point method ends in the middle of their range, which may
// have no end.
//
// Replace each cost by its tangent at the optimum. That linear program has the same
// optimum and the same set of multipliers, and the simplex method picks from them the
// price of the next MW, or else of the last.
func (s *dcSolver) reprice(ctx context.Context, p *schemas.NodalProblem, outputs []float64, result *solution) error {
	network := *s.Network
	network.DCLines = slices.Clone(network.DCLines)
	for i := range network.DCLines {
		line := &network.DCLines[i]
		sent := result.flows[len(s.wires)+i]
		line.Cost = schemas.Cost{Price: line.Marginal(sent)}
		line.Min = max(line.Min, sent-trustRegion)
		line.Max = min(line.Max, sent+trustRegion)
	}
	tangents := *p
	tangents.Network = &network
	tangents.Offers = slices.Clone(p.Offers)
	for i, output := range outputs {
		offer := &tangents.Offers[i]
		offer.Cost = schemas.Cost{Price: offer.Marginal(output)}
		offer.Min = max(offer.Min, output-trustRegion)
		offer.Max = min(offer.Max, output+trustRegion)
	}

	g := *s.grid
	g.Network = &network
	vertex, err := g.newSolver().solveLinear(ctx, &tangents)
	s.addPairs(result)
	if err != nil {
		return ctx.Err() // rounding has closed the range, and the prices at hand are valid
	}
	same := func(a, b float64) bool { return math.Abs(a-b) <= samePrice }
	if !slices.EqualFunc(vertex.prices, result.prices, same) && s.supports(vertex, p.Offers, outputs, result.flows) {
		result.prices = vertex.prices
		result.shadows = vertex.shadows
	}
	return nil
}

// supports reports whether some outputs and flows are optimal at the prices of another
// solution: whatever would gain by moving stands at its bound, and an overload has its price.
func (g *grid) supports(prices *solution, offers []schemas.Offer, outputs, flows []float64) bool {
	for i, offer := range offers {
		gain := prices.prices[offer.Bus] - offer.Marginal(outputs[i])
		if gain > samePrice && outputs[i] < offer.Max-atBound || gain < -samePrice && outputs[i] > offer.Min+atBound {
			return false
		}
	}
	for i, flow := range flows {
		if g.isSoft(i) && g.excess(i, flows) > atBound {
			if math.Abs(prices.shadows[i]) < g.overloadPrice-samePrice || flow*prices.flows[i] < 0 {
				return false
			}
			continue
		}
		if g.isSoft(i) && g.excess(i, flows) >= -atBound && flow*prices.flows[i] > 0 {
			continue // at its rating, whatever the other's overload
		}
		if math.Abs(prices.shadows[i]) > samePrice && math.Abs(flow-prices.flows[i]) > atBound {
			return false
		}
	}
	return true
}
