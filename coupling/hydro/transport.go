package hydro

import (
	"context"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// Where arcs have transport terms, zones do not share a level, and volumes fall
// between ticks. A plant that sells at the floor can then undercut price-independent
// supply that is further from the buyers, and a rounded volume can be a tick too
// many or too few. Closing a loop that burns power can even leave a volume with no
// buyer, though a greater one has. So bounds and results are verified by clearing.

// An offer is volume for sale in a zone.
type offer struct {
	zone   int
	volume schemas.Power
}

// sell returns the equilibrium with some offers at one level. Their curves follow
// the zones'.
func (m *periodMarket) sell(ctx context.Context, level merit.Level, offers ...offer) (*graph.Equilibrium, error) {
	g := graph.Market{Curves: slices.Clip(m.Curves), Arcs: slices.Clip(m.Arcs)}
	for _, o := range offers {
		g.Arcs = append(g.Arcs, graph.Arc{From: len(g.Curves), To: o.zone, Capacity: o.volume})
		g.Curves = append(g.Curves, merit.Jump(level, 0, o.volume, m.book.Limits))
	}
	return couple(ctx, g)
}

// findCurtailed notes the price-independent supply that is curtailed when the plants
// give only what firm demand must have.
func (m *periodMarket) findCurtailed(ctx context.Context, plants []schemas.Order) error {
	var offers []offer
	for i := range plants {
		if zone, ok := m.zone(plants[i].Zone); ok {
			offers = append(offers, offer{zone, energy(&plants[i])})
		}
	}
	c, err := m.sell(ctx, lastResort(m.book.Limits), offers...)
	if err == nil {
		m.curtailed = m.curtailedIn(c)
	}
	return err
}

func (m *periodMarket) curtailedIn(c *graph.Equilibrium) []schemas.Power {
	curtailed := make([]schemas.Power, len(m.Curves))
	for i := range curtailed {
		curtailed[i] = max(0, m.Curves[i].At(firstChoice(m.book.Limits))-c.Net[i])
	}
	return curtailed
}

// fits reports whether the market balances with more volume in a zone, and with no
// more price-independent supply curtailed than it must have.
func (m *periodMarket) fits(ctx context.Context, zone int, volume schemas.Power) (bool, error) {
	m.add(zone, volume)
	defer m.add(zone, -volume)
	c, err := couple(ctx, m.Market)
	if errors.Is(err, netexport.ErrFirmVolume) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	for i, curtailed := range m.curtailedIn(c) {
		// What is curtailed anyway may be rounded to either side.
		anyway := m.curtailed[i]
		if curtailed > anyway+min(anyway, 1) {
			return false, nil
		}
	}
	return true, nil
}

// mostThatFits returns the greatest volume that fits, from most down, or else least.
func (m *periodMarket) mostThatFits(ctx context.Context, zone int, least, most schemas.Power) (schemas.Power, error) {
	volume := most
	over := most + 1 // the least that is known not to fit
	for over > least+1 {
		fits, err := m.fits(ctx, zone, volume)
		switch {
		case err != nil:
			return least, err
		case fits:
			least = volume
		default:
			over = volume
		}
		volume = least + (over-least)/2
		if over == most {
			volume = most - 1 // rounding is the likeliest cause
		}
	}
	return least, nil
}

// trim narrows an outlet's bounds to volumes that fit. If not even the least does,
// the outlet keeps the volume that it had before the turn.
func (o *outlet) trim() {
	ctx := o.turn.ctx
	m := o.market
	for _, least := range []schemas.Power{o.least, min(o.least+1, o.most)} {
		fits, err := m.fits(ctx, o.zone, least)
		o.turn.fail(err)
		if fits {
			o.least = least
			o.most, err = m.mostThatFits(ctx, o.zone, least, o.most)
			o.turn.fail(err)
			return
		}
	}
	o.least = o.turn.plant.Volumes[o.index]
	o.most = o.least
}

// confirm reports whether the turn's volumes fit. Where one does not, it lowers the
// outlet's bound, and the turn is to be taken again.
func (t *turn) confirm() bool {
	confirmed := true
	for _, o := range t.outlets {
		if o.market.transport && o.least < o.volume && o.volume < o.most {
			most, err := o.market.mostThatFits(t.ctx, o.zone, o.least, o.volume)
			t.fail(err)
			if most < o.volume {
				o.most = most
				confirmed = false
			}
		}
	}
	return confirmed
}
