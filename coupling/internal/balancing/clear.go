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
	f := filler{equilibrium: e}
	f.fill(p.Auction, p.Book.FixedPrices)
	return p.Outcome(&e.Equilibrium, f.fills), nil
}

// A filler turns an equilibrium into the fills of orders.
type filler struct {
	*equilibrium
	fills   *merit.Fills
	levels  []merit.Level
	network maxflow.Network
}

// fill has each zone fill its own orders so that they export its net position.
func (f *filler) fill(a *merit.Auction, fixedPrices map[string]schemas.Price) {
	f.levels = make([]merit.Level, len(f.Net))
	nets := slices.Clone(f.Net)
	for zone := range f.levels {
		if price, fixed := fixedPrices[a.Curves[zone].Zone]; fixed {
			own := merit.NetExport(&a.Curves[zone])
			f.levels[zone] = merit.At(price, merit.Fixed)
			nets[zone] = own.At(f.levels[zone])
		} else if step, ok := f.marginalStep(zone); ok {
			f.levels[zone] = step.level
		} else {
			f.levels[zone], _, _ = merit.Cross(f.Curves[zone:zone+1], nets[zone])
		}
	}
	f.fills = a.FillEach(f.levels, nets)
	for _, p := range f.pools {
		if len(p.nodes) > 1 {
			f.settle(p)
		}
	}
}

// A partialStep is how much of a level's steps is taken. Its few digits are to make
// equal what differs by noise.
type partialStep struct {
	level merit.Level
	part  float32
}

// marginalStep returns the step of orders within which a zone stands, if any.
func (f *filler) marginalStep(zone int) (partialStep, bool) {
	net := f.exactNet(zone)
	for piece := range f.Curves[zone].Pieces() {
		from := float64(piece.From)
		to := float64(piece.To)
		if net < to {
			step := partialStep{piece.Level, float32((net - from) / (to - from))}
			return step, from < net && piece.Width == 0 && piece.Level.Phase() != merit.Fixed
		}
	}
	return partialStep{}, false
}

// settle shares out each step that several of a pool's zones have in common. Their
// shares were rounded, but leftover ticks belong to orders, whatever their zone.
// They go there unless an arc cannot take the tick that this moves, or it closes a loop.
func (f *filler) settle(p pool) {
	sharing := map[partialStep][]int{}
	for _, node := range p.nodes {
		if step, ok := f.marginalStep(int(node)); ok {
			sharing[step] = append(sharing[step], int(node))
		}
	}
	for _, zones := range sharing { // in any order, since no two have a zone in common
		var total schemas.Power
		for _, zone := range zones {
			total += f.Net[zone]
		}
		f.fills.Settle(zones, total)
	}
	more := make([]schemas.Power, len(p.nodes))
	for i, node := range p.nodes {
		if f.levels[node].Phase() != merit.Fixed {
			bought, sold := f.fills.Traded(int(node))
			more[i] = sold - bought - f.Net[node]
		}
	}
	moved := slices.ContainsFunc(more, func(volume schemas.Power) bool { return volume != 0 }) && f.reroute(p, more)
	for i, node := range p.nodes {
		if moved {
			f.Net[node] += more[i]
		} else if more[i] != 0 {
			f.fills.Settle([]int{int(node)}, f.Net[node])
		}
	}
}

// reroute is like route, but also refuses flows that make a loop with arcs outside the pool.
func (f *filler) reroute(p pool, more []schemas.Power) bool {
	before := make([]schemas.Flow, len(p.arcs))
	for i, a := range p.arcs {
		before[i] = f.Flows[a.index]
	}
	if !f.route(&f.network, p, more) {
		return false
	}
	opened := false
	for i, a := range p.arcs {
		opened = opened || before[i].Sent == 0 && f.Flows[a.index].Sent > 0
	}
	if !opened || !f.circulates() {
		return true
	}
	for i, a := range p.arcs {
		f.Flows[a.index] = before[i]
	}
	return false
}
