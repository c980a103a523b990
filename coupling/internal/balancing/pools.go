package balancing

import (
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// A pool is a set of nodes joined by tied arcs that lose nothing. Power may take
// any way through it at no cost in welfare.
type pool struct {
	nodes []int32
	arcs  []poolArc
}

// A poolArc is an arc's index, and those of its ends within the pool.
type poolArc struct{ index, from, to int }

// routePools finds the pools, and gives each its flows of least sum.
func (e *equilibrium) routePools() {
	n := e.exact
	joins := func(c *carrier) bool { return c.gain == 1 && n.tied(c) }
	poolOf := make([]int, n.ground)
	place := make([]int32, n.ground)
	nodes := make([]int32, 0, n.ground)
	e.pools = e.pools[:0]
	for node := range n.ground {
		if place[node] != 0 {
			continue
		}
		nodes = n.gather(nodes[len(nodes):], node, place, joins)
		for _, member := range nodes {
			poolOf[member] = len(e.pools)
		}
		e.pools = append(e.pools, pool{nodes: nodes})
	}
	for i, arc := range e.Arcs {
		if joins(&n.carriers[i]) {
			p := &e.pools[poolOf[arc.From]]
			p.arcs = append(p.arcs, poolArc{i, int(place[arc.From] - 1), int(place[arc.To] - 1)})
		}
	}
	var network maxflow.Network
	for _, p := range e.pools {
		if len(p.arcs) >= len(p.nodes) { // or else it is a tree, with one way only
			e.route(&network, p, nil)
		}
	}
}

// route gives a pool the flows of least sum, which run in no loop, after adding
// more to its nodes' exports. If there are none, it reports so and changes nothing.
func (e *equilibrium) route(network *maxflow.Network, p pool, more []schemas.Power) bool {
	network.Reset(len(p.nodes))
	for i, volume := range more {
		network.Supply(i, int64(volume))
	}
	for _, a := range p.arcs {
		network.Supply(a.from, int64(e.Flows[a.index].Sent))
		network.Supply(a.to, -int64(e.Flows[a.index].Sent))
		network.Add(a.from, a.to, int64(e.Arcs[a.index].Capacity))
	}
	if !network.Route() {
		return false
	}
	for i, a := range p.arcs {
		flow := schemas.Power(network.Flow(i))
		e.Flows[a.index] = schemas.Flow{Sent: flow, Received: flow}
	}
	return true
}
