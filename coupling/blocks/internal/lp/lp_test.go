package lp

import (
	"math"
	"math/rand/v2"
	"testing"
)

// cost returns f(x), and whether x lies in its range.
func cost(v *variable) (float64, bool) {
	const slack = 1e-6
	sum := v.costs[0]
	for k, slope := range v.Slopes {
		sum += slope * max(0, min(v.value, v.Breaks[k+1])-v.Breaks[k])
	}
	return sum, v.Breaks[0]-slack <= v.value && v.value <= v.Breaks[len(v.Slopes)]+slack
}

// random returns a problem that 0 solves, with many ties, and its linear variables.
func random(r *rand.Rand) (p *Problem, linear []int) {
	p = &Problem{}
	rows := 1 + r.IntN(40)
	for range rows {
		c := Cost{Breaks: []float64{-float64(r.IntN(20))}}
		for slope := float64(r.IntN(5)); len(c.Slopes) == 0 || c.Breaks[len(c.Slopes)] < 0 || r.IntN(3) > 0; slope += float64(1 + r.IntN(3)) {
			c.Breaks, c.Slopes = append(c.Breaks, c.Breaks[len(c.Slopes)]+float64(r.IntN(8))), append(c.Slopes, slope)
		}
		p.Row(c)
	}
	for range r.IntN(200) {
		var entries []Entry
		for _, row := range r.Perm(rows)[:1+r.IntN(min(rows, 5))] {
			entries = append(entries, Entry{row, float64((1 + r.IntN(4)) * (2*r.IntN(2) - 1))})
		}
		linear = append(linear, p.Variable(Linear(0, float64(1+r.IntN(5)), float64(r.IntN(41)-20)), entries...))
	}
	return p, linear
}

// A feasible point whose cost equals a lower bound is optimal, whoever found it.
func TestSolutionsMeetTheirBounds(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		p, linear := random(r)
		for round := range 5 {
			p.Solve(t.Context(), math.Inf(1), p.Work+int64(r.IntN(20_000)))
			early := p.Bound()
			if status := p.Solve(t.Context(), math.Inf(1), math.MaxInt64); status != Optimal {
				t.Fatalf("seed %d, round %d: status %d", seed, round, status)
			}
			total, balances := 0.0, make([]float64, len(p.rows))
			for j := range p.variables {
				v := &p.variables[j]
				own, within := cost(v)
				total += own
				if !within {
					t.Fatalf("seed %d: %v lies beyond %v", seed, v.value, v.Breaks)
				}
				addTo(balances, v.entries, v.value)
			}
			for _, balance := range balances {
				if math.Abs(balance) > 1e-6 {
					t.Fatalf("seed %d: a row is out of balance by %g", seed, balance)
				}
			}
			if bound := p.Bound(); math.Abs(total-bound) > 1e-4 || early > total+1e-6 {
				t.Fatalf("seed %d: the cost is %v, the bound %v, and an early bound %v", seed, total, bound, early)
			}
			for _, j := range linear {
				if r.IntN(4) == 0 {
					p.SetRange(j, 0, float64(r.IntN(4)))
				}
			}
		}
	}
}

func TestStatuses(t *testing.T) {
	var p Problem
	// Demand for 4 at 10 and 6 more at 3, and an offer of 8 at 5.
	row := p.Row(Cost{Breaks: []float64{-10, -4, 0}, Slopes: []float64{3, 10}, Start: -58})
	offer := p.Variable(Linear(0, 8, 5), Entry{row, 1})
	solve := func(low, high, cutoff float64, want Status) {
		t.Helper()
		p.SetRange(offer, low, high)
		if got := p.Solve(t.Context(), cutoff, math.MaxInt64); got != want {
			t.Errorf("from %v to %v: status %d, want %d", low, high, got, want)
		}
	}
	solve(0, 8, 0, Optimal)
	if p.Value(offer) != 4 || p.Price(offer) != 5 || p.Bound() != -20 {
		t.Errorf("%v is sold at %v, for a cost of %v", p.Value(offer), p.Price(offer), p.Bound())
	}
	solve(8, 8, -21, Cutoff)
	solve(11, 12, math.Inf(1), Infeasible)
	solve(0, 2, 0, Optimal)
	if rise := p.Rise(offer, 0, 0); rise != 10 {
		t.Errorf("without the offer the bound rises by %v", rise)
	}
}
