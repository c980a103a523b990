package blocks

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks/internal/lp"
	"github.com/gridclear/gridclear/schemas"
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
	status := lp.Cutoff
	for cutoff := -s.best.welfare.Float(); status == lp.Cutoff; cutoff = math.Inf(1) {
		status = s.model.Solve(ctx, cutoff, limit-s.work)
		if n.bound = min(n.bound, s.model.bound()); status == lp.Infeasible || !s.promising(n.bound) {
			return nil
		}
	}
	if status == lp.Stopped {
		return n
	}
	ratios := s.model.ratios()
	if i := s.undecided(ratios); i != none {
		heap.Push(&t.open, s.child(n, i, domain{low: s.choices[i].least, high: 1}))
		return s.child(n, i, domain{})
	}
	result := s.level(ctx, s.attempt(ctx, ratios))
	t.unresolved = max(t.unresolved, s.doubt(n, result))
	return s.exclude(ctx, t, n, ratios, result)
}

func (s *search) child(n *node, choice int, d domain) *node {
	old := s.domains[choice]
	return &node{n, choice, d, n.bound - s.model.Rise(s.model.ratio[choice], max(d.low, old.low), min(d.high, old.high))}
}

// undecided returns the choice with most volume in doubt, of those that run below
// their least ratio.
func (s *search) undecided(ratios []float64) int {
	choice, most := none, -1.0
	for i, ratio := range ratios {
		c := &s.choices[i]
		if doubt := min(ratio, c.least-ratio) * c.size; s.domains[i].low < ratio && ratio < min(c.least, s.domains[i].high) && doubt > most {
			choice, most = i, doubt
		}
	}
	return choice
}

// doubt returns the node's bound if its own states may have a better result than
// the trial: one that failed, or whose curtailed blocks fall short of the bound by
// more than a tick of each volume explains.
func (s *search) doubt(n *node, t *trial) float64 {
	if t.err != nil {
		return n.bound
	}
	rounding, between := 0.0, false
	for i := range t.curtailed {
		between = between || t.between(&s.choices[i], i)
	}
	for i := range s.choices {
		for j := range t.curtailed[i] {
			p := &s.choices[i].pieces[j]
			rounding += math.Abs(schemas.Value(t.prices[p.node]-p.Price, 1).Float())
		}
	}
	settled := slices.ContainsFunc(t.broken, func(c condition) bool { return !t.between(&s.choices[c.choice], c.choice) })
	if !between || settled || t.valid() && n.bound <= t.welfare.Float()+rounding {
		return math.Inf(-1)
	}
	return n.bound
}

// A fork parts a choice's domain into what keeps its ratio, and what does not.
type fork struct {
	stay  domain
	leave *node
}

// exclude divides a node whose ratios have been tried into children that each
// differ from them: the k-th keeps the first k-1 states, and changes the k-th. It
// returns the child that is likeliest to be valid.
func (s *search) exclude(ctx context.Context, t *tree, n *node, ratios []float64, tried *trial) (dive *node) {
	var forks []fork
	for i, ratio := range ratios {
		least, d := s.choices[i].least, s.domains[i]
		switch running := (domain{low: least, high: 1}); {
		case least > 0 && ratio == 0 && d.high > 0:
			forks = append(forks, fork{domain{}, s.child(n, i, running)})
		case least > 0 && ratio > 0 && d.low == 0:
			forks = append(forks, fork{running, s.child(n, i, domain{})})
		}
		if ratio > least && !d.left {
			forks = append(forks, fork{domain{least, 1, true}, s.child(n, i, domain{low: least, high: least})})
		}
	}
	// The offenders' forks come first, then those that cost most.
	rank := func(f fork) int {
		return slices.IndexFunc(tried.broken, func(c condition) bool { return c.choice == f.leave.choice })
	}
	forks = slices.DeleteFunc(forks, func(f fork) bool { return !s.promising(f.leave.bound) })
	slices.SortStableFunc(forks, func(a, b fork) int {
		return cmp.Or(cmp.Compare(uint(rank(a)), uint(rank(b))), cmp.Compare(a.leave.bound, b.leave.bound))
	})
	for _, f := range forks {
		if f.leave.parent = n; dive == nil && rank(f) >= 0 {
			dive = f.leave
		} else {
			heap.Push(&t.open, f.leave)
		}
		n = &node{parent: n, choice: f.leave.choice, domain: f.stay}
	}
	s.work += int64(networkWork * len(forks))
	return dive
}
