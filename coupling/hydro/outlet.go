package hydro

import (
	"errors"
	"slices"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// An outlet is one period as one plant sees it: a published price that never rises
// with the plant's volume. Its methods leave their errors in the turn.
type outlet struct {
	turn   *turn
	market *periodMarket
	index  int // among the periods
	zone   int

	// least is what firm demand must have, and most what the plant can give without
	// displacing price-independent supply.
	least, most schemas.Power
	// top is the price at the least volume. An idle period has none, and top is
	// then the price at which it would begin to trade.
	top  schemas.Price
	idle bool

	// volume is what the plant gives so far, and recorded what the steps tell of it.
	volume, recorded schemas.Power
	// known holds the prices found so far, in order of volume.
	known []sample
}

type sample struct {
	volume schemas.Power
	price  schemas.Price
}

// survey finds the outlet's range and its starting price.
func (o *outlet) survey(limit schemas.Power) {
	limits := o.market.book.Limits
	o.most = o.takes(firstChoice(limits), limit)
	o.least = o.takes(lastResort(limits), o.most)
	if o.market.transport {
		o.trim()
	}
	var err error
	o.top, o.idle, err = o.market.quote(o.turn.ctx, o.zone, o.least)
	o.turn.fail(err)
	if o.idle && o.most > 0 {
		o.top = o.price(1)
	}
	o.known = slices.Insert(o.known, 0, sample{o.least, o.top})
}

func (o *outlet) room() schemas.Power { return o.most - o.volume }

// takes returns the volume, up to most, that the period takes before the price falls
// below a level. This is the market's residual demand in the plant's zone.
func (o *outlet) takes(level merit.Level, most schemas.Power) schemas.Power {
	m := o.market
	if !m.transport {
		return m.carries(&o.turn.network, o.zone, level, most)
	}
	c, err := m.sell(o.turn.ctx, level, offer{o.zone, most})
	if o.failed(err) {
		return 0
	}
	return c.Net[len(m.Curves)]
}

// failed reports whether a trial has no result. Volume without a buyer is no error
// of the turn's: it does not fit, and so is never confirmed.
func (o *outlet) failed(err error) bool {
	if !errors.Is(err, netexport.ErrFirmVolume) {
		o.turn.fail(err)
	}
	return err != nil
}

// price returns the published price at a volume from least to most.
func (o *outlet) price(volume schemas.Power) schemas.Price {
	at, found := slices.BinarySearchFunc(o.known, volume, func(s sample, volume schemas.Power) int { return int(s.volume - volume) })
	if !found {
		price, _, err := o.market.quote(o.turn.ctx, o.zone, volume)
		if o.failed(err) {
			price = o.market.book.Limits.Floor
		}
		o.known = slices.Insert(o.known, at, sample{volume, price})
	}
	return o.known[at].price
}

// need returns how much more volume takes the price to the target or below. If no
// volume does, it is one tick more than there is room for.
func (o *outlet) need(target schemas.Price) schemas.Power {
	if target < o.market.book.Limits.Floor {
		return o.room() + 1
	}
	// The answer lies above short, and no higher than enough.
	short := o.least - 1
	enough := o.most + 1
	for _, s := range o.known {
		if s.price <= target {
			enough = s.volume
			break
		}
		short = s.volume
	}
	if enough > max(short+1, o.volume) {
		enough = o.search(target, short, enough)
	}
	return max(0, enough-o.volume)
}

// search returns the least volume whose price is at most the target.
//
// At the edge, where the last order above the target has just gone, the zone's
// range of prices reaches across the target. With steps alone, the answer is
// therefore the edge or the next tick, as the price rule has it. On a slope, the
// published price is rounded, so the answer lies about half way to the edge of the
// next price. Those volumes are tried first, and bisection does what is left.
func (o *outlet) search(target schemas.Price, short, enough schemas.Power) schemas.Power {
	edge := o.takes(merit.At(target, merit.Slope), enough)
	probe := func(volumes ...schemas.Power) {
		for _, volume := range volumes {
			switch {
			case volume <= short || volume >= enough:
			case o.price(volume) <= target:
				enough = volume
			default:
				short = volume
			}
		}
	}
	if o.market.stepped {
		short = max(short, edge-1)
		enough = min(enough, edge+1)
	}
	probe(edge, edge+1, edge-1)
	if enough > short+1 {
		next := o.takes(merit.At(target+1, merit.Demand), enough)
		half := (edge + next) / 2
		probe(half+1, half-1, half+3, half-3, next-1)
	}
	for enough > short+1 {
		probe(short + (enough-short)/2)
	}
	return enough
}
