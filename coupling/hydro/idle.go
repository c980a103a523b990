package hydro

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// candidates returns the outlets that the steps may reach.
//
// An idle period has no price to bring down, and volume would give it one. So it
// takes part only if the others cannot take all, or if welfare is what counts.
func (t *turn) candidates() []*outlet {
	var priced, idle []*outlet
	for _, o := range withRoom(t.outlets) {
		if o.idle {
			idle = append(idle, o)
		} else {
			priced = append(priced, o)
		}
	}
	switch overflow := t.left - sum(rooms(priced)); {
	case t.rule == schemas.HydroWelfare:
	case overflow <= 0:
		idle = nil
	case t.rule == schemas.HydroLevel && overflow < sum(rooms(idle)):
		idle = t.fewestToWake(priced, idle, overflow)
	}
	return append(priced, idle...)
}

// maxWakings bounds the sets of idle periods that are tried. It is enough for all
// that matter among ten periods, of which there are at most 10 choose 5.
const maxWakings = 252

// fewestToWake returns the idle outlets that take the overflow with the lowest peak,
// and the fewest periods at it. One more than is needed never helps. Which to take
// is a knapsack problem, so sets are tried, from those that end cheapest.
func (t *turn) fewestToWake(priced, idle []*outlet, overflow schemas.Power) (best []*outlet) {
	slices.SortStableFunc(idle, func(a, b *outlet) int {
		return cmp.Or(cmp.Compare(a.price(a.most), b.price(b.most)), cmp.Compare(b.most, a.most))
	})
	var lowest peak
	tried := 0
	var try func(woken, others []*outlet)
	try = func(woken, others []*outlet) {
		switch room := sum(rooms(woken)); {
		case tried == maxWakings || t.err != nil || room+sum(rooms(others)) < overflow:
		case room < overflow:
			try(append(slices.Clip(woken), others[0]), others[1:])
			try(woken, others[1:])
		default:
			reached := t.rehearse(slices.Concat(priced, woken))
			if tried == 0 || reached.below(lowest) {
				best = woken
				lowest = reached
			}
			tried++
		}
	}
	try(nil, idle)
	return best
}

// A peak is the highest published price, and the number of periods at it.
type peak struct {
	price schemas.Price
	count int
}

func (p peak) below(q peak) bool { return p.price < q.price || p.price == q.price && p.count < q.count }

// rehearse returns the peak that levelling over some outlets leaves, and undoes it.
func (t *turn) rehearse(outlets []*outlet) peak {
	trial := turn{rule: t.rule, left: t.left}
	trial.descend(outlets, func(schemas.Price) {})
	trial.level()

	trading := slices.DeleteFunc(slices.Clone(t.outlets), func(o *outlet) bool { return o.idle && o.volume == 0 })
	p := peak{price: highest(trading)}
	for _, o := range trading {
		if o.price(o.volume) == p.price {
			p.count++
		}
		o.volume = o.least
	}
	return p
}
