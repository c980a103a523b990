package blocks

// Cuts: what follows when the relaxation's optimum has a state for every choice, and is not valid.
//
// The weak cut says that some choice must change its state. It holds on every day. With the
// changes in some order, the k-th child keeps the first k−1 states and changes the k-th.
//
// The cut from prices ends that list early. Once the states that are kept make the offender
// lose at its best prices, no later child has a valid result. So the changes that can help it
// come first, the largest foremost: its own rejection, its descendants, and in its periods less
// of its own side or more of the other. Where prices are monotone, the list ends with those at the
// latest, which is the cut of Ceyhan, Köksalan and Lokman (2021). It mostly ends far sooner,
// since the small ones together cannot make up the loss.
//
// The order only steers. What is cut is always proven by a bound on the prices, and so the
// cut weakens by itself wherever monotony fails:
//
//   - A floating block, hydro, a store, a long order or a ramp carries a change into other
//     periods, with either sign. The bound takes each at its limit.
//   - In a domain, or where a lossy loop is closed, more supply can raise a price. The bound
//     then rests on the zone's own curve alone.
//   - A family may hold both sides, and two offenders may pull at one price within its
//     range. The bound gives each member the end of the range that suits it.
//   - On linear orders the prices are rounded, and the bound is wider by [reachMargin].
//
// Groups and flexible orders only restrict the states, and a complex order's steps are supply
// or demand like any other, so they do no harm.

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
)

// clearedForks is the longest list that a cut by clearing may leave. Each look costs as much
// as a trial, which a longer list does not repay.
const clearedForks = 48

// A fork parts a choice's states into those that keep its ratio, and the others.
type fork struct {
	choice       int
	stay, others states
	// bound is that of leaving for the others.
	bound float64
	// help says how much leaving can do for the offender.
	help float64
}

// exclude judges a node's ratios, and divides it into children that each differ from them.
// It queues these, but for one that helps an offender, which it returns.
func (s *search) exclude(ctx context.Context, t *tree, n *node) (dive *subproblem) {
	forks := s.forks(n)
	s.keep(forks, len(forks))
	if loser := s.outlook.worstLoser(); loser != none {
		s.sortByHelp(forks, n.ratios, []int{loser})
		loses := func(count int) bool { return s.losesWith(forks, count, loser, s.outlook.onCurve) }
		return branch(t, n, forks[:sort.Search(len(forks), loses)])
	}

	tried := s.level(ctx, s.attempt(ctx, n.ratios))
	if !s.promising(n.bound) {
		return nil
	}
	var offenders []int
	for _, c := range tried.broken {
		offenders = append(offenders, c.choice)
	}
	s.sortByHelp(forks, n.ratios, offenders)
	loses := func(count int) bool {
		return len(offenders) > 0 && s.losesWith(forks, count, offenders[0], s.inClearing(ctx))
	}
	if few := min(len(forks), clearedForks); loses(few) {
		return branch(t, n, forks[:sort.Search(few, loses)])
	}
	if n.bound > t.unresolved {
		s.keep(forks, len(forks))
		bound := s.unresolvedBound(ctx, n, tried)
		if s.promising(bound) && !loses(len(forks)) {
			t.unresolved = max(t.unresolved, bound)
		}
	}
	return branch(t, n, forks)
}

// keep gives the outlook the states in which so many forks stay, and the rest are open.
func (s *search) keep(forks []fork, count int) {
	for k, f := range forks {
		if k < count {
			s.outlook.set(f.choice, f.stay)
		} else {
			s.outlook.set(f.choice, f.stay|f.others)
		}
	}
}

// losesWith reports whether an offender is sure to run and to lose, once so many forks stay.
func (s *search) losesWith(forks []fork, count, offender int, best bestPrice) bool {
	s.keep(forks, count)
	return s.outlook.mustRun(offender) && s.outlook.mostEarned(offender, best) < 0
}

// branch gives a node a child for each fork, in which those before it stay.
func branch(t *tree, n *node, forks []fork) (dive *subproblem) {
	sub := n.subproblem
	for k, f := range forks {
		child := sub.narrowed(f.choice, f.others, f.bound)
		if k == 0 && f.help > 0 {
			dive = child
		} else {
			t.push(child)
		}
		sub = sub.narrowed(f.choice, f.stay, n.bound)
	}
	return dive
}

// forks lists the choices that may leave their ratio.
func (s *search) forks(n *node) (forks []fork) {
	for i, ratio := range n.ratios {
		allowed := s.outlook.states[i]
		stay := allowed & s.choices[i].statesAt(ratio)
		if stay != allowed {
			forks = append(forks, fork{choice: i, stay: stay, others: allowed &^ stay, bound: s.boundWith(n, i, ^stay)})
		}
	}
	s.work += int64(choiceWork * (len(n.ratios) + 10*len(forks)))
	return forks
}

// sortByHelp puts first the forks of the offenders, then those that do most for the first of
// them, and then those that cost most.
func (s *search) sortByHelp(forks []fork, ratios []float64, offenders []int) {
	// stakes holds what the offender's family gains from a rise of each book's prices.
	stakes := make([]float64, len(s.Books))
	family := map[int]bool{}
	var join func(member int)
	join = func(member int) {
		c := &s.choices[member]
		family[member] = true
		for _, p := range c.pieces {
			stakes[p.book] += ratios[member] * float64(c.sign*p.Quantity)
		}
		for _, child := range c.children {
			join(child)
		}
	}
	if len(offenders) > 0 {
		join(offenders[0])
	}
	for k := range forks {
		f := &forks[k]
		c := &s.choices[f.choice]
		low, high := c.ratioRange(f.others)
		for _, p := range c.pieces {
			gain := -stakes[p.book] * float64(c.sign*p.Quantity) // from running further
			f.help += max(0, gain*(low-ratios[f.choice]), gain*(high-ratios[f.choice]))
		}
		switch {
		case slices.Contains(offenders, f.choice):
			f.help = math.MaxFloat64 / float64(1+slices.Index(offenders, f.choice))
		case family[f.choice]:
			f.help = math.MaxFloat64 / float64(1+len(offenders))
		}
		s.work += int64(pieceWork * len(c.pieces))
	}
	slices.SortStableFunc(forks, func(a, b fork) int {
		return cmp.Or(cmp.Compare(b.help, a.help), cmp.Compare(a.bound, b.bound))
	})
}
