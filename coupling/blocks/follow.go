package blocks

import (
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// Follow is like [Decide], but takes the decisions in place of searching for them. They
// have an entry for each of the day's orders that is not hydro, of which only Accepted and
// Period are read, and Ratio for a complex order that runs and trades nothing.
//
// Unless the day is tied, the prices that are given, by zone and with period n at n-1, replace
// the nearest, and the plants, as [hydro.Follow] takes them, replace the hydro rule if they are not nil.
// Whether the result is valid is left to the checker, and it has no gap.
func Follow(
	ctx context.Context, day Day, decisions []Decision, prices []map[string]schemas.Price, plants []hydro.Allocation,
) (*Result, error) {
	if err := day.check(); err != nil {
		return nil, err
	}
	m := newBlockMarket(day)
	if len(decisions) != len(m.orders) {
		return nil, errors.New("the orders do not each have a decision")
	}
	for i := range decisions {
		if len(decisions[i].Accepted) != len(m.orders[i].Steps) {
			return nil, errors.New("a decision does not have its order's shape")
		}
	}
	if !m.Tied {
		m.given = plants
	}
	s := &search{clearer: newClearer(m, m.Books)}
	if m.Tied {
		var err error
		s, err = newTiedSearch(ctx, m)
		if err != nil {
			return nil, err
		}
	}
	t := s.try(ctx, m.planOf(decisions))
	if t.err != nil {
		return nil, t.err
	}
	if !m.Tied {
		m.setPrices(t, prices)
	}
	return m.result(t, 0, s), nil
}

func (m *blockMarket) setPrices(t *trial, prices []map[string]schemas.Price) {
	for i := range m.Books {
		book := &m.Books[i]
		for j := 0; j < len(book.Zones) && book.Period <= len(prices); j++ {
			if price, given := prices[book.Period-1][book.Zones[j]]; given {
				t.prices[m.First[i]+j] = price
			}
		}
	}
}

// planOf returns the plan that some decisions come from. A curtailed block's volumes fix
// its ratio only to a tick. Within that, it is level with its parent, or fills its group, if it can.
func (m *blockMarket) planOf(decisions []Decision) plan {
	p := plan{make([]float64, len(m.choices)), map[int][]schemas.Power{}}
	possible := make([]interval, len(m.choices))
	for i := range m.choices {
		c := &m.choices[i]
		decision := &decisions[c.order]
		possible[i] = m.ratiosOf(c, decision)
		if 0 < possible[i].most && possible[i].least < 1 {
			for _, piece := range c.pieces {
				p.volumes[i] = append(p.volumes[i], decision.Accepted[piece.source])
			}
		}
	}
	for i := len(m.choices) - 1; i >= 0; i-- {
		if parent := m.choices[i].parent; parent != none && possible[i].most > 0 {
			shared := interval{max(possible[i].least, possible[parent].least), min(possible[i].most, possible[parent].most)}
			if len(m.choices[parent].pieces) == 0 {
				possible[parent] = interval{1, 1}
			} else if shared.least <= shared.most {
				possible[parent] = shared
			}
		}
	}
	for i := range m.choices {
		p.ratios[i] = (possible[i].least + possible[i].most) / 2
		if parent := m.choices[i].parent; parent != none && possible[i].holds(p.ratios[parent]) {
			p.ratios[i] = p.ratios[parent]
		}
	}
	for i := range m.choices {
		if _, high := m.room(p.ratios, i); m.choices[i].group != none && possible[i].holds(high) {
			p.ratios[i] = high
		}
	}
	return p
}

// ratiosOf returns the ratios at which a choice gives a decision.
func (m *blockMarket) ratiosOf(c *choice, decision *Decision) interval {
	order := &m.orders[c.order]
	ratios := interval{c.least, 1}
	runs := order.Kind == schemas.KindComplex && decision.Ratio > 0
	isWhole := true
	isLeast := true
	for _, p := range c.pieces {
		accepted := decision.Accepted[p.source]
		elsewhere := order.Kind == schemas.KindFlexible && int(p.Period) != decision.Period
		runs = runs || accepted > 0 && !elsewhere && !p.ScheduledStop
		isWhole = isWhole && accepted == p.Quantity
		isLeast = isLeast && accepted == leastVolume(p.Quantity, order.Terms.MinRatio)
		ratios.least = math.Max(ratios.least, float64(accepted-1)/float64(p.Quantity))
		ratios.most = math.Min(ratios.most, float64(accepted+1)/float64(p.Quantity))
	}
	switch {
	case !runs:
		return interval{}
	case isWhole || c.least == 1:
		return interval{1, 1}
	case isLeast:
		return interval{c.least, c.least}
	}
	return ratios
}

func (v interval) holds(x float64) bool { return v.least <= x && x <= v.most }
