package hydro

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// A turn spreads one plant's volume, with the other plants held.
type turn struct {
	ctx   context.Context
	plant *Allocation
	rule  schemas.HydroRule

	outlets []*outlet
	// group holds the outlets that the steps have reached, in order of period, and
	// price is the highest that any with room has.
	group []*outlet
	price schemas.Price
	// next is the price that the volume left cannot take the group to.
	next schemas.Price
	left schemas.Power

	network maxflow.Network
	err     error
}

// newTurn takes the plant's volume out of the markets, and surveys them.
func newTurn(ctx context.Context, markets []periodMarket, plant *Allocation, rule schemas.HydroRule) *turn {
	t := &turn{ctx: ctx, plant: plant, rule: rule}
	for i := range markets {
		zone, ok := markets[i].zone(plant.Order.Zone)
		if ok && t.err == nil {
			markets[i].add(zone, -plant.Volumes[i])
			o := &outlet{turn: t, market: &markets[i], index: i, zone: zone}
			o.survey(markets[i].limit(plant.Order))
			t.outlets = append(t.outlets, o)
		}
	}
	return t
}

// fail notes the first error. The turn then runs out on figures that mean nothing.
func (t *turn) fail(err error) { t.err = cmp.Or(t.err, err) }

// run spreads the volume, and puts it back into the markets.
func (t *turn) run() error {
	for t.err == nil {
		t.spread()
		if t.confirm() {
			break
		}
	}
	for _, o := range t.outlets {
		t.plant.Volumes[o.index] = o.volume
		o.market.add(o.zone, o.volume)
	}
	t.plant.Unplaced = t.left
	return t.err
}

// spread starts from no volume, takes the steps, and spends the rest.
func (t *turn) spread() {
	t.left = energy(t.plant.Order)
	t.plant.Steps = nil
	for _, o := range t.outlets {
		o.volume = 0
		o.recorded = 0
		t.give(o, o.least)
	}
	if t.left < 0 {
		t.fail(netexport.ErrFirmVolume)
		return
	}
	t.record(Forced, 0)
	waiting := t.candidates()
	if len(waiting) == 0 {
		return
	}
	t.descend(waiting, func(reached schemas.Price) { t.record(Whole, reached) })
	rules[t.rule](t)
	// Where results fall between ticks, rounding can make a price rise with the
	// volume, and a rule leave some. Nothing is unplaced while there is room.
	t.giveEach(waiting, equalParts(t.left, rooms(waiting)))
	t.record(Rest, highest(t.moved()))
}

// descend takes the group down to the price of each waiting period, for as long as
// the volume lasts. A period that falls past its target causes a further step, to
// its own price. Those need not be retraced: whatever they do, they end with each
// period at the least volume that reaches the waiting one's price.
func (t *turn) descend(waiting []*outlet, stepped func(schemas.Price)) {
	slices.SortStableFunc(waiting, func(a, b *outlet) int { return cmp.Compare(b.top, a.top) })
	t.group = nil
	for {
		t.price = waiting[0].top
		for len(waiting) > 0 && waiting[0].top == t.price {
			t.group = append(t.group, waiting[0])
			waiting = waiting[1:]
		}
		t.group = withRoom(t.group)
		slices.SortFunc(t.group, func(a, b *outlet) int { return a.index - b.index })
		if len(waiting) == 0 {
			t.next = bottom
			return
		}
		t.next = waiting[0].top
		if !t.step(t.group, t.next) {
			return
		}
		stepped(t.next)
	}
}

// bottom is below every floor. A step to it needs all the room that there is.
const bottom = -schemas.MaxPrice - 1

// step takes the outlets to the target, or as near as each has room for. If the
// volume left cannot do that, it does nothing and reports so.
func (t *turn) step(outlets []*outlet, target schemas.Price) bool {
	parts := needs(outlets, target)
	if sum(parts) > t.left {
		return false
	}
	if t.rule == schemas.HydroWelfare {
		// The steps only retrace the way to the joint solution. A published price can
		// need one tick more than that has.
		for i, o := range outlets {
			parts[i] = min(parts[i], t.shortOfJoint(o))
		}
	}
	t.giveEach(outlets, parts)
	return true
}

// shortOfJoint returns what an outlet lacks of its volume in the joint solution.
func (t *turn) shortOfJoint(o *outlet) schemas.Power {
	return max(0, min(t.plant.Volumes[o.index], o.most)-o.volume)
}

func (t *turn) give(o *outlet, volume schemas.Power) {
	o.volume += volume
	t.left -= volume
}

func (t *turn) giveEach(outlets []*outlet, parts []schemas.Power) {
	for i, o := range outlets {
		t.give(o, parts[i])
	}
}

// moved returns the outlets that have had volume since the last step.
func (t *turn) moved() []*outlet {
	return slices.DeleteFunc(slices.Clone(t.outlets), func(o *outlet) bool { return o.volume == o.recorded })
}

// record makes a step of what has been given since the last, if anything has.
func (t *turn) record(kind StepKind, to schemas.Price) {
	step := Step{Kind: kind}
	if kind != Forced {
		step.From = t.price
		step.To = to
	}
	for _, o := range t.moved() {
		step.Periods = append(step.Periods, o.market.book.Period)
		step.Volume += o.volume - o.recorded
		o.recorded = o.volume
	}
	if step.Volume > 0 {
		t.plant.Steps = append(t.plant.Steps, step)
	}
}

// highest returns the highest price that any of the outlets has now.
func highest(outlets []*outlet) schemas.Price {
	price := bottom
	for _, o := range outlets {
		price = max(price, o.price(o.volume))
	}
	return price
}

func withRoom(outlets []*outlet) []*outlet {
	return slices.DeleteFunc(slices.Clone(outlets), func(o *outlet) bool { return o.room() == 0 })
}

func rooms(outlets []*outlet) []schemas.Power { return needs(outlets, bottom) }

// needs returns what each outlet takes in a step to the target.
func needs(outlets []*outlet, target schemas.Price) []schemas.Power {
	parts := make([]schemas.Power, len(outlets))
	for i, o := range outlets {
		parts[i] = min(o.need(target), o.room())
	}
	return parts
}

func sum(parts []schemas.Power) (total schemas.Power) {
	for _, part := range parts {
		total += part
	}
	return total
}
