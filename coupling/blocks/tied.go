package blocks

// A tied day is one with storage, long orders, ramps, forced flows or a domain. Its periods
// cannot be cleared one by one, and more supply may raise a price. So nothing is pruned by
// the prices that it can reach, and a plan is cleared by the relaxation itself, with the
// choices' states fixed. Trials are compared by their welfare before rounding.

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// beyondReach is further than any multiplier moves a step.
const beyondReach = 4 * schemas.MaxPrice

// newTiedSearch builds the relaxation, and starts with nothing accepted. A day may need
// some block to meet a forced flow, and the search then starts with no answer.
func newTiedSearch(ctx context.Context, m *blockMarket) (*search, error) {
	day, err := daymodel.New(m.Day)
	if err != nil {
		return nil, err
	}
	anywhere := span{
		low:  slices.Repeat([]schemas.Price{-beyondReach}, m.ZonePeriods()),
		high: slices.Repeat([]schemas.Price{beyondReach}, m.ZonePeriods()),
	}
	s := &search{clearer: newClearer(m, m.Books), model: newModel(m, day, anywhere), free: m.allStates()}
	s.tied = s.model
	if err := s.model.Solve(ctx); err != nil {
		return nil, err
	}
	if len(m.choices) > 0 {
		s.model.Expect(s.model.Prices())
		s.outlook = newOutlook(m, m.newOutlets(m.curvesOf(m.Books), anywhere), &s.work)
	}
	s.best = s.try(ctx, plan{ratios: make([]float64, len(m.choices))})
	if s.best.valid() {
		s.adopt(s.best)
	} else {
		s.best.welfare = schemas.Value(-math.MaxInt64, schemas.MaxDayPower)
	}
	return s, nil
}

// decideTied is [Decide] for a tied day.
func decideTied(ctx context.Context, m *blockMarket) (*Result, error) {
	s, err := newTiedSearch(ctx, m)
	if err != nil {
		return nil, err
	}
	gap := 0.0
	switch {
	case m.byRemoval():
		bound, err := s.runRemoval(ctx)
		if err != nil {
			return nil, err
		}
		gap = bound - s.best.welfare.Float()
	case len(m.choices) > 0:
		gap = s.run(ctx) - s.best.welfare.Float()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if s.best.err != nil {
		return nil, s.best.err
	}
	return m.result(s.best, gap, s), nil
}

// tryTied clears a plan, and looks for prices at which its orders earn.
func (cl *clearer) tryTied(ctx context.Context, t *trial) {
	before := cl.work
	t.err = cl.clearTied(ctx, t)
	if t.err == nil {
		t.err = cl.priceTied(ctx, t)
	}
	cl.work += (tiedOverhead - 1) * (cl.work - before)
}

// tiedOverhead is the cost of a tied trial against that of the simplex steps, which it counts.
// The rest goes into copying the model, and building the programs that choose the prices.
const tiedOverhead = 4

// clearTied clears the day with the trial's choices rejected, held or running, at the prices
// that it has if they ask nothing. Those that are curtailed move to their best ratio.
func (cl *clearer) clearTied(ctx context.Context, t *trial) error {
	fixed := cl.tied.Clone()
	fixed.Work = 0
	for i, ratio := range t.ratios {
		if cl.between(t, i) {
			fixed.SetRange(cl.tied.ratio[i], cl.choices[i].least, 1)
		} else {
			fixed.SetRange(cl.tied.ratio[i], ratio, ratio)
		}
		for _, stop := range cl.tied.stops[i] {
			if ratio > 0 {
				fixed.SetRange(stop, 0, 0)
			}
		}
	}
	solution, err := cl.settleWithHydro(ctx, t, fixed)
	if err != nil {
		return err
	}
	t.solution = solution
	t.outcomes = solution.Outcomes
	t.welfare = moneyAbove(solution.Welfare())
	cl.readRatios(t)
	if err := cl.reprice(ctx, t, nil); err != nil {
		return err
	}
	for i, outcome := range t.outcomes {
		for j, zone := range outcome.Zones {
			t.low[cl.First[i]+j] = zone.Low
			t.high[cl.First[i]+j] = zone.High
			t.sold += zone.Sold
		}
	}
	return nil
}

// readRatios gives a trial the ratios and the volumes of its solution.
func (cl *clearer) readRatios(t *trial) {
	t.plan = plan{slices.Clone(t.ratios), map[int][]schemas.Power{}}
	for i := range cl.choices {
		c := &cl.choices[i]
		t.ratios[i] = c.withoutNoise(t.solution.Value(cl.tied.ratio[i]))
		if t.ratios[i] == 0 {
			continue
		}
		t.fixedCosts = t.fixedCosts.Add(c.charge())
		for _, leg := range cl.tied.legs[i] {
			t.volumes[i] = append(t.volumes[i], t.solution.Volumes[leg])
		}
	}
}

// reprice gives a trial the nearest prices that meet some conditions.
func (cl *clearer) reprice(ctx context.Context, t *trial, conditions []daymodel.Condition) error {
	err := t.solution.Price(ctx, conditions)
	cl.work += t.solution.TakeWork()
	cl.readPrices(t)
	return err
}

func (cl *clearer) readPrices(t *trial) {
	for i, outcome := range t.outcomes {
		for j, zone := range outcome.Zones {
			t.prices[cl.First[i]+j] = zone.Price
		}
	}
}

// priceTied moves the prices to the nearest at which no running choice loses, or else lists
// those that do. A curtailed block asks nothing of them: the model holds it at the money.
func (cl *clearer) priceTied(ctx context.Context, t *trial) error {
	conditions := cl.conditions(t)
	published := func(tm term) schemas.Price { return t.prices[tm.zonePeriod] }
	t.broken = cl.broken(conditions, published)
	if len(t.broken) == 0 {
		return nil
	}
	var asked []daymodel.Condition
	for _, c := range conditions {
		if !cl.between(t, c.choice) {
			asked = append(asked, c.inFloats())
		}
	}
	err := cl.reprice(ctx, t, asked)
	if errors.Is(err, daymodel.ErrNoPrices) {
		return nil
	}
	if err != nil {
		return err
	}
	for _, c := range conditions {
		for k := 0; k < len(c.terms) && c.excess(published).Sign() < 0; k++ {
			t.solution.Favour(c.terms[k].zonePeriod, float64(c.terms[k].volume))
			cl.readPrices(t)
		}
	}
	t.broken = cl.broken(conditions, published)
	return nil
}

func (c *condition) inFloats() daymodel.Condition {
	volumes := map[int]float64{}
	for _, tm := range c.terms {
		volumes[tm.zonePeriod] += float64(tm.volume)
	}
	return daymodel.Condition{Volumes: volumes, Need: c.need.Float()}
}
