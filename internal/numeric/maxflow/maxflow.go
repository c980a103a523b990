// Package maxflow moves whole quantities through a network with capacities,
// from the nodes that have an excess to those that have a deficit.
//
// It uses Dinic's algorithm: label the nodes by their distance from an excess,
// then push along arcs that lead one label further until all are blocked.
package maxflow

import (
	"math"
	"slices"
)

// A Network can be reused after [Network.Reset].
type Network struct {
	excess []int64
	first  []int32 // each node's first arc, or none
	arcs   []arc   // arc 2i is the i-th added, and 2i+1 its reverse

	label   []int32
	current []int32
	queue   []int32
	// cost holds each node's distance from an excess while routing, when only
	// arcs on shortest paths are open. It is empty otherwise.
	cost []int32
}

type arc struct {
	to, next int32
	room     int64
}

const (
	none      = -1
	unreached = math.MaxInt32
)

// Reset leaves the network with that many nodes, no arcs and no excess.
func (n *Network) Reset(nodes int) {
	n.excess = filled(n.excess, nodes, 0)
	n.first = filled(n.first, nodes, none)
	n.arcs = n.arcs[:0]
	n.cost = n.cost[:0]
}

func filled[T any](s []T, length int, value T) []T {
	s = slices.Grow(s[:0], length)[:length]
	for i := range s {
		s[i] = value
	}
	return s
}

// Supply adds to a node's excess. A negative amount is a deficit.
func (n *Network) Supply(node int, amount int64) { n.excess[node] += amount }

// Add adds an arc. Arcs are numbered from 0 in the order of their adding.
func (n *Network) Add(from, to int, capacity int64) {
	n.arcs = append(n.arcs, arc{int32(to), n.first[from], capacity}, arc{int32(from), n.first[to], 0})
	n.first[from] = int32(len(n.arcs) - 2)
	n.first[to] = int32(len(n.arcs) - 1)
}

// Flow returns what an arc carries.
func (n *Network) Flow(arc int) int64 { return n.arcs[2*arc+1].room }

// Carry moves as much as the arcs allow, and reports whether that was all.
func (n *Network) Carry() bool {
	n.saturate()
	return n.balanced()
}

// Stuck reports, after [Network.Carry], whether the node is on the exporting side
// of a minimum cut: whether the excess that is left could still reach it.
func (n *Network) Stuck(node int) bool { return n.label[node] != none }

// Route is like [Network.Carry], but finds the flow with the least sum over the
// arcs. Such a flow has no loop. The network must not carry anything yet.
func (n *Network) Route() bool {
	for !n.balanced() {
		n.measure()
		if !n.saturate() {
			return false
		}
	}
	return true
}

func (n *Network) balanced() bool {
	return !slices.ContainsFunc(n.excess, func(excess int64) bool { return excess != 0 })
}

// length is 1 for an arc, and -1 for its reverse, which takes flow back.
func length(a int32) int32 { return 1 - 2*(a&1) }

func (n *Network) open(from, a int32) bool {
	return n.arcs[a].room > 0 && (len(n.cost) == 0 || n.cost[n.arcs[a].to] == n.cost[from]+length(a))
}

// enqueueSources sets marks to 0 at each node with an excess, and queues those.
func (n *Network) enqueueSources(marks []int32) {
	n.queue = n.queue[:0]
	for node, excess := range n.excess {
		if excess > 0 {
			marks[node] = 0
			n.queue = append(n.queue, int32(node))
		}
	}
}

// measure finds each node's distance from an excess, by Bellman and Ford.
func (n *Network) measure() {
	n.cost = filled(n.cost, len(n.first), unreached)
	n.enqueueSources(n.cost)
	for head := 0; head < len(n.queue); head++ {
		node := n.queue[head]
		for a := n.first[node]; a != none; a = n.arcs[a].next {
			to := n.arcs[a].to
			cost := n.cost[node] + length(a)
			if n.arcs[a].room > 0 && cost < n.cost[to] {
				n.cost[to] = cost
				n.queue = append(n.queue, to)
			}
		}
	}
}

// saturate pushes along open arcs until no deficit can be reached, and reports
// whether anything moved.
func (n *Network) saturate() (moved bool) {
	for n.relabel() {
		moved = true
		n.current = append(n.current[:0], n.first...)
		for node, excess := range n.excess {
			if excess > 0 {
				n.excess[node] -= n.push(int32(node), excess)
			}
		}
	}
	return moved
}

// relabel reports whether a deficit can be reached.
func (n *Network) relabel() (found bool) {
	n.label = filled(n.label, len(n.first), none)
	n.enqueueSources(n.label)
	for head := 0; head < len(n.queue); head++ {
		node := n.queue[head]
		found = found || n.excess[node] < 0
		for a := n.first[node]; a != none; a = n.arcs[a].next {
			if to := n.arcs[a].to; n.label[to] == none && n.open(node, a) {
				n.label[to] = n.label[node] + 1
				n.queue = append(n.queue, to)
			}
		}
	}
	return found
}

// push places up to amount at the node or beyond it, and returns what it placed.
func (n *Network) push(node int32, amount int64) int64 {
	placed := min(amount, max(0, -n.excess[node]))
	n.excess[node] += placed
	for a := n.current[node]; a != none && placed < amount; a = n.arcs[a].next {
		n.current[node] = a
		if to := n.arcs[a].to; n.label[to] == n.label[node]+1 && n.open(node, a) {
			sent := n.push(to, min(amount-placed, n.arcs[a].room))
			n.arcs[a].room -= sent
			n.arcs[a^1].room += sent
			placed += sent
		}
	}
	if placed < amount {
		n.current[node] = none
	}
	return placed
}
