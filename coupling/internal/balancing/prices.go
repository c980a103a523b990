package balancing

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A price this little below a half tick is on it, and is rounded up: halfTickNoise, or
// relativeHalfTickNoise of the widest limit if that is more. That is above the noise of
// balancing, so equal prices are rounded alike.
const halfTickNoise, relativeHalfTickNoise = 1e-6, 10 * relativePriceNoise

// setPrices finds each curve's lowest and highest price.
//
// Every equilibrium's prices support every result of greatest welfare, so one
// result is enough. Each carrier then bounds one price by another, and the prices
// that obey all of them have a highest and a lowest. A price leaves its limits
// only where it must, and no further.
func (e *equilibrium) setPrices() {
	n := e.exact
	floors := make([]float64, n.ground)
	caps := make([]float64, n.ground)
	noise := halfTickNoise
	for i := range e.Curves {
		limits := e.Curves[i].Limits()
		floors[i] = float64(limits.Floor)
		caps[i] = float64(limits.Cap)
		noise = max(noise, relativeHalfTickNoise*max(caps[i], -floors[i]))
	}
	high := n.extreme(n.price, +1, caps)
	low := n.extreme(high, -1, floors)
	high = n.extreme(low, +1, caps)

	e.Low = make([]schemas.Price, n.ground)
	e.High = make([]schemas.Price, n.ground)
	for i := range e.Low {
		tick := func(price float64) schemas.Price {
			return schemas.Price(max(floors[i], min(caps[i], math.Floor(price+0.5+noise))))
		}
		e.Low[i] = tick(low[i])
		e.High[i] = tick(high[i])
	}
}

// A differenceConstraint says that a node's price can move by at most factor times the move of
// the price at another, plus slack.
type differenceConstraint struct {
	by            int32
	factor, slack float64
}

// extreme moves the prices of an equilibrium as far in a direction, +1 or −1, as
// the volumes and the limits allow. It is the method of Bellman and Ford.
func (n *network) extreme(price []float64, direction float64, limits []float64) []float64 {
	room := make([]float64, n.ground+1)
	tightest := make([]differenceConstraint, n.ground)
	queue := []int32{n.ground}
	queued := make([]bool, n.ground+1)
	enqueue := func(node int32) {
		if !queued[node] {
			queue = append(queue, node)
			queued[node] = true
		}
	}
	for node := range n.ground {
		room[node] = max(0, direction*(limits[node]-price[node]))
		tightest[node].by = n.ground
		enqueue(node)
	}
	for visits := int32(1); len(queue) > 0; visits++ {
		node := queue[0]
		queue = queue[1:]
		queued[node] = false
		for _, i := range n.at(node) {
			c := &n.carriers[i]
			far := c.far(node)
			if far == n.ground {
				break
			}
			b, binds := c.boundOn(far, price, direction)
			if most := b.factor*room[node] + b.slack; binds && most < room[far]*(1-relativePriceNoise)-priceNoise {
				room[far] = most
				tightest[far] = b
				enqueue(far)
			}
		}
		if visits%(n.ground+1) == 0 {
			shortenCycles(room, tightest, enqueue)
		}
	}
	moved := slices.Clone(price)
	for node := range n.ground {
		moved[node] += direction * room[node]
	}
	return moved
}

// boundOn returns the bound that the carrier sets on one of its ends, if it sets any.
func (c *carrier) boundOn(node int32, price []float64, direction float64) (differenceConstraint, bool) {
	volume := c.volume()
	pull := math.Copysign(1, direction*c.yield(node))
	if pull > 0 && volume == c.most || pull < 0 && volume == c.least {
		return differenceConstraint{}, false
	}
	own := math.Abs(c.yield(node))
	far := c.far(node)
	b := differenceConstraint{by: far, factor: math.Abs(c.yield(far)) / own}
	if volume == c.least || volume == c.most {
		margin, _ := c.margin(price)
		b.slack = max(0, -pull*margin) / own
	}
	return b, true
}

// shortenCycles finds where the tightest bounds run in a cycle. With losses, each
// turn of it would take a little more room. This goes straight to the limit.
func shortenCycles(room []float64, tightest []differenceConstraint, changed func(int32)) {
	ground := int32(len(tightest))
	walk := make([]int32, ground) // one more than the start of the walk that came by
	for start := range ground {
		node := start
		for ; node != ground && walk[node] == 0; node = tightest[node].by {
			walk[node] = start + 1
		}
		if node == ground || walk[node] != start+1 {
			continue
		}
		turn := tightest[node]
		for turn.by != node {
			next := tightest[turn.by]
			turn = differenceConstraint{next.by, turn.factor * next.factor, turn.slack + turn.factor*next.slack}
		}
		if limit := turn.slack / (1 - turn.factor); turn.factor < 1 && limit < room[node] {
			room[node] = limit
			changed(node)
		}
	}
}
