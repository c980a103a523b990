package balancing

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// Clear returns a period's outcome.
func Clear(ctx context.Context, p *graph.Period) (*schemas.Outcome, error) {
	e, err := solve(ctx, p.Market)
	if err != nil {
		return nil, err
	}
	c := clearing{equilibrium: e}
	c.fill(p.Auction, p.Book.FixedPrices)
	return p.Outcome(&e.Equilibrium, c.fills), nil
}

type clearing struct {
	*equilibrium
	fills   *merit.Fills
	levels  []merit.Level
	network maxflow.Network
}

// fill has each zone fill its own orders so that they export its net position.
func (c *clearing) fill(a *merit.Auction, fixedPrices map[string]schemas.Price) {
	c.levels = make([]merit.Level, len(c.Net))
	nets := slices.Clone(c.Net)
	for zone := range c.levels {
		if price, fixed := fixedPrices[a.Curves[zone].Zone]; fixed {
			own := merit.NetExport(&a.Curves[zone])
			c.levels[zone] = merit.At(price, merit.Fixed)
			nets[zone] = own.At(c.levels[zone])
		} else if step, ok := c.marginalStep(zone); ok {
			c.levels[zone] = step.level
		} else {
			c.levels[zone], _, _ = merit.Cross(c.Curves[zone:zone+1], nets[zone])
		}
	}
	c.fills = a.FillEach(c.levels, nets)
	for _, p := range c.pools {
		if len(p.nodes) > 1 {
			c.settle(p)
		}
	}
}

// A share is how much of a level's steps is taken. Its few digits are to make
// equal what differs by noise.
type share struct {
	level merit.Level
	part  float32
}

// marginalStep returns the step of orders within which a zone stands, if any.
func (c *clearing) marginalStep(zone int) (share, bool) {
	net := c.exactNet(zone)
	for piece := range c.Curves[zone].Pieces() {
		if from, to := float64(piece.From), float64(piece.To); net < to {
			return share{piece.Level, float32((net - from) / (to - from))},
				from < net && piece.Width == 0 && piece.Level.Phase() != merit.Fixed
		}
	}
	return share{}, false
}

// settle shares out each step that several of a pool's zones have in common. Their
// shares were rounded, but leftover ticks belong to orders, whatever their zone.
// They go there unless an arc cannot take the tick that this moves, or it closes a loop.
func (c *clearing) settle(p pool) {
	sharing := map[share][]int{}
	for _, node := range p.nodes {
		if step, ok := c.marginalStep(int(node)); ok {
			sharing[step] = append(sharing[step], int(node))
		}
	}
	for _, zones := range sharing { // in any order, since no two have a zone in common
		var total schemas.Power
		for _, zone := range zones {
			total += c.Net[zone]
		}
		c.fills.Settle(zones, total)
	}
	more := make([]schemas.Power, len(p.nodes))
	for i, node := range p.nodes {
		if c.levels[node].Phase() != merit.Fixed {
			bought, sold := c.fills.Traded(int(node))
			more[i] = sold - bought - c.Net[node]
		}
	}
	moved := slices.ContainsFunc(more, func(volume schemas.Power) bool { return volume != 0 }) && c.reroute(p, more)
	for i, node := range p.nodes {
		if moved {
			c.Net[node] += more[i]
		} else if more[i] != 0 {
			c.fills.Settle([]int{int(node)}, c.Net[node])
		}
	}
}

// reroute is like route, but also refuses flows that make a loop with arcs outside the pool.
func (c *clearing) reroute(p pool, more []schemas.Power) bool {
	before := make([]schemas.Flow, len(p.arcs))
	for i, a := range p.arcs {
		before[i] = c.Flows[a.index]
	}
	if !c.route(&c.network, p, more) {
		return false
	}
	opened := false
	for i, a := range p.arcs {
		opened = opened || before[i].Sent == 0 && c.Flows[a.index].Sent > 0
	}
	if !opened || !c.findLoops(func(*carrier) bool { return true }, func([]int32) {}) {
		return true
	}
	for i, a := range p.arcs {
		c.Flows[a.index] = before[i]
	}
	return false
}
