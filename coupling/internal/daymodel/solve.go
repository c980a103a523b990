package daymodel

import (
	"context"
	"math"
	"slices"
)

// Solve finds the optimum, on the true curves and within the whole domain. If there is
// none, the error is a [*ConflictError].
func (m *Model) Solve(ctx context.Context) error {
	err := m.converge(ctx, func(ctx context.Context) error { return m.SolveWithin(ctx, math.Inf(1), math.MaxInt64) })
	return m.explain(err)
}

// SolveWithin finds the optimum within the whole domain, on the chords as they are. It may
// end early in the ways of the simplex method's own SolveWithin.
func (m *Model) SolveWithin(ctx context.Context, cutoff float64, maxWork int64) error {
	if m.cold {
		m.cold = false
		m.start(ctx)
	}
	for {
		if err := m.Program.SolveWithin(ctx, cutoff, maxWork); err != nil {
			return err
		}
		if !m.stateConstraints(volumeNoise) {
			return nil
		}
	}
}

// Welfare returns a bound on the welfare within the current ranges, however the last solve
// ended. After [Model.Solve] it is the greatest welfare. Both hold but for a constant,
// unless the curves have their true costs.
func (m *Model) Welfare() float64 {
	welfare := -m.Bound()
	for i := range m.curves {
		if f := &m.curves[i]; f.sloped() {
			welfare += f.overlooked(m.Price(f.variable))
		}
	}
	return welfare
}

// Prices returns each zone-period's multiplier.
func (m *Model) Prices() []float64 {
	prices := make([]float64, m.ZonePeriods())
	for zonePeriod := range prices {
		prices[zonePeriod] = m.Price(zonePeriod)
	}
	return prices
}

// Sloped reports whether any curve has lines.
func (m *Model) Sloped() bool {
	return slices.ContainsFunc(m.curves, func(f follower) bool { return f.sloped() })
}

// fineTicks sets how finely [Model.Expect] cuts a line: into one chord for each tick within
// so many ticks of the expected price, and one for that share of the distance beyond.
const fineTicks = 32

// Expect cuts the lines so finely around some prices that a search need not refine them.
func (m *Model) Expect(prices []float64) {
	margins := map[int]float64{}
	for _, links := range m.links {
		for _, l := range links {
			margins[l.variable] = prices[l.to]*(1-l.Loss) - prices[l.from]
		}
	}
	for i := range m.curves {
		f := &m.curves[i]
		if !f.sloped() {
			continue
		}
		expected := margins[f.variable]
		if f.variable < len(prices) {
			expected = prices[f.variable]
		}
		m.cut(f, func(price float64) float64 { return math.Floor(price + max(1, math.Abs(price-expected)/fineTicks)) })
	}
}
