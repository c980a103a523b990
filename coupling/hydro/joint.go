package hydro

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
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
	var day zonal.Market
	for _, plant := range plants {
		day.Curves = append(day.Curves, netexport.Jump(auction.At(limits.Floor, auction.Reservoir), 0, energy(plant.Order), limits))
	}
	type feed struct{ arc, plant, period, zone int }
	var feeds []feed
	for t := range markets {
		m, first := &markets[t], len(day.Curves)
		day.Curves = append(day.Curves, m.downTo(limits.Floor)...)
		for _, arc := range m.Arcs {
			arc.From, arc.To = first+arc.From, first+arc.To
			day.Arcs = append(day.Arcs, arc)
		}
		for p, plant := range plants {
			if zone, ok := m.zone(plant.Order.Zone); ok {
				feeds = append(feeds, feed{len(day.Arcs), p, t, zone})
				day.Arcs = append(day.Arcs, zonal.Arc{From: p, To: first + zone, Capacity: min(limit(plant.Order), energy(plant.Order))})
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	coupling, err := zonal.Couple(day.Curves, day.Arcs)
	if err != nil {
		return err
	}
	for _, f := range feeds {
		plants[f.plant].Volumes[f.period] = coupling.Flows[f.arc]
		markets[f.period].add(f.zone, coupling.Flows[f.arc])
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
		return m.Curves
	}
	curves := slices.Clone(m.Curves)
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
