package blocks

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// A curve is a zone's net export, summed from its orders with no rounding. Its costs are
// therefore exact enough to bound the welfare of a trial to the tick.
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

// sum returns the curve as the model takes it.
func (c *curve) sum() daymodel.Curve {
	sum := daymodel.Curve{Start: c.volume, Cost: c.cost}
	slices.SortStableFunc(c.bends, func(a, b bend) int { return cmp.Compare(a.price, b.price) })
	var at bend
	for _, b := range c.bends {
		if at.linear > 0 && at.price < b.price {
			sum.Append(at.price, b.price, at.slope*(b.price-at.price))
		}
		sum.Append(b.price, b.price, b.jump)
		at.price = b.price
		at.slope += b.slope
		at.linear += b.linear
		if at.linear == 0 {
			at.slope = 0
		}
	}
	return sum
}

// curvesOf returns the curve of each zone-period of some books.
func (m *blockMarket) curvesOf(books []schemas.Book) []daymodel.Curve {
	curves := make([]curve, m.ZonePeriods())
	for i := range books {
		for j := range books[i].Orders {
			order := &books[i].Orders[j]
			curves[m.ZonePeriod(i, order.Zone)].add(order, books[i].Limits)
		}
	}
	sums := make([]daymodel.Curve, len(curves))
	for i := range curves {
		sums[i] = curves[i].sum()
	}
	return sums
}
