package blocks

// What the states do not settle. With one state for each choice, the relaxation's optimum is
// as a rule the only result that can be valid. The exceptions are not searched, and so their
// bound goes into the gap.

import (
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// unresolvedBound bounds the valid results that have the outlook's states and are better than
// the node's trial.
func (s *search) unresolvedBound(ctx context.Context, n *node, t *trial) float64 {
	if t.err != nil || s.missesTheMoney(n, t) {
		return n.bound
	}
	if t.valid() {
		return math.Inf(-1)
	}
	return min(n.bound, s.mutualBound(ctx))
}

// missesTheMoney reports whether the floating blocks may have better ratios than the trial's:
// they are its only offenders, or it falls short of the bound by more than a tick of each
// volume explains. Where the trial has none between its ends, that takes a hydro rule or
// the closing of a store or a lossy link, of which the relaxation knows nothing.
func (s *search) missesTheMoney(n *node, t *trial) bool {
	if !t.valid() && s.onlyCurtailedOffend(t) {
		return true
	}
	rounding := 0.0
	mayMove := false
	inexact := s.inexactBooks(t)
	for i := range s.choices {
		floats := s.outlook.states[i]&floating != 0
		mayMove = mayMove || t.valid() && s.between(t, i)
		mayMove = mayMove || floats && slices.ContainsFunc(s.choices[i].pieces, func(p piece) bool { return inexact[p.book] })
		for _, p := range s.choices[i].pieces[:len(t.volumes[i])] {
			rounding += math.Abs(float64(t.prices[p.zonePeriod] - p.Price))
		}
	}
	return mayMove && n.bound > t.welfare.Float()+rounding+s.margin
}

// inexactBooks marks the books in which a trial may differ from the relaxation.
func (m *blockMarket) inexactBooks(t *trial) []bool {
	inexact := make([]bool, len(m.Books))
	for i, outcome := range t.outcomes {
		inexact[i] = slices.ContainsFunc(outcome.Flows, func(flow schemas.Flow) bool { return flow.Closed })
	}
	hasStores := slices.ContainsFunc(m.orders, func(o schemas.Order) bool { return o.Kind == schemas.KindStorage })
	if hasStores || len(m.plants) > 0 && m.rule != schemas.HydroWelfare || m.Tied && slices.Contains(inexact, true) {
		return slices.Repeat([]bool{true}, len(m.Books))
	}
	return inexact
}

func (m *blockMarket) onlyCurtailedOffend(t *trial) bool {
	return !slices.ContainsFunc(t.broken, func(c condition) bool { return !m.between(t, c.choice) })
}

// surelyEarns reports whether a block that must run earns more than a tick on each unit at its
// worst prices. No child then holds it.
func (s *search) surelyEarns(ctx context.Context, block int) bool {
	if !s.outlook.mustRun(block) {
		return false
	}
	// What it earns at the least is what its mirror image loses at the least.
	mirror := s.choices[block]
	mirror.sign = -mirror.sign
	return s.outlook.mostEarnedAlone(&mirror, s.outlook.states[block], s.inClearing(ctx)) < -mirror.size
}

// A hold is a row of the relaxation that frees blocks from being at the money while it is
// tight: a child is level with its parent, or a group is full.
type hold struct {
	row     int
	tight   float64
	members []int
	// parent is the member that is the other's parent, or none in a group.
	parent int
}

// mutualBound bounds the results in which floating blocks hold each other. The rules let them
// stand at any such ratios, and not only at those of greatest welfare.
func (s *search) mutualBound(ctx context.Context) float64 {
	bound := math.Inf(-1)
	for _, h := range s.model.holds {
		count := 0
		for _, member := range h.members {
			if s.outlook.states[member]&floating != 0 {
				count++
			}
		}
		if count < 2 || h.parent != none && s.surelyEarns(ctx, h.parent) {
			continue
		}
		low, high := s.model.Range(h.row)
		s.model.SetRange(h.row, h.tight, h.tight)
		if !infeasible(s.relax(ctx)) {
			bound = max(bound, s.model.Welfare())
		}
		s.model.SetRange(h.row, low, high)
	}
	return bound
}
