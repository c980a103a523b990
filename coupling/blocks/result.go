package blocks

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// result reports on a valid trial of the whole books.
func (m *blockMarket) result(t *trial, gap float64, s *search) *Result {
	r := &Result{Books: t.books, Plants: t.plants, Welfare: t.welfare, FixedCosts: t.fixedCosts, Nodes: s.solved}
	if gap > s.margin {
		r.Gap = moneyAbove(gap)
	}
	priced := make([]bool, m.ZonePeriods())
	for i, outcome := range t.outcomes {
		for j := range outcome.Zones {
			zone := &outcome.Zones[j]
			zone.Price = t.prices[m.First[i]+j]
			priced[m.First[i]+j] = zone.Status != schemas.StatusNoTrade
		}
	}
	r.Outcomes = t.outcomes

	r.Decisions = make([]Decision, len(m.orders))
	for i := range m.orders {
		r.Decisions[i] = Decision{Order: &m.orders[i], Accepted: make([]schemas.Power, len(m.orders[i].Steps))}
	}
	if m.Tied {
		m.readSolution(t, r)
	} else {
		m.readAccepted(t, r)
	}
	for i, c := range m.choices {
		if t.ratios[i] == 0 {
			continue
		}
		d := &r.Decisions[c.order]
		if m.orders[c.order].Kind == schemas.KindFlexible && len(c.pieces) > 0 {
			d.Period = int(c.pieces[0].Period)
		}
		if len(c.children) > 0 || c.hasStops() || slices.Max(d.Accepted) > 0 {
			d.Ratio = t.ratios[i]
		}
	}
	for _, c := range m.choices {
		if d := &r.Decisions[c.order]; d.Ratio == 0 {
			if missed := m.withoutStops(c).missed(t.prices, priced); missed.Compare(d.Missed) > 0 {
				d.Missed = missed
			}
		}
	}
	return r
}

// readAccepted takes what each order got from the outcomes of the trial's books.
func (m *blockMarket) readAccepted(t *trial, r *Result) {
	next := make([]int, len(m.Books)) // the step of each book that the next running piece is
	for i := range next {
		next[i] = schemas.StepCount(m.Books[i].Orders)
	}
	for i, c := range m.choices {
		if t.ratios[i] == 0 {
			continue
		}
		for _, p := range c.pieces {
			r.Decisions[c.order].Accepted[p.source] += t.outcomes[p.book].Accepted[next[p.book]]
			next[p.book]++
		}
	}
}

// readSolution takes what each order got, and the welfare in whole ticks, from a tied day's solution.
func (m *blockMarket) readSolution(t *trial, r *Result) {
	t.solution.Close()
	r.Books = t.solution.FinalBooks()
	for i := range r.Decisions {
		fill := t.solution.Fills[i]
		r.Decisions[i].Accepted = fill.Accepted
		r.Decisions[i].Volumes = fill.Volumes
		r.Decisions[i].Closed = fill.Closed
	}
	if r.Plants == nil {
		r.Plants = m.jointPlants(t)
	}
	r.Welfare = schemas.Money{}.Sub(r.FixedCosts)
	for i, outcome := range r.Outcomes {
		r.Welfare = r.Welfare.Add(outcome.Welfare(&r.Books[i]))
	}
}

// missed returns what a choice would have earned at the published prices. Where
// there is no price, a free step earns nothing, and firm volume cannot run.
func (c choice) missed(prices []schemas.Price, priced []bool) schemas.Money {
	if slices.ContainsFunc(c.pieces, func(p piece) bool { return p.firm() && !priced[p.zonePeriod] }) {
		return schemas.Money{}
	}
	c.pieces = slices.DeleteFunc(slices.Clone(c.pieces), func(p piece) bool { return !priced[p.zonePeriod] })
	return c.surplus(prices)
}

// moneyAbove rounds an amount up.
func moneyAbove(amount float64) schemas.Money {
	const split = 1 << 40
	high, low := math.Modf(amount / split)
	return schemas.Value(split, schemas.Power(high)).Add(schemas.MoneyOf(int64(math.Ceil(low * split))))
}
