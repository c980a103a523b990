package daymodel

// At negative prices it pays to burn power: in a store that buys and sells at once, or in a
// loop of flow with a loss. While either happens, its smallest volume is closed, and the
// day is solved again. What is closed has no price condition.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
)

// A burn is a store's two sides or a loop's links, as the variables of which one must be
// closed. They are in groups of equal volume, from the smallest up.
type burn [][]int

// closeBurns closes a variable of each burn in a solution, and reports whether there was any.
func (m *Model) closeBurns(ctx context.Context, solved *Model) (bool, error) {
	var burns []burn
	for _, s := range m.stores {
		for _, p := range s.periods {
			if min(solved.Value(p.bought), solved.Value(p.sold)) > wholeTick {
				burns = append(burns, solved.byVolume([]int{p.bought, p.sold}))
			}
		}
	}
	for book := range m.links {
		if loop := m.burningLoop(book, solved); loop != nil {
			burns = append(burns, solved.byVolume(loop))
		}
	}
	for _, b := range burns {
		if err := m.closeOne(ctx, b); err != nil {
			return false, err
		}
	}
	return len(burns) > 0, nil
}

// byVolume groups variables by their values in whole ticks.
func (m *Model) byVolume(variables []int) (groups burn) {
	ticks := func(variable int) float64 { return math.Round(m.Value(variable)) }
	slices.SortFunc(variables, func(a, b int) int { return cmp.Or(cmp.Compare(ticks(a), ticks(b)), a-b) })
	for i, variable := range variables {
		if i == 0 || ticks(variable) != ticks(variables[i-1]) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], variable)
	}
	return groups
}

// closeOne closes the smallest of a burn's volumes that the day can do without. Of equal
// ones it closes that whose closing leaves the most welfare, and then the first.
func (m *Model) closeOne(ctx context.Context, b burn) error {
	var conflict error
	for _, equal := range b {
		best := none
		most := math.Inf(-1)
		for _, variable := range equal {
			welfare, err := m.welfareWithout(ctx, variable)
			if _, infeasible := errors.AsType[*ConflictError](err); infeasible {
				conflict = err
				continue
			}
			if err != nil {
				return err
			}
			if welfare > most+leastGain {
				best = variable
				most = welfare
			}
		}
		if best != none {
			m.SetRange(best, 0, 0)
			m.markClosed(best)
			return nil
		}
	}
	return conflict
}

// leastGain is a difference of welfare that is above the noise: half a price tick for one volume tick.
const leastGain = 0.5

func (m *Model) welfareWithout(ctx context.Context, variable int) (float64, error) {
	low, high := m.Range(variable)
	m.SetRange(variable, 0, 0)
	defer m.SetRange(variable, low, high)
	err := m.Solve(ctx)
	return m.Welfare(), err
}

func (m *Model) markClosed(variable int) {
	if m.closed == nil {
		m.closed = map[int]bool{}
	}
	m.closed[variable] = true
}

// burningLoop returns the flows that could be closed in one of a book's loops that burn
// power, or nil. It takes the loop with the smallest flow. One that runs through a ramp
// burns power only if its losses cost nothing: otherwise the ramp makes it pay.
func (m *Model) burningLoop(book int, solved *Model) []int {
	var flowing []*link
	for i := range m.links[book] {
		l := &m.links[book][i]
		if l.variable != none && solved.Value(l.variable) > float64(l.least)+wholeTick {
			flowing = append(flowing, l)
		}
	}
	if !slices.ContainsFunc(flowing, (*link).lossy) {
		return nil
	}
	slices.SortStableFunc(flowing, func(a, b *link) int { return cmp.Compare(solved.Value(a.variable), solved.Value(b.variable)) })
	unramped := slices.DeleteFunc(slices.Clone(flowing), (*link).ramped)
	for _, links := range [][]*link{flowing, unramped} {
		for i, l := range links {
			loop := shortestLoop(l, links[i+1:])
			if slices.ContainsFunc(loop, (*link).lossy) && (!slices.ContainsFunc(loop, (*link).ramped) || m.lossesCost(loop) <= priceNoise) {
				return closable(loop)
			}
		}
	}
	return nil
}

func (l *link) lossy() bool  { return l.Loss > 0 }
func (l *link) ramped() bool { return len(l.ramps) > 0 }

// lossesCost returns the worth of what one unit loses on each of some links.
func (m *Model) lossesCost(links []*link) (cost float64) {
	for _, l := range links {
		cost += l.Loss * m.Price(l.to)
	}
	return cost
}

// closable returns the variables of the links on which no flow is forced.
func closable(links []*link) (variables []int) {
	for _, l := range links {
		if l.least == 0 {
			variables = append(variables, l.variable)
		}
	}
	return variables
}

// shortestLoop returns a link and the fewest others that lead back to its sender, or nil.
func shortestLoop(first *link, others []*link) (loop []*link) {
	reachedBy := map[int]*link{first.to: first}
	for queue := []int{first.to}; len(queue) > 0 && reachedBy[first.from] == nil; queue = queue[1:] {
		for _, l := range others {
			if l.from == queue[0] && reachedBy[l.to] == nil {
				reachedBy[l.to] = l
				queue = append(queue, l.to)
			}
		}
	}
	if reachedBy[first.from] == nil {
		return nil
	}
	for l := reachedBy[first.from]; l != first; l = reachedBy[l.from] {
		loop = append(loop, l)
	}
	return append(loop, first)
}
