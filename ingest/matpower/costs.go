package matpower

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// roundingDip is how far, relatively, a slope may fall below the one before it and
// still count as level. Cases print their points to a few decimals.
const roundingDip = 1e-4

// ParseProblem reads a case with its own loads and costs. The name is the file's,
// for errors. The problem has no sections: [schemas.Network.Limit] makes them.
func ParseProblem(name string, text []byte) (*schemas.NodalProblem, error) {
	f, err := readFile(name, text, slices.Concat(networkFields, []string{"gencost", "dclinecost"})...)
	if err != nil {
		return nil, err
	}
	c := &reader{file: f}
	if err := c.read(); err != nil {
		return nil, err
	}
	if err := c.countCosts(); err != nil {
		return nil, err
	}
	p := &schemas.NodalProblem{Network: &c.network}
	for _, bus := range c.network.Buses {
		p.Load = append(p.Load, bus.Load)
		p.ReactiveLoad = append(p.ReactiveLoad, bus.ReactiveLoad)
	}
	for _, u := range c.units {
		offers, err := c.offers(u)
		if err = cmp.Or(err, c.readReactiveCost(u)); err != nil {
			return nil, err
		}
		p.Offers = append(p.Offers, offers...)
	}
	if err := c.readDCLineCosts(); err != nil {
		return nil, err
	}
	return p, nil
}

func (c *reader) countCosts() error {
	units := len(c.fields["gen"])
	costs := len(c.fields["gencost"])
	switch lines, lineCosts := len(c.fields["dcline"]), len(c.fields["dclinecost"]); {
	case units == 0:
		return fmt.Errorf("%s has no mpc.gen: prices need units", c.name)
	case costs == 0:
		return fmt.Errorf("%s has no mpc.gencost: prices need the units' costs", c.name)
	case costs != units && costs != 2*units:
		return c.errorAt(c.fields["gencost"][0].line, "mpc.gencost has %d rows for the %d units of mpc.gen", costs, units)
	case lineCosts != 0 && lineCosts != lines:
		return c.errorAt(c.fields["dclinecost"][0].line, "mpc.dclinecost has %d rows for the %d lines of mpc.dcline", lineCosts, lines)
	}
	return nil
}

// offers returns an offer for each piece of a unit's cost.
func (c *reader) offers(u unit) ([]schemas.Offer, error) {
	low, high := u.bounds(10, "Pmin", 9, "Pmax")
	reactivePerMW := 0.0
	if u.generator < 0 { // a dispatchable load keeps the power factor of its limits
		reactivePerMW = cmp.Or(u.limit(5, "Qmin"), u.limit(4, "Qmax")) / low
		if !(math.Abs(reactivePerMW) < maxFigure) {
			reactivePerMW = 0
		}
	}
	r := c.record("gencost", u.number-1)
	r.subject = u.subject
	offers := pieces(r, low, high)
	for i := range offers {
		offers[i].Bus = u.bus
		offers[i].ReactivePerMW = reactivePerMW
	}
	return offers, cmp.Or(u.err, r.err)
}

// readReactiveCost reads from the second half of mpc.gencost, if it has one.
func (c *reader) readReactiveCost(u unit) error {
	index := len(c.fields["gen"]) + u.number - 1
	if index >= len(c.fields["gencost"]) || u.generator < 0 {
		return nil
	}
	r := c.record("gencost", index)
	g := &c.network.Generators[u.generator]
	r.subject = func() string { return "the reactive power of " + u.subject() }
	g.Cost = onePiece(r, g.MinReactive, g.MaxReactive)
	return r.err
}

func (c *reader) readDCLineCosts() error {
	if len(c.fields["dclinecost"]) == 0 {
		return nil
	}
	for i := range c.network.DCLines {
		line := &c.network.DCLines[i]
		r := c.record("dclinecost", line.Row-1)
		line.Cost = onePiece(r, line.Min, line.Max)
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

func onePiece(r *record, low, high float64) schemas.Cost {
	offers := pieces(r, low, high)
	if len(offers) != 1 {
		r.fail("has a cost of several pieces, which only a unit's active power may have")
		return schemas.Cost{}
	}
	return offers[0].Cost
}

// pieces reads a row of costs for an output between low and high. The row may be
// padded, or shorter than its neighbours.
func pieces(r *record, low, high float64) []schemas.Offer {
	const piecewise, polynomial, first = 1, 2, 5
	model := r.whole(1, "its cost model")
	count := r.whole(4, "its number of cost terms")
	if model == piecewise {
		count *= 2
	}
	switch {
	case model != piecewise && model != polynomial:
		r.fail("has cost model %d, which is not 1 (piecewise linear) or 2 (polynomial)", model)
	case len(r.cells) < first-1+count:
		r.fail("has a cost row of %d columns, and needs %d", len(r.cells), first-1+count)
	case model == piecewise && count < 4:
		r.fail("has a piecewise-linear cost with fewer than two points")
	}
	if r.err != nil {
		return nil
	}
	terms := make([]float64, count)
	for i := range terms {
		terms[i] = r.figure(first+i, "a cost term")
	}
	if model == polynomial {
		return []schemas.Offer{{Min: low, Max: high, Cost: quadratic(r, terms)}}
	}
	return segments(r, terms, low, high)
}

// quadratic reads coefficients that run from the highest power down.
func quadratic(r *record, terms []float64) schemas.Cost {
	slices.Reverse(terms)
	terms = append(terms, 0, 0, 0)
	if slices.ContainsFunc(terms[3:], func(term float64) bool { return term != 0 }) {
		r.fail("has a cost of a degree above 2: give a quadratic or a piecewise-linear one")
	}
	if terms[2] < 0 {
		r.fail("has a cost that is not convex: its quadratic term is %g", terms[2])
	}
	return schemas.Cost{Fixed: terms[0], Price: terms[1], Slope: 2 * terms[2]}
}

// segments reads pairs of output and cost. The first and last segments run on beyond
// their points. The offer that holds the output nearest to zero starts from there;
// the others add to it, upward as supply or downward as demand.
func segments(r *record, points []float64, low, high float64) (offers []schemas.Offer) {
	origin := max(low, min(high, 0))
	last := len(points) - 4
	before := math.Inf(-1)
	anchored := false
	for i := 0; i <= last; i += 2 {
		from := points[i]
		to := points[i+2]
		slope := (points[i+3] - points[i+1]) / (to - from)
		if to <= from || math.Abs(slope) > maxFigure {
			r.fail("has cost points whose outputs do not rise: %g, then %g", from, to)
		} else if slope < before-roundingDip*math.Abs(before) {
			r.fail("has a cost that is not convex: its slope falls from %.6g to %.6g at %g MW", before, slope, from)
		}
		before = max(before, slope)
		offer := schemas.Offer{Min: max(low, from), Max: min(high, to), Cost: schemas.Cost{Price: before}}
		if i == 0 {
			offer.Min = low
		}
		if i == last {
			offer.Max = high
		}
		switch {
		case !anchored && offer.Min <= origin && origin <= offer.Max && (origin < offer.Max || origin == high):
			offer.Fixed = points[i+1] + slope*(origin-from) - offer.Price*origin
			anchored = true
		case offer.Min >= offer.Max:
			continue
		case anchored:
			offer.Max -= offer.Min
			offer.Min = 0
		default:
			offer.Min = offer.Min - offer.Max
			offer.Max = 0
		}
		offers = append(offers, offer)
	}
	return offers
}
