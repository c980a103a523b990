package blocks

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// A narrowing keeps a choice to some of its states.
type narrowing struct {
	choice int32
	states states
}

// A subproblem narrows some choices, after those that its ancestors narrow.
type subproblem struct {
	parent     *subproblem
	narrowings []narrowing
	bound      float64
}

// narrowed returns the child that keeps a choice to some states.
func (sub *subproblem) narrowed(choice int, s states, bound float64) *subproblem {
	return &subproblem{sub, []narrowing{{int32(choice), s}}, bound}
}

// A tree holds the subproblems that are still to be explored.
type tree struct {
	open queue
	// dive is the subproblem that comes next, whatever its bound, or nil.
	dive *subproblem
	// unresolved bounds the leaves whose best was not found, and which cannot be divided.
	unresolved float64
}

func newTree(open ...*subproblem) *tree { return &tree{open: open, unresolved: math.Inf(-1)} }

func (t *tree) push(sub *subproblem) { heap.Push(&t.open, sub) }
func (t *tree) pop() *subproblem     { return heap.Pop(&t.open).(*subproblem) }

// bound returns the highest bound of a subproblem that is still to be explored.
func (t *tree) bound() float64 {
	bound := math.Inf(-1)
	if len(t.open) > 0 {
		bound = t.open[0].bound
	}
	if t.dive != nil {
		bound = max(bound, t.dive.bound)
	}
	return bound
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
	for ; subproblems > 0 && s.spent() < limit && ctx.Err() == nil; subproblems-- {
		if t.dive == nil || !s.promising(t.dive.bound) {
			t.dive = nil
			if !s.promising(t.bound()) {
				t.open = nil
				return
			}
			t.dive = t.pop()
		}
		t.dive = s.visit(ctx, t, t.dive)
	}
}

// enter gives the outlook a subproblem's states, and narrows them. It reports whether any
// valid result may have them.
func (s *search) enter(sub *subproblem) bool {
	s.entered = append(s.entered[:0], s.free...)
	for ; sub != nil; sub = sub.parent {
		for _, n := range sub.narrowings {
			s.entered[n.choice] &= n.states
		}
		s.work += int64(pieceWork * len(sub.narrowings))
	}
	if slices.Contains(s.entered, 0) {
		return false
	}
	s.outlook.setAll(s.entered)
	return s.outlook.narrow()
}

// restrict keeps the relaxation to the outlook's states.
func (s *search) restrict() {
	for i, allowed := range s.outlook.states {
		low, high := s.choices[i].ratioRange(allowed)
		s.model.SetRange(s.model.ratio[i], low, high)
	}
	s.work += int64(choiceWork * len(s.choices))
}

// relax solves the relaxation within the outlook's states. It may end early, with
// [simplex.ErrCutoff], if its bound promises no gain.
func (s *search) relax(ctx context.Context) error {
	s.restrict()
	err := s.model.SolveWithin(ctx, -s.best.welfare.Float(), s.budget-s.work)
	if errors.Is(err, simplex.ErrCutoff) && s.promising(s.model.Welfare()) { // by what its chords overlook
		return s.model.SolveWithin(ctx, math.Inf(1), s.budget-s.work)
	}
	return err
}

func infeasible(err error) bool {
	_, is := errors.AsType[*simplex.InfeasibleError](err)
	return is
}

// visit solves a subproblem and queues its children, but for the one to dive into, which it returns.
func (s *search) visit(ctx context.Context, t *tree, sub *subproblem) *subproblem {
	if !s.enter(sub) {
		return nil
	}
	s.solved++
	err := s.relax(ctx)
	relaxed := s.model.Welfare()
	sub.bound = min(sub.bound, relaxed)
	switch {
	case infeasible(err) || !s.promising(sub.bound):
		return nil
	case errors.Is(err, simplex.ErrStalled):
		t.unresolved = max(t.unresolved, sub.bound)
		return nil
	case err != nil:
		return sub
	}
	n := &node{sub, relaxed, s.model.ratios()}
	if !s.fixByCost(n) {
		return nil
	}
	n.subproblem = s.narrowedSince(sub)
	i := s.undecided(n.ratios)
	if i == none {
		return s.exclude(ctx, t, n)
	}
	below := s.choices[i].statesBelow(n.ratios[i])
	t.push(n.narrowed(i, ^below, s.boundWith(n, i, ^below)))
	return n.narrowed(i, below, s.boundWith(n, i, below))
}

// A node is a subproblem with the optimum of its relaxation, which the model still holds.
type node struct {
	*subproblem
	relaxed float64
	ratios  []float64
}

// boundWith returns the bound that the relaxation's prices give, if a choice is kept to some states.
func (s *search) boundWith(n *node, choice int, kept states) float64 {
	kept &= s.outlook.states[choice]
	if kept == 0 {
		return math.Inf(-1)
	}
	low, high := s.choices[choice].ratioRange(kept)
	return min(n.bound, n.relaxed-s.model.Rise(s.model.ratio[choice], low, high))
}

// fixByCost drops each state that costs more, at the relaxation's prices, than its bound has
// to spare. It reports whether every choice has one left.
func (s *search) fixByCost(n *node) bool {
	for i, allowed := range s.outlook.states {
		if allowed&(allowed-1) == 0 {
			continue
		}
		for state := rejected; state <= whole; state <<= 1 {
			if allowed&state != 0 && !s.promising(s.boundWith(n, i, state)) {
				allowed &^= state
			}
		}
		if allowed == 0 {
			return false
		}
		s.outlook.set(i, allowed)
		s.work += 2 * choiceWork
	}
	return true
}

// narrowedSince returns the subproblem that was entered, with all that has been narrowed since.
func (s *search) narrowedSince(sub *subproblem) *subproblem {
	next := &subproblem{parent: sub, bound: sub.bound}
	for i, allowed := range s.outlook.states {
		if allowed != s.entered[i] {
			next.narrowings = append(next.narrowings, narrowing{int32(i), allowed})
		}
	}
	return next
}

// undecided returns the largest choice whose ratio is that of none of its states, or none.
// The large ones move the prices, and so their states tighten the outlook most.
func (s *search) undecided(ratios []float64) int {
	choice := none
	for i, ratio := range ratios {
		c := &s.choices[i]
		if c.statesAt(ratio)&s.outlook.states[i] != 0 {
			continue
		}
		if choice == none || c.size > s.choices[choice].size {
			choice = i
		}
	}
	return choice
}
