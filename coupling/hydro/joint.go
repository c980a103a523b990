package hydro

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// solveJointly puts the plants' volume where welfare is greatest. It couples the
// whole day as one market, in which a reservoir is one more node that sells through
// a link to its zone in every period. A reservoir sells just after the other
// price-independent offers, so it places all that it can without displacing them.
func solveJointly(ctx context.Context, markets []periodMarket, plants []Allocation) error {
	if len(markets) == 0 {
		return nil
	}
	limits := markets[0].book.Limits
	curves := len(plants)
	arcs := 0
	for i := range markets {
		limits = limits.Union(markets[i].book.Limits)
		curves += len(markets[i].Curves)
		arcs += len(markets[i].Arcs) + len(plants)
	}
	day := graph.Market{Curves: make([]merit.Curve, 0, curves), Arcs: make([]graph.Arc, 0, arcs)}
	for _, plant := range plants {
		day.Curves = append(day.Curves, merit.Jump(firstChoice(limits), 0, energy(plant.Order), limits))
	}
	feeds := make([][]feed, len(markets))
	for t := range markets {
		m := &markets[t]
		first := len(day.Curves)
		day.Curves = append(day.Curves, m.downTo(limits.Floor)...)
		for _, arc := range m.Arcs {
			arc.From += first
			arc.To += first
			day.Arcs = append(day.Arcs, arc)
		}
		for p, plant := range plants {
			if zone, ok := m.zone(plant.Order.Zone); ok {
				feeds[t] = append(feeds[t], feed{len(day.Arcs), zone, &plant.Volumes[t]})
				most := min(plant.Order.Terms.MaxPower, energy(plant.Order))
				day.Arcs = append(day.Arcs, graph.Arc{From: p, To: first + zone, Capacity: most})
			}
		}
	}
	equilibrium, err := couple(ctx, day)
	if err != nil {
		return err
	}
	for t := range markets {
		if err := markets[t].admit(ctx, feeds[t], equilibrium.Flows); err != nil {
			return err
		}
	}
	return nil
}

// A feed is the arc from a reservoir to its zone in one period.
type feed struct {
	arc, zone int
	volume    *schemas.Power // in the plant's allocation
}

// admit puts the flows of a period's feeds into its market. If transport terms keep
// them from fitting together, each in turn gets as much of its own as fits.
func (m *periodMarket) admit(ctx context.Context, feeds []feed, flows []schemas.Flow) error {
	for _, f := range feeds {
		*f.volume = flows[f.arc].Sent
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
		*f.volume, err = m.mostThatFits(ctx, f.zone, 0, *f.volume)
		if err != nil {
			return err
		}
		m.add(f.zone, *f.volume)
	}
	return nil
}

// downTo returns the curves under a lower floor. Price-independent offers are then
// taken at one level in all periods, ahead of the reservoirs.
func (m *periodMarket) downTo(floor schemas.Price) []merit.Curve {
	if floor == m.book.Limits.Floor {
		return m.Curves
	}
	curves := slices.Clone(m.Curves)
	for i, zone := range m.zones {
		if _, fixed := m.book.FixedPrices[zone.Zone]; !fixed {
			first := zone.Points[0]
			start := schemas.CurvePoint{Price: floor, Supply: first.Supply - first.SupplyStep, Demand: first.Demand}
			zone.Points = slices.Concat([]schemas.CurvePoint{start}, zone.Points)
			curves[i] = merit.NetExport(&zone)
		}
	}
	return curves
}
