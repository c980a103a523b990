package nodal

import (
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// wildness is how many times the greatest marginal cost a price must be to be suspect.
	wildness = 100
	// relief is the load, in MW and in MVAr, that is taken off all suspect buses together. It
	// opens room for the interior-point method, and is a tenth of what the checker allows.
	relief = 1e-4
)

// tamePrices replaces prices of the lossy and ac models that have run off along a range
// without end. That happens where a load takes exactly all that can reach it: no next MW has
// a price, and the interior-point method ends wherever its barrier does. The same problem with
// a little less of that load has the price of the last MW, and nearly the same dispatch.
func (s *Solver) tamePrices(ctx context.Context, p *schemas.NodalProblem, o *schemas.NodalOutcome) error {
	if s.model == schemas.NodalDC {
		return nil // it has been repriced
	}
	greatest := 1.0
	for i, offer := range p.Offers {
		greatest = max(greatest, math.Abs(offer.Marginal(o.Offers[i])))
	}
	wild := wildness * greatest
	if highestPrice(o) <= wild {
		return nil
	}
	relieved := *p
	relieved.Load = relieve(p.Load, wild, func(bus int) float64 { return o.Buses[bus].Price })
	relieved.ReactiveLoad = relieve(p.ReactiveLoad, wild, func(bus int) float64 { return o.Buses[bus].ReactivePrice })
	tamed := newOutcome(p)
	if err := s.solveLive(ctx, &relieved, tamed); err != nil {
		return ctx.Err() // the prices at hand are valid
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 5*relief }
	nearFlows := func(a, b schemas.LineOutcome) bool {
		return near(a.Sent, b.Sent) && near(a.ReactiveSent, b.ReactiveSent)
	}
	sameDispatch := slices.EqualFunc(o.Offers, tamed.Offers, near) && slices.EqualFunc(o.Generators, tamed.Generators, near) &&
		slices.EqualFunc(o.Branches, tamed.Branches, nearFlows) && slices.EqualFunc(o.DCLines, tamed.DCLines, nearFlows)
	if sameDispatch && highestPrice(tamed) < highestPrice(o)/2 {
		takePrices(o, tamed)
	}
	return nil
}

// highestPrice returns the greatest size of a price, active or reactive.
func highestPrice(o *schemas.NodalOutcome) (highest float64) {
	for _, bus := range o.Buses {
		highest = max(highest, math.Abs(bus.Price))
		if math.Abs(bus.ReactivePrice) > highest { // NaN is not
			highest = math.Abs(bus.ReactivePrice)
		}
	}
	return highest
}

// relieve returns the loads, moved in the direction that saves money wherever a price is wild.
func relieve(loads []float64, wild float64, price func(bus int) float64) []float64 {
	var buses []int
	for bus := range loads {
		if math.Abs(price(bus)) > wild {
			buses = append(buses, bus)
		}
	}
	relieved := slices.Clone(loads)
	for _, bus := range buses {
		relieved[bus] -= math.Copysign(relief/float64(len(buses)), price(bus))
	}
	return relieved
}

// takePrices gives an outcome the prices and shadow prices of another.
func takePrices(o, other *schemas.NodalOutcome) {
	for i, bus := range other.Buses {
		bus.Voltage = o.Buses[i].Voltage
		bus.Angle = o.Buses[i].Angle
		o.Buses[i] = bus
	}
	for i := range o.Branches {
		o.Branches[i].ShadowPrice = other.Branches[i].ShadowPrice
	}
	for i := range o.DCLines {
		o.DCLines[i].ShadowPrice = other.DCLines[i].ShadowPrice
	}
	for i := range o.Sections {
		o.Sections[i].ShadowPrice = other.Sections[i].ShadowPrice
	}
	o.Capabilities = other.Capabilities
}
