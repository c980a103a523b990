package nodal

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/clearing/nodal/internal/outage"
	"github.com/gridclear/gridclear/schemas"
)

// An OutageError refuses the loss of a branch that was asked for by its row.
type OutageError struct {
	Row int
	// Splits is set if its loss splits the grid, and not if it is not in service.
	Splits bool
}

func (e *OutageError) Error() string {
	if e.Splits {
		return fmt.Sprintf("the loss of branch %d splits the grid", e.Row)
	}
	return fmt.Sprintf("branch %d cannot be lost: mpc.branch has no such row, or it is out of service", e.Row)
}

// Outages returns the indices of the branches that a choice stands for, in order, for
// [schemas.NodalProblem]. It also returns the rows of those that "all" leaves out, since
// their loss splits the grid. The error is an [*OutageError].
func Outages(n *schemas.Network, choice schemas.Outages) (lost, leftOut []int, err error) {
	if choice.IsZero() {
		return nil, nil, nil
	}
	bridges := outage.Bridges(n)
	indices := make(map[int]int, len(n.Branches))
	for i := range n.Branches {
		indices[n.Branches[i].Row] = i
		switch {
		case choice.All && bridges[i]:
			leftOut = append(leftOut, n.Branches[i].Row)
		case choice.All:
			lost = append(lost, i)
		}
	}
	for _, row := range choice.Rows {
		i, inService := indices[row]
		if !inService || bridges[i] {
			return nil, nil, &OutageError{Row: row, Splits: inService}
		}
		lost = append(lost, i)
	}
	slices.Sort(lost)
	return slices.Compact(lost), leftOut, nil
}

// validateOutages takes a problem that is otherwise valid.
func validateOutages(model schemas.NodalModel, p *schemas.NodalProblem) error {
	switch {
	case !(p.OverloadPrice >= 0 && p.OverloadPrice <= schemas.MaxOverloadPrice):
		return fmt.Errorf("the problem needs an OverloadPrice from 0 to %g", schemas.MaxOverloadPrice)
	case len(p.Outages) == 0:
		return nil
	case model != schemas.NodalDC:
		return fmt.Errorf("only the dc model prices against outages, and the model is %s", model)
	}
	bridges := outage.Bridges(p.Network)
	last := -1
	return all(p.Outages, "Outages", "a branch that lies on a loop, and comes after the one before", func(branch int) bool {
		valid := last < branch && branch < len(bridges) && !bridges[branch]
		last = branch
		return valid
	})
}

// security is what a grid knows of its outages. A pair's flow is a sum of two branches'
// flows, so that the models treat it as they do a section's.
type security struct {
	outages []int
	// overloadPrice is 0 if no pair may pass its rating.
	overloadPrice float64
	// screen is nil until the first dispatch.
	screen *outage.Screen
	// pairs holds those that some dispatch has overloaded.
	pairs []outage.Pair
}

func (g *grid) firstPair() int { return len(g.low) }

// isSoft reports whether a flow may pass its bounds, at the overload price.
func (g *grid) isSoft(flow int) bool { return flow >= g.firstPair() && g.overloadPrice > 0 }

// findPairs adds pairs that a solution overloads, both to the grid's flows and to the
// solution's. It reports whether there are any.
func (g *grid) findPairs(ctx context.Context, s *solution) (found bool, err error) {
	if len(g.outages) == 0 {
		return false, nil
	}
	if g.screen == nil {
		matrix := outage.Grid{Network: g.Network, Factors: &g.factors, References: g.reference}
		for _, w := range g.wires {
			matrix.Susceptances = append(matrix.Susceptances, w.susceptance)
		}
		g.screen, err = outage.NewScreen(ctx, matrix, g.outages, s.flows)
		if err != nil {
			return false, err
		}
	}
	pairs, err := g.screen.Overloaded(ctx, s.flows, overload)
	g.pairs = append(g.pairs, pairs...)
	g.addPairs(s)
	return len(pairs) > 0, err
}

// addPairs gives a solution the flows of the pairs that have been found since it was.
func (g *grid) addPairs(s *solution) {
	for _, pair := range g.pairs[len(s.flows)-g.firstPair():] {
		s.flows = append(s.flows, pair.Flow(s.flows))
		if s.shadows != nil {
			s.shadows = append(s.shadows, 0)
		}
	}
}

// bindingPairs returns the pairs that are overloaded or have a shadow price. An
// interior-point method leaves a trace of a price on every row, which is none.
func (g *grid) bindingPairs(s *solution) (binding []schemas.OutageOutcome) {
	for i, pair := range g.pairs {
		flow := g.firstPair() + i
		result := schemas.OutageOutcome{Outage: pair.Outage, Branch: pair.Branch, Flow: s.flows[flow], ShadowPrice: math.Abs(s.shadows[flow])}
		excess := g.excess(flow, s.flows)
		if g.isSoft(flow) && excess > overload && result.ShadowPrice > g.overloadPrice/2 {
			result.Overload = excess
		}
		if result.Overload > 0 || result.ShadowPrice > samePrice || result.ShadowPrice > faint && excess > -atBound {
			binding = append(binding, result)
		}
	}
	slices.SortFunc(binding, func(a, b schemas.OutageOutcome) int { return cmp.Or(a.Outage-b.Outage, a.Branch-b.Branch) })
	return binding
}
