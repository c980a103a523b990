package balancing

import (
	"cmp"
	"slices"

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

// closeLoops closes the arc with the smallest flow in loops that burn power, as
// pays at negative prices, and reports whether there were any.
func (e *equilibrium) closeLoops() bool {
	// A loop with no loss can only be one of slopes too small to tell from none.
	cancel := func(loop []int32) {
		least := e.Flows[slices.MinFunc(loop, e.compareFlows)].Sent
		for _, i := range loop {
			e.Flows[i].Sent -= least
			e.Flows[i].Received -= least
		}
	}
	for again := true; again; {
		again = e.findLoops(func(c *carrier) bool { return c.gain == 1 }, cancel)
	}
	return e.findLoops(func(*carrier) bool { return true }, func(loop []int32) {
		i := slices.MinFunc(loop, e.compareFlows)
		e.Flows[i] = schemas.Flow{Closed: true}
		e.exact.carriers[i].most = 0
	})
}

// findLoops visits loops of flow among the chosen arcs, no two with a node in
// common, and reports whether there is any.
func (e *equilibrium) findLoops(among func(*carrier) bool, visit func(loop []int32)) (found bool) {
	const done = -1
	n := e.exact
	// A depth-first search. depth is one more than a node's index on the path.
	depth := make([]int, n.ground)
	tried := make([]int, n.ground)
	var path []int32 // the arcs from root to node
	for root := range n.ground {
		for node := root; depth[root] != done; {
			depth[node] = len(path) + 1
			back := len(path) - 1 // where the path is cut
			if tried[node] < len(n.at(node)) {
				i := n.at(node)[tried[node]]
				tried[node]++
				c := &n.carriers[i]
				if c.from != node || e.Flows[i].Sent == 0 || depth[c.to] == done || !among(c) {
					continue
				}
				path = append(path, i)
				node = c.to
				if depth[node] == 0 {
					continue
				}
				loop := path[depth[node]-1:]
				visit(loop)
				found = true
				back = depth[node] - 2
				for _, i := range loop {
					depth[n.carriers[i].to] = done
				}
			}
			depth[node] = done
			if back >= 0 {
				path, node = path[:back], n.carriers[path[back]].from
			}
		}
		path = path[:0]
	}
	return found
}

// compareFlows orders arcs by what they send, and then by their ends.
func (e *equilibrium) compareFlows(i, j int32) int {
	a, b := &e.Arcs[i], &e.Arcs[j]
	return cmp.Or(cmp.Compare(e.Flows[i].Sent, e.Flows[j].Sent), a.From-b.From, a.To-b.To)
}
