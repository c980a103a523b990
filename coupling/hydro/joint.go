package hydro

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// solveJointly puts the plants' volume where welfare is greatest. It couples the
// whole day as one market, in which a reservoir is one more node that sells through
// a link to its zone in every period. A reservoir sells just after the other
// price-independent offers, so it places all that it can without displacing them.
func solveJointly(ctx context.Context, markets []market, plants []Allocation) error {
	if len(markets) == 0 {
		return nil
	}
	limits := widest(markets)
	var day grid
	var curves []netexport.Curve
	for _, plant := range plants {
		curves = append(curves, netexport.Jump(firstChoice(limits), 0, energy(plant.Order), limits))
	}
	feeds := make([][]feed, len(markets))
	for t := range markets {
		m, first := &markets[t], len(curves)
		curves = append(curves, m.downTo(limits.Floor)...)
		day.include(m.arcs, first)
		for p, plant := range plants {
			if zone, ok := m.zone(plant.Order.Zone); ok {
				arc := day.link(dispersed.Arc{From: p, To: first + zone, Capacity: min(plant.Order.Terms.MaxPower, energy(plant.Order))})
				feeds[t] = append(feeds[t], feed{arc, zone, &plant.Volumes[t]})
			}
		}
	}
	coupling, err := day.couple(ctx, curves)
	for t := 0; t < len(markets) && err == nil; t++ {
		err = markets[t].admit(ctx, feeds[t], coupling.Flows)
	}
	return err
}

// A feed is the arc from a reservoir to its zone in one period.
type feed struct {
	arc, zone int
	volume    *schemas.Power // in the plant's allocation
}

// admit puts the flows of a period's feeds into its market. If transport terms keep
// them from fitting together, each in turn gets as much of its own as fits.
func (m *market) admit(ctx context.Context, feeds []feed, flows []schemas.Power) error {
	for _, f := range feeds {
		*f.volume = flows[f.arc]
		m.add(f.zone, *f.volume)
	}
	if !m.transport {
		return nil
	}
	fits, err := m.fits(ctx, 0, 0)
	if fits || err != nil {
		return err
	}
	for _, f := range feeds {
		m.add(f.zone, -*f.volume)
	}
	for _, f := range feeds {
		if *f.volume, err = m.mostThatFits(ctx, f.zone, 0, *f.volume); err != nil {
			return err
		}
		m.add(f.zone, *f.volume)
	}
	return nil
}

func widest(markets []market) schemas.Limits {
	limits := markets[0].book.Limits
	for i := range markets {
		own := markets[i].book.Limits
		limits.Floor, limits.Cap = min(limits.Floor, own.Floor), max(limits.Cap, own.Cap)
	}
	return limits
}

// downTo returns the curves under a lower floor. Price-independent offers are then
// taken at one level in all periods, ahead of the reservoirs.
func (m *market) downTo(floor schemas.Price) []netexport.Curve {
	if floor == m.book.Limits.Floor {
		return m.curves
	}
	curves := slices.Clone(m.curves)
	for i, zone := range m.zones {
		if _, fixed := m.book.FixedPrices[zone.Zone]; !fixed {
			first := zone.Points[0]
			start := schemas.CurvePoint{Price: floor, Supply: first.Supply - first.SupplyStep, Demand: first.Demand}
			zone.Points = slices.Concat([]schemas.CurvePoint{start}, zone.Points)
			curves[i] = netexport.Of(&zone)
		}
	}
	return curves
}
