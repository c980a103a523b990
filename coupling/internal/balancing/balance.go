package balancing

import (
	"context"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// The first round lends slopes of firstWidth times a typical price, and each
	// further round's are narrower, down to the noise of the prices.
	firstWidth, narrowing = 1e-8, 0.01
	// Two or three rounds are usual, and some tens of sweeps in all.
	maxRounds                 = 60
	baseSweeps, sweepsPerNode = 5000, 2
	// Excess is kept up to date by additions, and summed afresh once in so many sweeps.
	sweepsPerMeasure = 8
)

// A balancer holds the work space of balancing.
type balancer struct {
	*network
	scale
	search lineSearch
	group  group
}

// solve finds the network's equilibrium, and adds its sweeps to the method's.
func (n *network) solve(ctx context.Context, s scale, method *schemas.Method) error {
	if n.settled() { // as in a period with no orders
		return nil
	}
	if err := n.approach(ctx, s, method); err != nil {
		return err
	}
	return n.balance(ctx, s, method)
}

// balance brings the network to an equilibrium from where it stands.
//
// Steps and arcs with no slope would stall the sweeps. So each round lends every
// carrier a slope about its present volume, and balances that market. When no
// volume moves any more, the lent slopes have no effect. This is the proximal point
// method.
func (n *network) balance(ctx context.Context, s scale, method *schemas.Method) error {
	b := balancer{network: n, scale: s, group: newGroup(n)}
	budget := method.Sweeps + baseSweeps + sweepsPerNode*int(n.ground)
	width := firstWidth * s.spread
	for range maxRounds {
		if n.settled() {
			return nil
		}
		b.lend(width)
		for sweep := 0; b.sweep(sweep); sweep++ {
			method.Sweeps++
			if method.Sweeps > budget {
				return b.failure(method)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			b.moveGroups(func(c *carrier) bool { return c.slope == 0 && c.free() })
			b.moveGroups((*carrier).free)
		}
		// A margin just above the noise moves a volume by about a lot in each round,
		// and it may have very many to go.
		if width == priceNoise {
			b.lot *= 2
		}
		width = max(width*narrowing, priceNoise)
	}
	return b.failure(method)
}

// unbalanced aims at half of the tolerance, so that summing afresh does not undo it.
func (b *balancer) unbalanced(node int32) bool { return !(math.Abs(b.excess[node]) <= b.tolerance/2) }

func (b *balancer) failure(method *schemas.Method) error {
	return fmt.Errorf("%w in %d sweeps: the largest imbalance is %.3g volume ticks", ErrNoConvergence, method.Sweeps, b.measure())
}

// settled reports whether every node balances, and every volume agrees with the prices.
func (n *network) settled() bool {
	if imbalance := n.measure(); !(imbalance <= n.tolerance) {
		return false
	}
	for i := range n.carriers {
		c := &n.carriers[i]
		margin, noise := c.margin(n.price)
		if margin > noise && c.unclamped < c.most || margin < -noise && c.unclamped > c.least {
			return false
		}
	}
	return true
}

// lend gives each carrier a further slope about its present volume, such that a
// margin of width moves it across its bounds, or by a lot if that is less.
func (b *balancer) lend(width float64) {
	for i := range b.carriers {
		c := &b.carriers[i]
		margin, noise := c.margin(b.price)
		if math.Abs(margin) <= noise/2 {
			margin = 0
		}
		c.weight = 1 / (c.slope + width/min(c.most-c.least, b.lot))
		c.unclamped = c.volume() + c.weight*margin
	}
}

// sweep visits the nodes in turn, and solves each one's balance for its own price
// with its neighbours' prices held. It reports whether any was out of balance.
func (b *balancer) sweep(number int) (moved bool) {
	if number%sweepsPerMeasure == 0 {
		b.measure()
	}
	for node := range b.ground {
		if number%2 == 1 { // from both ends, for the sake of chains
			node = b.ground - 1 - node
		}
		if !b.unbalanced(node) {
			continue
		}
		moved = true
		excess := b.excess[node]
		direction := -math.Copysign(1, excess)
		b.search.reset()
		for _, i := range b.at(node) {
			c := &b.carriers[i]
			b.search.add(c, direction*c.yield(node))
		}
		change := direction * b.search.solve(math.Abs(excess), b.tolerance/4)
		b.price[node] += change
		for _, i := range b.at(node) {
			c := &b.carriers[i]
			b.shift(c, change*c.yield(node))
		}
	}
	return moved
}

// shift changes a carrier's margin, and its ends' excess with it.
func (b *balancer) shift(c *carrier, margin float64) {
	before := c.volume()
	c.unclamped += c.weight * margin
	if more := c.volume() - before; more != 0 {
		b.excess[c.from] -= more
		b.excess[c.to] += c.gain * more
	}
}
