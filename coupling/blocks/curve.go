package blocks

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// fineTicks sets how finely a linear piece is cut into steps: one for each tick within so
// many ticks of the expected price, and one for that share of the distance beyond.
const fineTicks = 32

// A curve is a volume that rises with the price: a net export, or a link's flow.
type curve struct {
	// volume and cost are those below every price.
	volume, cost float64
	bends        []bend
}

// A bend is a price at which a curve jumps, or its slope changes.
type bend struct {
	price, jump, slope float64
	// linear is the change in the number of linear pieces, which tells when slopes cancel.
	linear int
}

// rise adds volume that comes evenly between two prices, or all at one.
func (c *curve) rise(from, to, volume float64) {
	if from == to {
		c.bends = append(c.bends, bend{price: from, jump: volume})
	} else if volume > 0 {
		slope := volume / (to - from)
		c.bends = append(c.bends, bend{price: from, slope: slope, linear: 1}, bend{price: to, slope: -slope, linear: -1})
	}
}

// add adds an order to a net export curve. A bid is bought, and then sold back.
func (c *curve) add(order *schemas.Order, limits schemas.Limits) {
	for _, step := range order.Steps {
		if order.Side == schemas.Buy || step.Pricing == schemas.Firm {
			c.volume += float64(sign(order.Side) * step.Quantity)
			c.cost += float64(sign(order.Side)) * step.Worth(step.Quantity, order.Side, limits).Float()
		}
		from, to := step.Price, step.Price
		switch step.Pricing {
		case schemas.Firm:
			continue
		case schemas.AnyPrice:
			from = limits.Of(order.Side)
			to = limits.Of(order.Side)
		case schemas.Linear:
			from = min(from, step.PriceTo)
			to = max(to, step.PriceTo)
		}
		c.rise(float64(from), float64(to), float64(step.Quantity))
	}
}

// A chord is a part of a linear piece that the relaxation takes as one step, at its mean price.
type chord struct{ from, to, slope float64 }

// staircase returns the cost of the curve's volume, and the chords in it.
func (c *curve) staircase(expected float64) (simplex.Cost, []chord) {
	cost := simplex.Cost{Breaks: []float64{c.volume}, Start: c.cost}
	add := func(price, volume float64) {
		last := len(cost.Slopes)
		if last > 0 && cost.Slopes[last-1] == price {
			cost.Breaks[last] += volume
		} else if volume > 0 {
			cost.Slopes = append(cost.Slopes, price)
			cost.Breaks = append(cost.Breaks, cost.Breaks[last]+volume)
		}
	}
	slices.SortStableFunc(c.bends, func(a, b bend) int { return cmp.Compare(a.price, b.price) })
	var chords []chord
	var at bend
	for _, b := range c.bends {
		for at.linear > 0 && at.price < b.price {
			to := min(b.price, math.Floor(at.price+max(1, math.Abs(at.price-expected)/fineTicks)))
			add((at.price+to)/2, at.slope*(to-at.price))
			chords = append(chords, chord{at.price, to, at.slope})
			at.price = to
		}
		add(b.price, b.jump)
		at.price = b.price
		at.slope += b.slope
		at.linear += b.linear
		if at.linear == 0 {
			at.slope = 0
		}
	}
	if len(cost.Slopes) == 0 {
		cost.Slopes = []float64{0}
		cost.Breaks = append(cost.Breaks, c.volume)
	}
	return cost, chords
}

// overlooked returns how much more a curve earns at a price than its staircase does.
func overlooked(chords []chord, price float64) float64 {
	i := sort.Search(len(chords), func(i int) bool { return chords[i].to > price })
	if i == len(chords) {
		return 0
	}
	within := max(0, min(price-chords[i].from, chords[i].to-price))
	return chords[i].slope * within * within / 2
}
