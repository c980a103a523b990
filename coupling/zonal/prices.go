package zonal

import (
	"slices"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// setPrices finds each curve's lowest and highest price. Every equilibrium price
// supports every result of greatest welfare, so one result is enough: each curve
// bounds its own price, and the arcs pass those bounds on.
func (c *Coupling) setPrices(curves []netexport.Curve, arcs []Arc) {
	c.Low, c.High = make([]schemas.Price, len(curves)), make([]schemas.Price, len(curves))
	sloped := false
	for i := range curves {
		c.Low[i], c.High[i] = curves[i].RoundedPrices(c.Net[i])
		sloped = sloped || curves[i].Sloped()
	}
	c.spread(arcs)
	if sloped {
		c.sharpen(curves, arcs)
	}
}

// spread tightens the bounds until they agree with the flows: where more could
// be sent, the receiver's price is no higher than the sender's.
func (c *Coupling) spread(arcs []Arc) {
	changed := true
	atMost := func(cheap, dear int) {
		if c.Low[dear] < c.Low[cheap] {
			c.Low[dear], changed = c.Low[cheap], true
		}
		if c.High[cheap] > c.High[dear] {
			c.High[cheap], changed = c.High[dear], true
		}
	}
	visit := func(a int) {
		if c.Flows[a] < arcs[a].Capacity {
			atMost(arcs[a].To, arcs[a].From)
		}
		if c.Flows[a] > 0 {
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
func (c *Coupling) sharpen(curves []netexport.Curve, arcs []Arc) {
	for _, area := range c.Areas {
		members := make([]netexport.Curve, len(area.Members))
		var total schemas.Power
		for i, member := range area.Members {
			members[i] = curves[member]
			total += c.Net[member]
		}
		price := netexport.NearestPrice(members, total)
		for _, member := range area.Members {
			c.Low[member] = max(c.Low[member], min(price, c.High[member]))
		}
	}
	c.spread(arcs)
	for i, price := range slices.Clone(c.Low) {
		low, high, inside := curves[i].Prices(c.Net[i])
		if inside {
			low, high = price, price
		}
		c.Low[i], c.High[i] = min(low, price), max(high, price)
	}
	c.spread(arcs)
}
