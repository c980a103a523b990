package dispersed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

const shrink, roughness = 0.1, 1e-2

const (
	maxRounds                 = 60
	baseSweeps, sweepsPerNode = 5000, 5
)

// A balancer holds the work space of balancing.
type balancer struct {
	*network
	// goal is the excess that this round leaves alone.
	goal float64
	// spread and lot are a typical difference of price and a typical volume.
	spread, lot float64

	search lineSearch
	group  group
}

// balance brings the network to an equilibrium from where it stands, and adds its
// sweeps to the method's.
func (n *network) balance(ctx context.Context, method *schemas.Method) error {
	b := balancer{network: n, group: newGroup(n)}
	b.findScales()
	budget := method.Sweeps + baseSweeps + sweepsPerNode*int(n.ground)
	width, rough := b.spread, roughness*b.lot
	for range maxRounds {
		imbalance := n.measure()
		settled := b.settled()
		if settled && imbalance <= n.tolerance {
			return nil
		}
		if settled {
			rough = 0
		}
		b.lend(width)
		n.measure()
		for b.goal = max(rough, n.tolerance/2); b.sweep(method.Sweeps%2 == 1); b.goal = max(rough, n.tolerance/2) {
			if method.Sweeps++; method.Sweeps > budget {
				return b.failure(method)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			b.moveGroups(func(c *carrier) bool { return c.slope == 0 && c.free() })
			b.moveGroups((*carrier).free)
			if method.Sweeps%8 == 0 {
				n.measure()
			}
		}
		width, rough = max(width*shrink, priceNoise), rough*shrink
	}
	return b.failure(method)
}

func (b *balancer) failure(method *schemas.Method) error {
	return fmt.Errorf("%w in %d sweeps: the largest imbalance is %.3g volume ticks", ErrNoConvergence, method.Sweeps, b.measure())
}

// findScales takes the quartiles of the pieces' prices and the median of their volumes.
func (b *balancer) findScales() {
	costs, sizes := []float64{}, []float64{}
	for i := range b.carriers {
		if c := &b.carriers[i]; c.from == b.ground {
			costs, sizes = append(costs, c.cost), append(sizes, c.most-c.least)
		}
	}
	b.spread, b.lot = 1, 1
	if count := len(costs); count > 0 {
		slices.Sort(costs)
		slices.Sort(sizes)
		b.spread, b.lot = 1+costs[count*3/4]-costs[count/4], sizes[count/2]
	}
}

// settled reports whether every carrier's volume agrees with the prices.
func (b *balancer) settled() bool {
	for i := range b.carriers {
		c := &b.carriers[i]
		if margin, noise := c.margin(b.price); margin > noise && c.wish < c.most || margin < -noise && c.wish > c.least {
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
		c.wish = c.volume() + c.weight*margin
	}
}

// sweep visits the nodes in turn, and solves each one's balance for its own price
// with its neighbours' prices held. It reports whether any was out of balance.
func (b *balancer) sweep(backward bool) (moved bool) {
	for node := range b.ground {
		if backward {
			node = b.ground - 1 - node
		}
		excess := b.excess[node]
		if math.Abs(excess) <= b.goal {
			continue
		}
		moved = true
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
	c.wish += c.weight * margin
	if more := c.volume() - before; more != 0 {
		b.excess[c.from] -= more
		b.excess[c.to] += c.gain * more
	}
}
