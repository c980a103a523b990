package dispersed

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/internal/maxflow"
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
	seen, poolOf, place := make([]bool, n.ground), make([]int, n.ground), make([]int, n.ground)
	nodes := make([]int32, 0, n.ground)
	e.pools = e.pools[:0]
	for node := range n.ground {
		if seen[node] {
			continue
		}
		nodes = n.gather(nodes[len(nodes):], node, seen, joins)
		for i, member := range nodes {
			poolOf[member], place[member] = len(e.pools), i
		}
		e.pools = append(e.pools, pool{nodes: nodes})
	}
	for i, arc := range e.Arcs {
		if joins(&n.carriers[i]) {
			p := &e.pools[poolOf[arc.From]]
			p.arcs = append(p.arcs, poolArc{i, place[arc.From], place[arc.To]})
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

// closeLoops closes the arc with the smallest flow in each of a set of loops that
// share no node, and reports whether there were any. Those that are left after
// routing burn power, which pays at negative prices.
func (e *equilibrium) closeLoops() (closed bool) {
	const done = -1
	n := e.exact
	// A depth-first search. depth is one more than a node's index on the path.
	depth, tried := make([]int, n.ground), make([]int, n.ground)
	var path []int32 // the arcs from root to node
	for root := range n.ground {
		for node := root; depth[root] != done; {
			depth[node] = len(path) + 1
			back := len(path) - 1 // where the path is cut
			if tried[node] < len(n.at(node)) {
				i := n.at(node)[tried[node]]
				tried[node]++
				c := &n.carriers[i]
				if c.from != node || e.Flows[i].Sent == 0 || depth[c.to] == done {
					continue
				}
				if path, node = append(path, i), c.to; depth[node] == 0 {
					continue
				}
				loop := path[depth[node]-1:]
				e.close(slices.MinFunc(loop, e.compareFlows))
				closed, back = true, depth[node]-2
				for _, i := range loop {
					depth[n.carriers[i].to] = done
				}
			}
			if depth[node] = done; back >= 0 {
				path, node = path[:back], n.carriers[path[back]].from
			}
		}
		path = path[:0]
	}
	return closed
}

// compareFlows orders arcs by what they send, and then by their ends.
func (e *equilibrium) compareFlows(i, j int32) int {
	a, b := &e.Arcs[i], &e.Arcs[j]
	return cmp.Or(cmp.Compare(e.Flows[i].Sent, e.Flows[j].Sent), a.From-b.From, a.To-b.To)
}

func (e *equilibrium) close(arc int32) {
	e.Flows[arc] = schemas.Flow{Closed: true}
	e.exact.carriers[arc].most = 0
}
