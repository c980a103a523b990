// Package zonal couples zones through links that have only capacities, on any
// meshed graph, in exact integers.
//
// [Couple] is decentralised: it sees the zones' net export curves and the links,
// and returns prices and net positions. It adds up the curves of a set of zones
// and finds their one level; asks a maximum flow whether the links can carry the
// net positions at that level; and if not, splits the set along the minimum cut
// into exporters and importers, with the cut links full, and repeats on each
// part. This is the decomposition algorithm for separable convex minimisation
// over a base polyhedron (Fujishige, 1980), so n zones take fewer than 2n flows.
//
// [Clear] is the whole of a period, from orders to fills.
package zonal

import (
	"errors"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/disjoint"
	"github.com/gridclear/gridclear/internal/maxflow"
	"github.com/gridclear/gridclear/internal/share"
	"github.com/gridclear/gridclear/schemas"
)

// ErrFirmVolume means that the market cannot absorb or supply its firm volume.
var ErrFirmVolume = errors.New("the firm volume cannot be balanced")

// An Arc is a link between two curves, by their indices.
type Arc struct {
	From, To int
	Capacity schemas.Power
}

// A Coupling is an equilibrium of greatest welfare.
type Coupling struct {
	// Net holds each curve's net export.
	Net []schemas.Power
	// Flows carry Net, by arc. In a meshed graph other flows may do so too.
	Flows []schemas.Power
	// Low and High are each curve's lowest and highest price in any equilibrium.
	Low, High []schemas.Price
	Areas     []Area
}

// An Area is a set of curves that clear at one level.
type Area struct {
	Members []int
	Level   auction.Level
}

// Couple finds the equilibrium of the curves.
func Couple(curves []netexport.Curve, arcs []Arc) (*Coupling, error) {
	s := splitter{
		curves: curves, arcs: arcs,
		Coupling: Coupling{Net: make([]schemas.Power, len(curves)), Flows: make([]schemas.Power, len(arcs))},
		cutFlow:  make([]schemas.Power, len(curves)),
		place:    make([]int, len(curves)),
	}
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
		last := len(pending) - 1
		parts, err := s.solve(pending[last])
		if err != nil {
			return nil, err
		}
		pending = append(pending[:last], parts...)
	}
	s.setPrices(curves, arcs)
	return &s.Coupling, nil
}

// A set is some curves and the arcs between them that are still free.
type set struct{ members, arcs []int }

type splitter struct {
	Coupling
	curves []netexport.Curve
	arcs   []Arc

	cutFlow []schemas.Power // what each curve exports through arcs found full
	place   []int           // each curve's index within the set at hand
	network maxflow.Network
	chosen  []netexport.Curve
}

// solve clears a connected set at one level. If its arcs cannot carry that, it
// returns the parts to solve instead.
func (s *splitter) solve(set set) ([]set, error) {
	s.chosen = s.chosen[:0]
	var total schemas.Power
	for i, member := range set.members {
		s.chosen = append(s.chosen, s.curves[member])
		s.place[member] = i
		total += s.cutFlow[member]
	}
	level, into, ok := netexport.Cross(s.chosen, total)
	if !ok {
		return nil, ErrFirmVolume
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
		arc := s.arcs[a]
		s.network.Add(s.place[arc.From], s.place[arc.To], int64(arc.Capacity))
	}
	if !s.network.Carry() {
		return s.components(s.cut(set)), nil
	}
	for i, a := range set.arcs {
		s.Flows[a] = schemas.Power(s.network.Flow(i))
	}
	s.Areas = append(s.Areas, Area{set.members, level})
	return nil, nil
}

// cut fixes the arcs across the minimum cut: full from the exporters, and empty
// towards them. It returns the set without those arcs.
func (s *splitter) cut(whole set) set {
	free := whole.arcs[:0]
	for _, a := range whole.arcs {
		arc := s.arcs[a]
		switch from, to := s.network.Stuck(s.place[arc.From]), s.network.Stuck(s.place[arc.To]); {
		case from == to:
			free = append(free, a)
		case from:
			s.Flows[a] = arc.Capacity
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
		groups.Join(s.place[s.arcs[a].From], s.place[s.arcs[a].To])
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
		part := &parts[partOf[groups.First(s.place[s.arcs[a].From])]]
		part.arcs = append(part.arcs, a)
	}
	return parts
}
