package blocks

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// A fork parts a choice's range into what keeps its ratio, and what does not.
type fork struct {
	stay  ratioRange
	leave *subproblem
	// offence is the place of its choice among the offenders, or after them all.
	offence int
}

// exclude divides a subproblem whose ratios have been tried into children that each
// differ from them: the k-th keeps the first k-1 states, and changes the k-th. The
// offenders come first, then the states that cost most to change. It queues the
// children, but for the one without the worst offender, which it returns.
func (s *search) exclude(t *tree, sub *subproblem, ratios []float64, tried *trial) (dive *subproblem) {
	forks := s.forks(sub, ratios, tried.broken)
	slices.SortStableFunc(forks, func(a, b fork) int {
		return cmp.Or(a.offence-b.offence, cmp.Compare(a.leave.bound, b.leave.bound))
	})
	for _, f := range forks {
		f.leave.parent = sub
		if dive == nil && f.offence < len(tried.broken) {
			dive = f.leave
		} else {
			heap.Push(&t.open, f.leave)
		}
		sub = &subproblem{parent: sub, choice: f.leave.choice, ratioRange: f.stay}
	}
	return dive
}

// forks lists the changes of state that promise a gain.
func (s *search) forks(sub *subproblem, ratios []float64, broken []condition) (forks []fork) {
	add := func(choice int, stay, leave ratioRange) {
		if child := s.child(sub, choice, leave); s.promising(child.bound) {
			f := fork{stay: stay, leave: child}
			for f.offence < len(broken) && broken[f.offence].choice != choice {
				f.offence++
			}
			forks = append(forks, f)
		}
	}
	implied := s.implied(ratios)
	for i, ratio := range ratios {
		least := s.choices[i].least
		d := s.ranges[i]
		running := ratioRange{low: least, high: 1}
		switch {
		case least == 0 || implied[i] && ratio == 0:
		case ratio == 0 && d.high > 0:
			add(i, ratioRange{}, running)
		case ratio > 0 && d.low == 0:
			add(i, running, ratioRange{})
		}
		if ratio > least && !d.left {
			add(i, ratioRange{least, 1, true}, ratioRange{low: least, high: least})
		}
	}
	s.work += int64(stepWork * len(ratios))
	return forks
}

// implied marks the choices that, if rejected, can run only once another changes
// state: their parent or twin is rejected too, or a whole member fills their group.
func (m *blockMarket) implied(ratios []float64) []bool {
	implied := make([]bool, len(ratios))
	for i := range m.choices {
		c := &m.choices[i]
		if elder := c.elder(); elder != none && ratios[elder] == 0 && m.choices[elder].least > 0 {
			implied[i] = true
		}
		if ratios[i] == 1 && c.least == 1 {
			for _, other := range m.members(c) {
				implied[other] = true
			}
		}
	}
	return implied
}

// unresolvedBound returns the subproblem's bound if its own states may have a better result than
// the trial: one that failed, or whose blocks between their least ratio and 1 miss
// the money, or fall short of the bound by more than a tick of each volume explains.
func (s *search) unresolvedBound(sub *subproblem, t *trial) float64 {
	if t.err != nil {
		return sub.bound
	}
	rounding := 0.0
	between := false
	for i := range s.choices {
		between = between || s.between(t, i)
		for _, p := range s.choices[i].pieces[:len(t.volumes[i])] {
			rounding += math.Abs(float64(t.prices[p.zonePeriod] - p.Price))
		}
	}
	if !between || !s.onlyCurtailedOffend(t) || t.valid() && sub.bound <= t.welfare.Float()+rounding {
		return math.Inf(-1)
	}
	return sub.bound
}

func (m *blockMarket) onlyCurtailedOffend(t *trial) bool {
	return !slices.ContainsFunc(t.broken, func(c condition) bool { return !m.between(t, c.choice) })
}
