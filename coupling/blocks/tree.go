package blocks

import (
	"container/heap"
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// A ratioRange is what a choice may still become. It has three states: rejected, held
// at its least ratio, or left to run at the ratio of greatest welfare from there to 1.
type ratioRange struct {
	low, high float64
	// left is set once only the last state remains.
	left bool
}

// A subproblem narrows the range of one choice, after those that its ancestors narrow.
type subproblem struct {
	parent     *subproblem
	choice     int
	ratioRange ratioRange
	bound      float64
}

// A tree holds the subproblems that are still to be explored.
type tree struct {
	open queue
	// unresolved bounds the leaves whose best could not be had in whole ticks.
	unresolved float64
}

func newTree(root *subproblem) *tree { return &tree{queue{root}, math.Inf(-1)} }

func (t *tree) bound() float64 {
	if len(t.open) == 0 {
		return math.Inf(-1)
	}
	return t.open[0].bound
}

// A queue is a heap, with the highest bound first.
type queue []*subproblem

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound > q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(sub any)      { *q = append(*q, sub.(*subproblem)) }
func (q *queue) Pop() any {
	last := len(*q) - 1
	sub := (*q)[last]
	*q = (*q)[:last]
	return sub
}

// explore dives from the subproblem with the highest bound, again and again, until no
// subproblem promises a gain, the work reaches the limit, or so many subproblems are solved.
func (s *search) explore(ctx context.Context, t *tree, limit int64, subproblems int) {
	var sub *subproblem
	for ; subproblems > 0 && s.spent() < limit && ctx.Err() == nil; subproblems-- {
		if sub == nil || !s.promising(sub.bound) {
			if !s.promising(t.bound()) {
				t.open = nil
				return
			}
			sub = heap.Pop(&t.open).(*subproblem)
		}
		sub = s.visit(ctx, t, sub, limit)
	}
	if sub != nil {
		heap.Push(&t.open, sub)
	}
}

// enter gives the relaxation a subproblem's ranges.
func (s *search) enter(sub *subproblem) {
	copy(s.ranges, s.free)
	for ; sub != nil; sub = sub.parent {
		if sub.choice != none {
			d := &s.ranges[sub.choice]
			*d = ratioRange{max(d.low, sub.ratioRange.low), min(d.high, sub.ratioRange.high), d.left || sub.ratioRange.left}
		}
	}
	for i, d := range s.ranges {
		s.model.SetRange(s.model.ratio[i], d.low, d.high)
	}
	s.work += int64(stepWork * len(s.ranges))
}

// visit solves a subproblem and queues its children, but for the one to dive into, which it returns.
func (s *search) visit(ctx context.Context, t *tree, sub *subproblem, limit int64) *subproblem {
	s.enter(sub)
	s.solved++
	err := simplex.ErrCutoff
	for cutoff := -s.best.welfare.Float(); errors.Is(err, simplex.ErrCutoff); cutoff = math.Inf(1) {
		err = s.model.SolveWithin(ctx, cutoff, limit-s.work)
		sub.bound = min(sub.bound, s.model.Welfare())
		_, infeasible := errors.AsType[*simplex.InfeasibleError](err)
		if infeasible || !s.promising(sub.bound) {
			return nil
		}
	}
	if err != nil {
		return sub
	}
	ratios := s.model.ratios(s.ranges)
	if i := s.undecided(ratios); i != none {
		heap.Push(&t.open, s.child(sub, i, ratioRange{low: s.choices[i].least, high: 1}))
		return s.child(sub, i, ratioRange{})
	}
	result := s.level(ctx, s.attempt(ctx, ratios))
	t.unresolved = max(t.unresolved, s.unresolvedBound(sub, result))
	return s.exclude(t, sub, ratios, result)
}

func (s *search) child(sub *subproblem, choice int, d ratioRange) *subproblem {
	old := s.ranges[choice]
	return &subproblem{sub, choice, d, sub.bound - s.model.Rise(s.model.ratio[choice], max(d.low, old.low), min(d.high, old.high))}
}

// undecided returns the choice with the most fractional volume, of those that run below
// their least ratio.
func (s *search) undecided(ratios []float64) int {
	choice := none
	most := 0.0
	for i, ratio := range ratios {
		c := &s.choices[i]
		fractional := min(ratio, c.least-ratio) * max(1, c.size)
		if fractional > most {
			choice = i
			most = fractional
		}
	}
	return choice
}
