package simplex_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

// A day is a program in the shape of a flow-based market: in each period, zones with whole
// curves export into a region, under limits that become rows once they are broken. Stores
// and the ramps of cables tie the periods together.
type day struct {
	*statement
	limits []limit
}

type limit struct {
	terms []simplex.Entry
	most  float64
}

func newDay(periods, steps int) *day {
	const zones, cables, stores, limitsEach = 12, 2, 6, 100
	r := rand.New(rand.NewPCG(1, 2))
	d := &day{statement: newStatement()}
	var flowBefore [cables]int
	var levelBefore [stores]int
	for period := range periods {
		var balances, exports []int
		for zone := range zones + cables {
			usualPrice := 60 + 5*float64(zone) + 40*math.Sin(float64(period)/8)
			balances = append(balances, d.addRow(curve(r, steps, usualPrice)))
		}
		region := d.addRow(simplex.Linear(0, 0, 0))
		for _, balance := range balances[:zones] {
			exports = append(exports, d.addVariable(simplex.Linear(-1e5, 1e5, 0), entry(balance, 1), entry(region, 1)))
		}
		for range limitsEach {
			l := limit{most: 300 + 1500*r.Float64()}
			for _, export := range exports {
				l.terms = append(l.terms, entry(export, r.NormFloat64()/8))
			}
			d.limits = append(d.limits, l)
		}
		for i := range cables {
			flow := d.addVariable(simplex.Linear(-1400, 1400, 0), entry(balances[zones+i], 1), entry(balances[i], -1))
			if period > 0 {
				d.addRow(simplex.Linear(-150, 150, 0), entry(flow, 1), entry(flowBefore[i], -1))
			}
			flowBefore[i] = flow
		}
		for i := range stores {
			bought := d.addVariable(simplex.Linear(0, 400, 0), entry(balances[2*i], 1))
			sold := d.addVariable(simplex.Linear(0, 400, 2), entry(balances[2*i], -1))
			level := d.addVariable(simplex.Linear(0, 6400, 0))
			terms := []simplex.Entry{entry(bought, 0.85), entry(sold, -1), entry(level, -1)}
			if period > 0 {
				terms = append(terms, entry(levelBefore[i], 1))
			}
			d.addRow(simplex.Linear(0, 0, 0), terms...)
			levelBefore[i] = level
		}
	}
	return d
}

// curve returns the cost of a zone's net export, with prices in whole cents.
func curve(r *rand.Rand, steps int, usualPrice float64) simplex.Cost {
	cost := simplex.Cost{Breaks: []float64{-10_000}}
	for k := range steps {
		cost.Slopes = append(cost.Slopes, math.Round(100*(usualPrice+50*r.NormFloat64()))/100)
		cost.Breaks = append(cost.Breaks, cost.Breaks[k]+40_000*r.Float64()/float64(steps))
	}
	slices.Sort(cost.Slopes)
	return cost
}

// solve adds the broken limits as rows, and solves again, until none is broken.
func (d *day) solve(t testing.TB) {
	for added := true; added; {
		d.mustSolve(t)
		added = false
		for _, l := range d.limits {
			flow := 0.0
			for _, term := range l.terms {
				flow += term.Value * d.program.Value(term.Index)
			}
			if flow > l.most+slack {
				d.addRow(simplex.Linear(-1e6, l.most, 0), l.terms...)
				added = true
			}
		}
	}
}

func TestAFlowBasedDayProvesItsOptimum(t *testing.T) {
	d := newDay(48, 140)
	before := len(d.rows)
	d.solve(t)
	if err := d.proveOptimal(); err != nil || len(d.rows) == before {
		t.Errorf("with %d rows added: %v", len(d.rows)-before, err)
	}
}

func BenchmarkFlowBasedDay(b *testing.B) {
	for _, steps := range []int{140, 1400} {
		b.Run(fmt.Sprintf("steps=%d", steps), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				d := newDay(96, steps)
				b.StartTimer()
				d.solve(b)
				b.ReportMetric(float64(len(d.rows)), "rows")
			}
		})
	}
}
