package hydro

import (
	"context"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/internal/balancing"
	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/internal/splitting"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// A periodMarket is one period's curves and links, and the hydro volume that stands in it.
type periodMarket struct {
	graph.Market
	// transport is set if any arc has a tariff, a slope or a loss.
	transport bool
	book      *schemas.Book
	zones     []schemas.Curve
	// outcome is that without any hydro volume. It may be nil.
	outcome *schemas.Outcome
	// held is the plants' volume in each zone. The market's curves include it.
	held []schemas.Power
	// stepped is set if every price changes only at a step of some curve.
	stepped bool
	// curtailed is each zone's price-independent supply that finds no buyer, whatever
	// the plants do. It is known only where there are transport terms.
	curtailed []schemas.Power
}

// couple returns an equilibrium, by the method that the arcs call for.
func couple(ctx context.Context, m graph.Market) (*graph.Equilibrium, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if m.Plain() {
		return splitting.Couple(ctx, m)
	}
	return balancing.Couple(ctx, m)
}

// firstChoice is the level just after the other price-independent supply.
func firstChoice(limits schemas.Limits) merit.Level {
	return merit.At(limits.Floor, merit.Reservoir)
}

// lastResort is the level at which only firm demand is left.
func lastResort(limits schemas.Limits) merit.Level { return merit.At(limits.Cap, merit.Slope) }

// open sets up a period's market, with no hydro volume in it yet.
func (m *periodMarket) open(ctx context.Context, period Period, plants []schemas.Order) (err error) {
	m.book = period.Book
	m.zones = period.Curves
	m.outcome = period.Outcome
	if m.zones == nil {
		m.zones, err = auction.Curves(m.book)
		if err != nil {
			return err
		}
	}
	m.Market, err = graph.New(m.zones, m.book.Links, m.book.FixedPrices)
	if err != nil {
		return err
	}
	m.transport = !m.Plain()
	m.held = make([]schemas.Power, len(m.zones))
	m.stepped = !m.transport && !slices.ContainsFunc(m.zones, func(c schemas.Curve) bool { return c.Sloped })

	// A fixed-price zone takes all that its links can bring, and now its own plants' volume too.
	for i := range plants {
		if price, fixed := m.book.FixedPrices[plants[i].Zone]; fixed {
			zone, _ := m.zone(plants[i].Zone)
			below, above := m.Curves[zone].Span()
			m.Curves[zone] = merit.Jump(merit.At(price, merit.Fixed), below-energy(&plants[i]), above, m.book.Limits)
		}
	}
	if m.transport {
		return m.findCurtailed(ctx, plants)
	}
	return nil
}

// unlimited is more than any order's energy, even in quarter hours.
const unlimited = 4*schemas.MaxPower + 1

// limit returns the most that a plant is tried at. A limit that its energy does not
// exceed is none: it must not cut what a step is said to need. But a fixed price has
// no end, and no step.
func (m *periodMarket) limit(plant *schemas.Order) schemas.Power {
	_, fixed := m.book.FixedPrices[plant.Zone]
	if fixed || plant.Terms.MaxPower < energy(plant) {
		return min(plant.Terms.MaxPower, energy(plant))
	}
	return unlimited
}

// zone finds a zone's curve. A zone without orders or links may have none.
func (m *periodMarket) zone(name string) (int, bool) {
	return slices.BinarySearchFunc(m.zones, name, func(c schemas.Curve, name string) int { return strings.Compare(c.Zone, name) })
}

// add puts volume into a zone, or takes it out again.
func (m *periodMarket) add(zone int, volume schemas.Power) {
	m.held[zone] += volume
	m.Curves[zone] = m.Curves[zone].Plus(volume)
}

// carries returns how much more volume, up to most, a zone takes before its price
// falls below a level, where arcs have only capacities.
//
// With every zone at the level, a maximum flow serves what deficits it can. Those
// that the zone can still reach are then the answer, whatever the links let the
// other zones' prices be: the zones that are cheaper than a level are one side of a
// minimum cut at that level.
func (m *periodMarket) carries(network *maxflow.Network, zone int, level merit.Level, most schemas.Power) schemas.Power {
	plant := len(m.Curves)
	network.Reset(plant + 1)
	network.Add(plant, zone, int64(most))
	for _, arc := range m.Arcs {
		network.Add(arc.From, arc.To, int64(arc.Capacity))
	}
	for i := range m.Curves {
		network.Supply(i, int64(m.Curves[i].At(level)))
	}
	network.Carry()
	network.Supply(plant, int64(most))
	network.Carry()
	return schemas.Power(network.Flow(0))
}

// quote returns a zone's price with more volume in it, and whether it is idle.
func (m *periodMarket) quote(ctx context.Context, zone int, volume schemas.Power) (price schemas.Price, idle bool, err error) {
	if m.outcome != nil && volume == 0 && sum(m.held) == 0 {
		z := &m.outcome.Zones[zone]
		return z.Price, z.Status == schemas.StatusNoTrade, ctx.Err()
	}
	m.add(zone, volume)
	defer m.add(zone, -volume)
	c, err := couple(ctx, m.Market)
	if err != nil {
		return 0, false, err
	}
	return m.book.PriceRule.Pick(c.Low[zone], c.High[zone]), volume == 0 && m.idle(zone, c), nil
}

// idle reports whether a zone has no published price in an equilibrium, because
// nothing trades there or in any zone linked to it.
func (m *periodMarket) idle(zone int, c *graph.Equilibrium) bool {
	if c.Net[zone] != 0 {
		return false
	}
	// The status needs to know only whether each zone trades, and not how much.
	outcome := schemas.Outcome{Zones: make([]schemas.ZoneOutcome, len(m.zones))}
	for i := range m.zones {
		z := &outcome.Zones[i]
		supply, demand := merit.Volumes(&m.zones[i], merit.At(c.Low[i], merit.Fixed))
		_, fixed := m.book.FixedPrices[m.zones[i].Zone]
		supply += m.held[i]
		if fixed || min(supply, demand) > 0 {
			z.Sold = supply
			z.Bought = demand
		}
		z.External = c.Net[i]
	}
	graph.SetStatus(&outcome, m.zones, m.Arcs)
	return outcome.Zones[zone].Status == schemas.StatusNoTrade
}
