// Package splitting couples curves through arcs that have only capacities, on any
// meshed graph, in exact integers.
//
// It adds up the curves of a set of zones and finds their one level; asks a maximum
// flow whether the arcs can carry the net positions at that level; and if not, splits
// the set along the minimum cut into exporters and importers, with the cut arcs full,
// and repeats on each part. This is the decomposition algorithm for separable convex
// minimisation over a base polyhedron (Fujishige, 1980), so n zones take fewer than
// 2n flows.
package splitting

import (
	"context"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// Couple finds the equilibrium of a plain market. In a meshed graph, other flows may
// carry its net positions too.
func Couple(ctx context.Context, market graph.Market) (*graph.Equilibrium, error) {
	c, err := split(ctx, market)
	if err != nil {
		return nil, err
	}
	return &c.Equilibrium, nil
}

// A solution is a market and its equilibrium.
type solution struct {
	graph.Market
	graph.Equilibrium
	areas   []area
	network maxflow.Network
}

func (c *solution) send(arc int, flow schemas.Power) {
	c.Flows[arc] = schemas.Flow{Sent: flow, Received: flow}
}

// An area is a set of curves that clear at one level.
type area struct {
	members []int
	level   merit.Level
}

func split(ctx context.Context, market graph.Market) (*solution, error) {
	curves := market.Curves
	arcs := market.Arcs
	s := splitter{cutFlow: make([]schemas.Power, len(curves)), place: make([]int, len(curves))}
	s.Market = market
	s.Method.Name = schemas.MethodSplitting
	s.Net = make([]schemas.Power, len(curves))
	s.Flows = make([]schemas.Flow, len(arcs))
	all := set{members: make([]int, len(curves)), arcs: make([]int, 0, len(arcs))}
	for i := range curves {
		all.members[i] = i
	}
	for i, arc := range arcs {
		if arc.Capacity > 0 {
			all.arcs = append(all.arcs, i)
		}
	}
	for pending := s.components(all); len(pending) > 0; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		last := len(pending) - 1
		parts, err := s.solve(pending[last])
		if err != nil {
			return nil, err
		}
		pending = append(pending[:last], parts...)
	}
	s.setPrices()
	return &s.solution, nil
}

// A set is some curves and the arcs between them that are still free.
type set struct{ members, arcs []int }

type splitter struct {
	solution
	cutFlow []schemas.Power // what each curve exports through arcs found full
	place   []int           // each curve's index within the set at hand
	chosen  []merit.Curve
}

// solve clears a connected set at one level. If its arcs cannot carry that, it
// returns the parts to solve instead.
func (s *splitter) solve(set set) ([]set, error) {
	s.chosen = s.chosen[:0]
	var total schemas.Power
	for i, member := range set.members {
		s.chosen = append(s.chosen, s.Curves[member])
		s.place[member] = i
		total += s.cutFlow[member]
	}
	level, into, ok := merit.Cross(s.chosen, total)
	if !ok {
		return nil, netexport.ErrFirmVolume
	}
	sizes := make([]schemas.Power, len(set.members))
	for i, member := range set.members {
		s.Net[member] = s.chosen[i].At(level)
		sizes[i] = s.chosen[i].At(level+1) - s.Net[member]
	}
	s.network.Reset(len(set.members))
	for i, part := range share.ProRata(into, sizes) {
		member := set.members[i]
		s.Net[member] += part
		s.network.Supply(i, int64(s.Net[member]-s.cutFlow[member]))
	}
	for _, a := range set.arcs {
		arc := s.Arcs[a]
		s.network.Add(s.place[arc.From], s.place[arc.To], int64(arc.Capacity))
	}
	if !s.network.Carry() {
		return s.components(s.cut(set)), nil
	}
	for i, a := range set.arcs {
		s.send(a, schemas.Power(s.network.Flow(i)))
	}
	s.areas = append(s.areas, area{set.members, level})
	return nil, nil
}

// cut fixes the arcs across the minimum cut: full from the exporters, and empty
// towards them. It returns the set without those arcs.
func (s *splitter) cut(whole set) set {
	free := whole.arcs[:0]
	for _, a := range whole.arcs {
		arc := s.Arcs[a]
		fromExporter := s.network.Stuck(s.place[arc.From])
		toExporter := s.network.Stuck(s.place[arc.To])
		switch {
		case fromExporter == toExporter:
			free = append(free, a)
		case fromExporter:
			s.send(a, arc.Capacity)
			s.cutFlow[arc.From] += arc.Capacity
			s.cutFlow[arc.To] -= arc.Capacity
		}
	}
	return set{whole.members, free}
}

// components divides a set into the parts that its arcs join.
func (s *splitter) components(whole set) []set {
	for i, member := range whole.members {
		s.place[member] = i
	}
	groups := disjoint.New(len(whole.members))
	for _, a := range whole.arcs {
		groups.Join(s.place[s.Arcs[a].From], s.place[s.Arcs[a].To])
	}
	var parts []set
	partOf := make([]int, len(whole.members))
	for i, member := range whole.members {
		root := groups.First(i)
		if root == i {
			partOf[i] = len(parts)
			parts = append(parts, set{})
		}
		part := &parts[partOf[root]]
		part.members = append(part.members, member)
	}
	for _, a := range whole.arcs {
		part := &parts[partOf[groups.First(s.place[s.Arcs[a].From])]]
		part.arcs = append(part.arcs, a)
	}
	return parts
}
