// Package tracing finds average nodal prices by following each generator's cost along
// the flows of a solved network (Khalilov, 2017).
//
// Power mixes at a node, so all that leaves it has one price c. What its generation G
// costs, and its inflows at their senders' prices, is what its load and outflows pay:
//
//	cᵢ·(loadᵢ + Σⱼ sentᵢⱼ) − Σⱼ cⱼ·sentⱼᵢ = Gᵢ.
//
// A receiver pays for what was sent and gets what arrived, so losses raise the price
// downstream. Added over the nodes, the flows cancel: consumers pay exactly what
// generation costs, even where flows circulate.
package tracing

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// A Node has a load and a generation in MW, neither negative, and the Cost of all that
// generation.
type Node struct{ Load, Generation, Cost float64 }

// A Flow is a line between two nodes, by their indices. Sent enters it at From, and
// Received leaves it at To; both are negative if the flow runs the other way. A line
// that delivers at neither end is a loss, which its feeders' consumers bear.
type Flow struct {
	From, To       int
	Sent, Received float64
}

// A Result has an entry for each node in Prices and Imbalances.
type Result struct {
	// Prices are NaN at the nodes that no generation reaches.
	Prices []float64
	// Imbalances are generation and arrivals, less load and what is sent. Prices rest
	// on the second pair, so that an imbalance counts as a loss at its node.
	Imbalances []float64
	// Fictitious lists the nodes that have generation, and also load or an inflow. Such
	// a generator stands on a fictitious node, where it keeps its own price.
	Fictitious []int
}

// An arc is a flow in the direction in which it runs.
type arc struct {
	from, to      int
	sent, arrived float64
}

// arc returns the flow as an arc, if it delivers anything.
func (f Flow) arc() (a arc, delivers bool) {
	if f.Sent < 0 && f.Received < 0 {
		return arc{from: f.To, to: f.From, sent: -f.Received, arrived: -f.Sent}, true
	}
	return arc{from: f.From, to: f.To, sent: f.Sent, arrived: f.Received}, f.Sent > 0 && f.Received > 0
}

// Trace returns the average price at each node. It refuses a negative load or generation,
// a figure that is not finite, and a flow to a node that is not listed.
func Trace(nodes []Node, flows []Flow) (*Result, error) {
	result, _, err := trace(nodes, flows)
	return result, err
}

func trace(nodes []Node, flows []Flow) (*Result, *system, error) {
	if err := validate(nodes, flows); err != nil {
		return nil, nil, err
	}
	arcs := make([]arc, 0, len(flows))
	fed := make([]bool, len(nodes))
	for _, f := range flows {
		if a, delivers := f.arc(); delivers {
			arcs = append(arcs, a)
			fed[a.to] = true
		}
	}
	s, err := newSystem(nodes, arcs)
	if err != nil {
		return nil, nil, err
	}
	result := &Result{Prices: s.prices(nodes), Imbalances: imbalances(nodes, flows)}
	for i, node := range nodes {
		if node.Generation > 0 && (node.Load > 0 || fed[i]) {
			result.Fictitious = append(result.Fictitious, i)
		}
	}
	return result, s, nil
}

func imbalances(nodes []Node, flows []Flow) []float64 {
	surplus := make([]float64, len(nodes))
	for _, f := range flows {
		surplus[f.From] -= f.Sent
		surplus[f.To] += f.Received
	}
	for i, node := range nodes {
		surplus[i] += node.Generation - node.Load
	}
	return surplus
}

func validate(nodes []Node, flows []Flow) error {
	finite := func(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
	for i, n := range nodes {
		if n.Load < 0 || n.Generation < 0 || !finite(n.Load+n.Generation+n.Cost) {
			return fmt.Errorf("the node at index %d has a negative load or generation, or a figure that is not finite", i)
		}
	}
	for i, f := range flows {
		if min(f.From, f.To) < 0 || max(f.From, f.To) >= len(nodes) || !finite(f.Sent+f.Received) {
			return fmt.Errorf("the flow at index %d has an unknown node, or a figure that is not finite", i)
		}
	}
	return nil
}

// A system is the nodes' equations, factorised. Two kinds of node would make them
// singular. One that no generation reaches is not supplied, and is left out. One from
// which no load is reached is not paying: it feeds only losses, and shows the mean price of its supply.
type system struct {
	supplied, paying []bool
	factors          sparse.LU
}

func newSystem(nodes []Node, arcs []arc) (*system, error) {
	supplied := reach(nodes, arcs, func(n Node) bool { return n.Generation > 0 }, func(a arc) (int, int) { return a.from, a.to })
	arcs = slices.DeleteFunc(arcs, func(a arc) bool { return !supplied[a.from] })
	paying := reach(nodes, arcs, func(n Node) bool { return n.Load > 0 }, func(a arc) (int, int) { return a.to, a.from })

	matrix := sparse.NewBuilder(len(nodes), len(nodes))
	for i, node := range nodes {
		switch {
		case !supplied[i]:
			matrix.Add(i, i, 1)
		case paying[i]:
			matrix.Add(i, i, node.Load)
		default:
			matrix.Add(i, i, node.Generation)
		}
	}
	for _, a := range arcs {
		matrix.Add(a.to, a.from, -a.sent)
		if paying[a.to] {
			matrix.Add(a.from, a.from, a.sent)
		} else {
			matrix.Add(a.to, a.to, a.sent)
		}
	}
	s := &system{supplied: supplied, paying: paying}
	if err := s.factors.Factor(matrix.Matrix()); err != nil {
		return nil, fmt.Errorf("the flows cannot be traced, as far more circulates than is consumed: %w", err)
	}
	return s, nil
}

func (s *system) prices(nodes []Node) []float64 {
	prices := make([]float64, len(nodes))
	for i, node := range nodes {
		if node.Generation > 0 {
			prices[i] = node.Cost
		}
	}
	s.factors.Solve(prices)
	for i := range prices {
		if !s.supplied[i] {
			prices[i] = math.NaN()
		}
	}
	return prices
}

// reach marks the nodes that can be reached from some, along arcs taken one way.
func reach(nodes []Node, arcs []arc, starts func(Node) bool, ends func(arc) (from, to int)) []bool {
	next := make([][]int, len(nodes))
	for _, a := range arcs {
		from, to := ends(a)
		next[from] = append(next[from], to)
	}
	reached := make([]bool, len(nodes))
	queue := []int{}
	for i, node := range nodes {
		if starts(node) {
			reached[i] = true
			queue = append(queue, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, to := range next[queue[0]] {
			if !reached[to] {
				reached[to] = true
				queue = append(queue, to)
			}
		}
	}
	return reached
}
