package blocks

import (
	"container/heap"
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// A domain is what a choice may still become. It has three states: rejected, held
// at its least ratio, or left to run at the ratio of greatest welfare from there to 1.
type domain struct {
	low, high float64
	// left is set once only the last state remains.
	left bool
}

// A node narrows the domain of one choice, after those that its ancestors narrow.
type node struct {
	parent *node
	choice int
	domain domain
	bound  float64
}

// A tree holds the nodes that are still to be explored.
type tree struct {
	open queue
	// unresolved bounds the leaves whose best could not be had in whole ticks.
	unresolved float64
}

func newTree(root *node) *tree { return &tree{queue{root}, math.Inf(-1)} }

func (t *tree) bound() float64 {
	if len(t.open) == 0 {
		return math.Inf(-1)
	}
	return t.open[0].bound
}

// A queue is a heap, with the highest bound first.
type queue []*node

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound > q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)        { *q = append(*q, n.(*node)) }
func (q *queue) Pop() (n any) {
	n, *q = (*q)[len(*q)-1], (*q)[:len(*q)-1]
	return n
}

// explore dives from the node with the highest bound, again and again, until no
// node promises a gain, the work reaches the limit, or so many nodes are solved.
func (s *search) explore(ctx context.Context, t *tree, limit int64, nodes int) {
	var n *node
	for ; nodes > 0 && s.spent() < limit && ctx.Err() == nil; nodes-- {
		if n == nil || !s.promising(n.bound) {
			if !s.promising(t.bound()) {
				t.open = nil
				return
			}
			n = heap.Pop(&t.open).(*node)
		}
		n = s.visit(ctx, t, n, limit)
	}
	if n != nil {
		heap.Push(&t.open, n)
	}
}

// enter gives the relaxation a node's domains.
func (s *search) enter(n *node) {
	copy(s.domains, s.free)
	for ; n != nil; n = n.parent {
		if n.choice != none {
			d := &s.domains[n.choice]
			*d = domain{max(d.low, n.domain.low), min(d.high, n.domain.high), d.left || n.domain.left}
		}
	}
	for i, d := range s.domains {
		s.model.SetRange(s.model.ratio[i], d.low, d.high)
	}
	s.work += int64(stepWork * len(s.domains))
}

// visit solves a node and queues its children, but for the one to dive into, which it returns.
func (s *search) visit(ctx context.Context, t *tree, n *node, limit int64) *node {
	s.enter(n)
	s.solved++
	err := simplex.ErrCutoff
	for cutoff := -s.best.welfare.Float(); errors.Is(err, simplex.ErrCutoff); cutoff = math.Inf(1) {
		err = s.model.SolveWithin(ctx, cutoff, limit-s.work)
		n.bound = min(n.bound, s.model.bound())
		_, infeasible := errors.AsType[*simplex.InfeasibleError](err)
		if infeasible || !s.promising(n.bound) {
			return nil
		}
	}
	if err != nil {
		return n
	}
	ratios := s.model.ratios(s.domains)
	if i := s.undecided(ratios); i != none {
		heap.Push(&t.open, s.child(n, i, domain{low: s.choices[i].least, high: 1}))
		return s.child(n, i, domain{})
	}
	result := s.level(ctx, s.attempt(ctx, ratios))
	t.unresolved = max(t.unresolved, s.doubt(n, result))
	return s.exclude(t, n, ratios, result)
}

func (s *search) child(n *node, choice int, d domain) *node {
	old := s.domains[choice]
	return &node{n, choice, d, n.bound - s.model.Rise(s.model.ratio[choice], max(d.low, old.low), min(d.high, old.high))}
}

// undecided returns the choice with most volume in doubt, of those that run below
// their least ratio.
func (s *search) undecided(ratios []float64) int {
	choice, most := none, 0.0
	for i, ratio := range ratios {
		c := &s.choices[i]
		if doubt := min(ratio, c.least-ratio) * max(1, c.size); doubt > most {
			choice, most = i, doubt
		}
	}
	return choice
}
