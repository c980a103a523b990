package blocks

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// A gain counts if it is more than leastGain, since exact amounts differ by 1 or
// more, and more than relativeGain of the welfare, the noise of a bound in floats.
const leastGain, relativeGain = 0.5, 1e-12

type search struct {
	*clearer
	model *model
	// free holds each choice's states before any branching, and entered those of the
	// subproblem at hand. The outlook narrows them further.
	free, entered []states
	outlook       *outlook
	lanes         []*search

	// best is the best valid trial, and found lists all that have been so.
	best   *trial
	found  []incumbent
	margin float64
	solved int
}

type incumbent struct {
	plan
	welfare schemas.Money
}

// newSearch starts with nothing accepted, and builds the relaxation.
func newSearch(ctx context.Context, m *blockMarket) (*search, error) {
	books, reach, err := m.reduce(ctx)
	if err != nil {
		return nil, err
	}
	s := &search{clearer: newClearer(m, books), free: m.allStates()}
	nothing := s.try(ctx, plan{ratios: make([]float64, len(m.choices))})
	if nothing.err != nil {
		return nil, nothing.err
	}
	s.adopt(nothing)
	for i := range m.choices {
		if m.hopeless(&m.choices[i], reach) {
			s.free[i] = rejected
		}
	}
	expected := make([]float64, m.ZonePeriods())
	for zonePeriod, price := range nothing.prices {
		expected[zonePeriod] = float64(price)
	}
	curves := m.curvesOf(books)
	s.outlook = newOutlook(m, m.newOutlets(curves, reach), &s.work)
	relax := func(expected []float64) {
		s.model = newModel(m, daymodel.WithCurves(m.Day, curves), reach)
		s.model.Expect(expected)
	}
	relax(expected)
	if s.model.Sloped() {
		s.enter(nil)
		s.restrict()
		// Prices from a solve that ends early serve too: they only say where to cut finely.
		_ = s.model.SolveWithin(ctx, math.Inf(1), m.budget)
		s.work += s.model.Work
		relax(s.model.Prices())
	}
	return s, nil
}

func (s *search) spent() int64 { return s.work + s.model.Work }

// run searches, and returns a bound on the welfare of every valid choice. The whole
// tree has the start and the end of the budget. If that start does not finish it,
// the best result is first improved, one part of the day at a time.
func (s *search) run(ctx context.Context) float64 {
	if !s.enter(nil) {
		return math.Inf(-1)
	}
	copy(s.free, s.outlook.states)
	s.restrict()
	err := s.model.SolveWithin(ctx, math.Inf(1), s.budget)
	all := newTree(&subproblem{bound: s.model.Welfare()})
	s.margin = leastGain + relativeGain*math.Abs(all.bound())
	s.repair(ctx, s.model.ratios())
	if err == nil {
		s.explore(ctx, all, s.spent()+s.budget/20, math.MaxInt)
	}
	if s.promising(all.bound()) {
		s.putBack(ctx, s.spent()+s.budget/50)
		s.swap(ctx, s.spent()+s.budget/50)
		s.exploreInLanes(ctx, all, s.spent()+s.budget/5)
	}
	if s.promising(all.bound()) {
		s.improve(ctx, s.budget*4/5)
		s.exploreInLanes(ctx, all, s.budget)
	}
	s.breakTies(ctx, s.spent()+s.budget/20)
	return max(all.bound(), all.unresolved)
}

// promising reports whether some welfare would be a gain.
func (s *search) promising(welfare float64) bool { return welfare > s.best.welfare.Float()+s.margin }

// offer keeps a trial if it is valid and has more welfare, or as much and more volume.
func (s *search) offer(t *trial) {
	order := t.welfare.Compare(s.best.welfare)
	if t.valid() && (order > 0 || order == 0 && t.sold > s.best.sold) {
		s.adopt(t)
	}
}

func (s *search) adopt(t *trial) {
	s.best = t
	s.found = append(s.found, incumbent{t.plan, t.welfare})
}

// attempt clears some ratios, as far as they are allowed, and offers the result.
func (s *search) attempt(ctx context.Context, ratios []float64) *trial {
	t := s.try(ctx, s.newPlan(s.roundDown(ratios), s.model.Areas))
	s.offer(t)
	return t
}
