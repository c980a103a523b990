package matpower

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/internal/numeric/polynomial"
	"github.com/gridclear/gridclear/schemas"
)

// maxDegree is far above any real cost's, and keeps the powers of any real output finite.
const maxDegree = 50

// pieces reads a row of costs for an output between low and high, as offers that add up
// to that output.
func pieces(r *record, low, high float64) []schemas.Offer {
	terms, piecewise := costTerms(r)
	if r.err != nil {
		return nil
	}
	if !piecewise {
		return []schemas.Offer{{Min: low, Max: high, Cost: convexPolynomial(r, terms, low, high)}}
	}
	points := convexPoints(r, terms)
	if r.err != nil {
		return nil
	}
	return segments(points, low, high)
}

// costTerms returns the figures of a row of costs: pairs of output and cost, or else a
// polynomial's coefficients from the constant up. The row may be padded, or shorter than its neighbours.
func costTerms(r *record) (terms []float64, piecewise bool) {
	const piecewiseModel, polynomialModel, first = 1, 2, 5
	model := r.whole(1, "its cost model")
	count := r.whole(4, "its number of cost terms")
	if model == piecewiseModel {
		count *= 2
	}
	switch {
	case model != piecewiseModel && model != polynomialModel:
		r.fail("has cost model %d, which is not 1 (piecewise linear) or 2 (polynomial)", model)
	case len(r.Cells) < first-1+count:
		r.fail("has a cost row of %d columns, and needs %d", len(r.Cells), first-1+count)
	case model == piecewiseModel && count < 4:
		r.fail("has a piecewise-linear cost with fewer than two points")
	}
	if r.err != nil {
		return nil, false
	}
	for i := range count {
		terms = append(terms, r.figure(first+i, "a cost term"))
	}
	if model == polynomialModel {
		slices.Reverse(terms)
	}
	return terms, model == piecewiseModel
}

func polynomialCost(r *record, terms polynomial.Polynomial) schemas.Cost {
	terms = terms.Trimmed()
	if len(terms) > maxDegree+1 {
		r.fail("has a cost of degree %d, and the most is %d", len(terms)-1, maxDegree)
		return schemas.Cost{}
	}
	var lowest [3]float64
	higher := []float64(terms[copy(lowest[:], terms):])
	cost := schemas.Cost{Fixed: lowest[0], Price: lowest[1], Slope: 2 * lowest[2]}
	if len(higher) > 0 {
		cost.Higher = &higher
	}
	return cost
}

// convexPolynomial returns a cost that must be convex between low and high.
func convexPolynomial(r *record, terms polynomial.Polynomial, low, high float64) schemas.Cost {
	cost := polynomialCost(r, terms)
	switch {
	case cost.Higher != nil:
		output, concave := terms.Trimmed().ConcaveAt(low, high)
		if concave {
			r.fail("has a cost that is not convex: its marginal cost falls at an output of %.6g", output)
		}
	case cost.Slope < 0:
		r.fail("has a cost that is not convex: its quadratic term is %g", cost.Slope/2)
	}
	return cost
}

// A point is a corner of a piecewise-linear cost.
type point struct{ output, cost float64 }

func slope(a, b point) float64 { return (b.cost - a.cost) / (b.output - a.output) }

// risingPoints reads pairs of output and cost, whose outputs must rise.
func risingPoints(r *record, pairs []float64) (points []point) {
	for pair := range slices.Chunk(pairs, 2) {
		points = append(points, point{pair[0], pair[1]})
	}
	for i, p := range points {
		if i > 0 && (p.output <= points[i-1].output || math.Abs(slope(points[i-1], p)) > maxFigure) {
			r.fail("has cost points whose outputs do not rise: %g, then %g", points[i-1].output, p.output)
			return nil
		}
	}
	return points
}

// convexPoints reads pairs of output and cost, and returns their lower convex hull, by
// Andrew's monotone chain. A point may lie above it only as far as rounding explains.
func convexPoints(r *record, pairs []float64) (hull []point) {
	points := risingPoints(r, pairs)
	for _, p := range points {
		for len(hull) > 1 && slope(hull[len(hull)-2], hull[len(hull)-1]) > slope(hull[len(hull)-1], p) {
			hull = hull[:len(hull)-1]
		}
		hull = append(hull, p)
	}
	allowed := roundingError(points)
	edge := hull
	for i := 1; i < len(points)-1; i++ {
		p := points[i]
		if p.output >= edge[1].output {
			edge = edge[1:]
		}
		height := p.cost - edge[0].cost - slope(edge[0], edge[1])*(p.output-edge[0].output)
		before := slope(points[i-1], p)
		after := slope(p, points[i+1])
		if height > allowed && after < before {
			r.fail("has a cost that is not convex: its slope falls from %.6g to %.6g at %g MW", before, after, p.output)
		}
	}
	return hull
}

// roundingError returns the most by which rounding can have lifted a point above the line
// between two others. That is one unit of the costs' last decimal, plus the cost of one
// unit of the outputs', if they have decimals. It is kept between two shares of the costs'
// spread, since a figure's decimals only hint at how it was rounded.
func roundingError(points []point) float64 {
	const leastShare, mostShare, cent = 2.5e-5, 1e-3, 0.01
	outputUnit := 1.0
	costUnit := 1.0
	var steepest, spread float64
	for i, p := range points {
		outputUnit = min(outputUnit, lastDecimal(p.output))
		costUnit = min(costUnit, lastDecimal(p.cost))
		spread = max(spread, math.Abs(p.cost-points[0].cost))
		if i > 0 {
			steepest = max(steepest, math.Abs(slope(points[i-1], p)))
		}
	}
	allowed := costUnit
	if outputUnit < 1 {
		allowed += steepest * outputUnit
	}
	return max(leastShare*spread, min(allowed, max(cent, mostShare*spread)))
}

// lastDecimal returns the worth of a figure's last decimal: 0.01 for 25.93, and 1 for 200.
func lastDecimal(figure float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(figure, 'f', -1, 64), ".")
	return math.Pow10(-len(decimals))
}

// segments returns an offer for each segment of a convex cost that lies between low and
// high. The first and last segments run on beyond their points. The offer that holds the
// output nearest to zero starts from there; the others add to it, upward as supply or
// downward as demand.
func segments(points []point, low, high float64) (offers []schemas.Offer) {
	origin := max(low, min(high, 0))
	anchored := false
	for i, to := range points[1:] {
		from := points[i]
		offer := schemas.Offer{Min: max(low, from.output), Max: min(high, to.output), Cost: schemas.Cost{Price: slope(from, to)}}
		if i == 0 {
			offer.Min = low
		}
		if i == len(points)-2 {
			offer.Max = high
		}
		switch {
		case !anchored && offer.Min <= origin && origin <= offer.Max && (origin < offer.Max || origin == high):
			offer.Fixed = from.cost + offer.Price*(origin-from.output) - offer.Price*origin
			anchored = true
		case offer.Min >= offer.Max:
			continue
		case anchored:
			offer.Max -= offer.Min
			offer.Min = 0
		default:
			offer.Min -= offer.Max
			offer.Max = 0
		}
		offers = append(offers, offer)
	}
	return offers
}
