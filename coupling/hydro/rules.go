package hydro

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// rules spend the volume that cannot take the group to the next price.
var rules = map[schemas.HydroRule]func(*turn){
	schemas.HydroLevel:        (*turn).level,
	schemas.HydroWelfare:      (*turn).welfare,
	schemas.HydroEqual:        (*turn).equal,
	schemas.HydroProportional: (*turn).proportional,
}

// level brings the group to the lowest common price that it can reach; then takes
// as many periods as it can below that, the cheapest first and the earliest on
// ties; and gives what is left to those still highest, in equal parts.
//
// Each period's price depends on its own volume alone and never rises with it. So
// no allocation has a lower peak, or fewer periods at this one.
func (t *turn) level() {
	if t.step(t.group, bottom) {
		return
	}
	floor := t.price
	for _, o := range t.group {
		floor = min(floor, o.market.book.Limits.Floor)
	}
	reached := t.price
	missed := max(t.next, floor-1)
	for reached-missed > 1 {
		middle := missed + (reached-missed)/2
		if t.step(t.group, middle) {
			reached = middle
		} else {
			missed = middle
		}
	}

	costs := make([]schemas.Power, len(t.group))
	cheapestFirst := make([]int, len(t.group))
	for i, o := range t.group {
		costs[i] = o.need(missed)
		cheapestFirst[i] = i
	}
	slices.SortStableFunc(cheapestFirst, func(i, j int) int { return cmp.Compare(costs[i], costs[j]) })
	for _, i := range cheapestFirst {
		o := t.group[i]
		if costs[i] <= min(t.left, o.room()) {
			t.give(o, costs[i])
		}
	}
	t.giveEach(t.group, equalParts(t.left, needs(t.group, missed)))
}

// welfare completes the joint solution.
func (t *turn) welfare() {
	for _, o := range t.outlets {
		t.give(o, min(t.left, t.shortOfJoint(o)))
	}
}

// equal gives the dearest periods equal parts.
func (t *turn) equal() {
	dearest, _ := t.lastStep()
	t.giveEach(dearest, equalParts(t.left, rooms(dearest)))
}

// proportional gives the dearest periods each the same share of what it needs for the next step.
func (t *turn) proportional() {
	dearest, target := t.lastStep()
	parts := needs(dearest, target)
	t.giveEach(dearest, share.ProRata(min(t.left, sum(parts)), parts))
}

// lastStep takes the steps that remain between the group's own prices. It returns
// the periods and the target of the first that the volume left cannot finish.
func (t *turn) lastStep() (outlets []*outlet, target schemas.Price) {
	for t.err == nil {
		open := withRoom(t.group)
		price := highest(open)
		outlets = nil
		target = t.next
		for _, o := range open {
			own := o.price(o.volume)
			if own == price {
				outlets = append(outlets, o)
			} else {
				target = max(target, own)
			}
		}
		before := t.left
		stepped := target != bottom && t.step(outlets, target)
		if !stepped || t.left == before {
			t.record(Whole, price)
			t.price = price
			break
		}
	}
	return outlets, target
}

// equalParts divides as much of total as fits into parts that are equal but for
// their limits. Leftover ticks go to the earliest.
func equalParts(total schemas.Power, limits []schemas.Power) []schemas.Power {
	each := total
	sharers := schemas.Power(len(limits))
	for _, limit := range slices.Sorted(slices.Values(limits)) {
		each = total / sharers
		if limit > each {
			break
		}
		total -= limit
		sharers--
	}
	parts := make([]schemas.Power, len(limits))
	total -= each * sharers
	for i, limit := range limits {
		parts[i] = min(limit, each)
		if limit > each && total > 0 {
			parts[i]++
			total--
		}
	}
	return parts
}
