package hydro

import (
	"context"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// A market is one period's curves and links, and the hydro volume that stands in it.
type market struct {
	zonal.Market
	book  *schemas.Book
	zones []schemas.Curve
	// held is the plants' volume in each zone. Curves include it.
	held []schemas.Power
	// stepped is set if every price changes only at a step of some curve.
	stepped bool
}

func newMarket(period Period, plants []schemas.Order) market {
	m := market{
		Market: zonal.NewMarket(period.Book, period.Curves), book: period.Book, zones: period.Curves,
		held:    make([]schemas.Power, len(period.Curves)),
		stepped: !slices.ContainsFunc(period.Curves, func(c schemas.Curve) bool { return c.Sloped }),
	}
	// A fixed-price zone takes all that its links can bring, and now its own plants' volume too.
	for i := range plants {
		if price, fixed := m.book.FixedPrices[plants[i].Zone]; fixed {
			zone, _ := m.zone(plants[i].Zone)
			level, more := auction.At(price, auction.Fixed), limit(&plants[i])
			m.Curves[zone] = netexport.Jump(level, m.Curves[zone].At(level)-more, m.Curves[zone].At(level+1), m.book.Limits)
		}
	}
	return m
}

// zone finds a zone's curve. A zone without orders or links may have none.
func (m *market) zone(name string) (int, bool) {
	return slices.BinarySearchFunc(m.zones, name, func(c schemas.Curve, name string) int { return strings.Compare(c.Zone, name) })
}

// add puts volume into a zone, or takes it out again.
func (m *market) add(zone int, volume schemas.Power) {
	m.held[zone] += volume
	m.Curves[zone] = m.Curves[zone].Plus(volume)
}

// try returns the equilibrium with more volume in a zone.
func (m *market) try(ctx context.Context, zone int, volume schemas.Power) (*zonal.Coupling, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m.add(zone, volume)
	defer m.add(zone, -volume)
	return zonal.Couple(m.Curves, m.Arcs)
}

// takes returns how much more volume, up to most, a zone takes before its price
// falls below a level. This is the market's residual demand at that zone.
//
// With every zone at the level, a maximum flow serves what deficits it can. Those
// that the zone can still reach are then the answer, whatever the links let the
// other zones' prices be (Gallo, Grigoriadis and Tarjan, 1989).
func (m *market) takes(network *maxflow.Network, zone int, level auction.Level, most schemas.Power) schemas.Power {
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

// idle reports whether a zone has no published price in an equilibrium, because
// nothing trades there or in any zone linked to it.
func (m *market) idle(zone int, c *zonal.Coupling) bool {
	if c.Net[zone] != 0 {
		return false
	}
	// The status needs to know only whether each zone trades, and not how much.
	outcome := schemas.Outcome{Zones: make([]schemas.ZoneOutcome, len(m.zones))}
	for i := range m.zones {
		z := &outcome.Zones[i]
		supply, demand := auction.Volumes(&m.zones[i], auction.At(c.Low[i], auction.Fixed))
		_, fixed := m.book.FixedPrices[m.zones[i].Zone]
		if supply += m.held[i]; fixed || min(supply, demand) > 0 {
			z.Sold, z.Bought = supply, demand
		}
		z.External = c.Net[i]
	}
	zonal.SetStatus(&outcome, m.zones, m.Arcs)
	return outcome.Zones[zone].Status == schemas.StatusNoTrade
}
