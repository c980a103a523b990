package merit

import (
	"sort"

	"github.com/gridclear/gridclear/schemas"
)

// On a linear piece a result falls between ticks. Volumes are rounded to the tick
// at each price, so a shallow piece has the same volume over many prices. These
// functions find those prices, and the true one among them.

// RoundedPrices returns the lowest and highest price at which the zone's net
// export, rounded to the tick, can be net.
func (c *Curve) RoundedPrices(net schemas.Power) (low, high schemas.Price) {
	if !c.Sloped() {
		low, high, _ = c.Prices(net)
		return low, high
	}
	low = firstPrice(c.limits, func(p schemas.Price) bool { return c.At(At(p, Slope)) >= net })
	high = firstPrice(c.limits, func(p schemas.Price) bool { return c.At(At(p+1, AnySupply)) > net })
	return min(low, high), max(low, high)
}

// NearestPrice returns the lowest price at which the unrounded curves add up to
// total, to the nearest tick and halves upward.
func NearestPrice(curves []Curve, total schemas.Power) schemas.Price {
	return firstPrice(widest(curves), func(p schemas.Price) bool {
		whole, fraction := -total, 0.0
		for i := range curves {
			w, f := curves[i].belowHalfTick(p)
			whole += w
			fraction += f
		}
		return float64(whole)+fraction >= 0
	})
}

// belowHalfTick returns the net export just short of half a tick above the price,
// as a whole part and what a linear piece adds to it.
func (c *Curve) belowHalfTick(price schemas.Price) (schemas.Power, float64) {
	const almostHalf = 0.5 - 1e-6
	if !c.Sloped() || price < c.limits.Floor || price >= c.limits.Cap {
		return c.At(At(price, Slope)), 0
	}
	i := c.zone.Locate(price)
	from := &c.zone.Points[i]
	to := &c.zone.Points[i+1]
	along := (float64(price-from.Price) + almostHalf) / float64(to.Price-from.Price)
	return c.shift + after(from), float64(float64(before(to)-after(from)) * along)
}

// firstPrice returns the first price at which holds, or the cap.
func firstPrice(limits schemas.Limits, holds func(schemas.Price) bool) schemas.Price {
	return limits.Floor + schemas.Price(sort.Search(int(limits.Cap-limits.Floor), func(i int) bool {
		return holds(limits.Floor + schemas.Price(i))
	}))
}
