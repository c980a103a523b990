package blocks

// Removal is how the Iberian market has long decided its minimum incomes. The day is cleared
// with every such order. Of those that trade and miss their income, the one with the greatest
//
//	(fixed cost + variable cost × volume − income) / volume
//
// is rejected, and the day is cleared again, until none misses. An order is never taken back,
// so the search may find more welfare.

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// removable reports whether removal decides a choice: a complex order whose running costs no
// welfare and forces no volume, so that the day can start with all of them.
func (m *blockMarket) removable(c *choice) bool {
	isFirm := func(p piece) bool { return p.firm() }
	return m.orders[c.order].Kind == schemas.KindComplex && c.charge().Sign() == 0 && !slices.ContainsFunc(c.pieces, isFirm)
}

// byRemoval reports whether the market asks for removal, and the day has a minimum income.
func (m *blockMarket) byRemoval() bool {
	hasIncome := func(c choice) bool { return c.variableCost.Set }
	return m.incomeRule == schemas.IncomeRemoval && slices.ContainsFunc(m.choices, hasIncome)
}

// runRemoval is [search.run] under that rule. Any other choices are left out while it removes.
// The search then decides them, together with the orders that are left.
func (s *search) runRemoval(ctx context.Context) (bound float64, err error) {
	bound = s.model.Welfare() // with every choice free
	ratios := make([]float64, len(s.choices))
	for i := range s.choices {
		if s.removable(&s.choices[i]) {
			ratios[i] = 1
		}
	}
	hasOthers := slices.Contains(ratios, 0)
	t := s.remove(ctx, ratios)
	if t.err != nil && !hasOthers {
		return 0, t.err
	}
	if t.valid() { // or else the day needs one of the others, to meet a forced flow
		s.adopt(t)
	}
	if hasOthers {
		s.run(ctx)
	}
	return bound, nil
}

// remove rejects one order after another, and returns the last trial.
func (s *search) remove(ctx context.Context, ratios []float64) *trial {
	reject := func(choice int) {
		ratios[choice] = 0
		s.free[choice] = rejected
	}
	for {
		t := newTrial(s.blockMarket, plan{ratios: ratios})
		t.err = s.clearTied(ctx, t)
		if t.err != nil {
			return t
		}
		s.solved++
		missed := s.broken(s.conditions(t), func(tm term) schemas.Price { return t.prices[tm.zonePeriod] })
		if len(missed) == 0 {
			return t
		}
		if worst := s.worstTrader(t, missed); worst != none {
			reject(worst)
			continue
		}
		// Those that do not trade were kept in case the prices rose to them.
		for _, c := range missed {
			reject(c.choice)
		}
		if t := s.try(ctx, plan{ratios: ratios}); t.valid() {
			return t
		}
	}
}

// worstTrader returns the choice that misses its condition by most for each unit that it
// trades, or none. Of twins it is the last that runs.
func (s *search) worstTrader(t *trial, missed []condition) int {
	worst := none
	most := 0.0
	for _, c := range missed {
		var volume schemas.Power
		for _, tm := range c.terms {
			volume += max(tm.volume, -tm.volume)
		}
		if volume == 0 {
			continue
		}
		shortfall := -c.excess(func(tm term) schemas.Price { return t.prices[tm.zonePeriod] }).Float() / float64(volume)
		if shortfall > most {
			worst = c.choice
			most = shortfall
		}
	}
	for worst != none && worst+1 < len(s.choices) && s.choices[worst+1].twin == worst && t.ratios[worst+1] > 0 {
		worst++
	}
	return worst
}
