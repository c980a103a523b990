package splitting

import (
	"slices"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// setPrices finds each curve's lowest and highest price. Every equilibrium price
// supports every result of greatest welfare, so one result is enough: each curve
// bounds its own price, and the arcs pass those bounds on.
func (c *solution) setPrices() {
	curves := c.Curves
	c.Low = make([]schemas.Price, len(curves))
	c.High = make([]schemas.Price, len(curves))
	sloped := false
	for i := range curves {
		c.Low[i], c.High[i] = curves[i].RoundedPrices(c.Net[i])
		sloped = sloped || curves[i].Sloped()
	}
	c.spread()
	if sloped {
		c.sharpen()
	}
}

// spread tightens the bounds until they agree with the flows: where more could
// be sent, the receiver's price is no higher than the sender's.
func (c *solution) spread() {
	arcs, changed := c.Arcs, true
	atMost := func(cheap, dear int) {
		if c.Low[dear] < c.Low[cheap] {
			c.Low[dear] = c.Low[cheap]
			changed = true
		}
		if c.High[cheap] > c.High[dear] {
			c.High[cheap] = c.High[dear]
			changed = true
		}
	}
	visit := func(a int) {
		if c.Flows[a].Sent < arcs[a].Capacity {
			atMost(arcs[a].To, arcs[a].From)
		}
		if c.Flows[a].Sent > 0 {
			atMost(arcs[a].From, arcs[a].To)
		}
	}
	for changed {
		changed = false
		for a := range arcs { // from both ends, so that a chain takes few passes
			visit(a)
			visit(len(arcs) - 1 - a)
		}
	}
}

// sharpen removes the width that the bounds owe to rounded volumes. It takes the
// equilibrium nearest to where each area's unrounded curves cross, and holds every
// curve that stands on a linear piece to it.
func (c *solution) sharpen() {
	for _, area := range c.areas {
		members := make([]merit.Curve, len(area.members))
		var total schemas.Power
		for i, member := range area.members {
			members[i] = c.Curves[member]
			total += c.Net[member]
		}
		price := merit.NearestPrice(members, total)
		for _, member := range area.members {
			c.Low[member] = max(c.Low[member], min(price, c.High[member]))
		}
	}
	c.spread()
	for i, price := range slices.Clone(c.Low) {
		low, high, inside := c.Curves[i].Prices(c.Net[i])
		if inside {
			low, high = price, price
		}
		c.Low[i] = min(low, price)
		c.High[i] = max(high, price)
	}
	c.spread()
}
