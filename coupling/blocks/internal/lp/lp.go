// Package lp minimises a sum of convex piecewise-linear costs,
//
//	minimise Σ f_j(x_j)  subject to  A x = 0,
//
// where each f_j is finite on a bounded range. A whole bid curve is one variable.
//
// The method is the dual simplex method with long steps, as Fourer (1985) extends
// it to piecewise-linear costs. Because every range is bounded, every basis is
// dual feasible: a problem is solved again from where it stands after any change
// of ranges, and its dual value is a lower bound even if it is stopped early.
package lp

import (
	"math"
	"slices"
)

// A Cost is a convex piecewise-linear function.
type Cost struct {
	// Breaks do not fall. There is one more of them than of Slopes, which rise.
	Breaks, Slopes []float64
	// Start is the cost at the first break.
	Start float64
}

// Linear returns the cost slope × x between low and high.
func Linear(low, high, slope float64) Cost {
	return Cost{[]float64{low, high}, []float64{slope}, slope * low}
}

// An Entry is a coefficient of A, by its row or by its variable.
type Entry struct {
	Index int
	Value float64
}

// A Problem is a problem and its current basis. Its zero value has no rows.
type Problem struct {
	// Work counts the numbers that the solver has touched.
	Work int64

	variables []variable
	rows      [][]Entry
	own       []int // each row's own variable

	basis
	// duals are those of the costs without their perturbation.
	duals []float64
	// tolerance is how far a row may be out of balance.
	tolerance float64
	step      step
}

type variable struct {
	Cost
	costs   []float64 // at the breaks
	entries []Entry
	norm    float64 // the largest entry

	value float64
	// price is the column times the duals, less the perturbation.
	price, perturbation float64
	// at is the piece that a basic variable is priced on, or else its break.
	at    int
	basic bool
}

// Row adds a row, with a variable of its own that has the coefficient 1.
func (p *Problem) Row(own Cost) int {
	row := len(p.rows)
	p.rows = append(p.rows, nil)
	j := p.Variable(own, Entry{row, 1})
	v := &p.variables[j]
	v.basic = true
	v.at, _ = slices.BinarySearch(v.Breaks[1:len(v.Slopes)], 0)
	p.own = append(p.own, j)
	p.head = append(p.head, j)
	p.weights = append(p.weights, 1)
	return row
}

// Variable adds a variable with entries in distinct rows. All rows and variables
// are added before the first solve.
func (p *Problem) Variable(cost Cost, entries ...Entry) int {
	j := len(p.variables)
	v := variable{Cost: cost, entries: entries, costs: make([]float64, len(cost.Breaks))}
	v.costs[0] = cost.Start
	for k, slope := range cost.Slopes {
		v.costs[k+1] = v.costs[k] + slope*(cost.Breaks[k+1]-cost.Breaks[k])
	}
	for _, e := range entries {
		v.norm = max(v.norm, math.Abs(e.Value))
		p.rows[e.Index] = append(p.rows[e.Index], Entry{j, e.Value})
	}
	_, scatter := math.Modf(float64(j) * math.Phi)
	v.perturbation = perturbation * (1 + scatter) * v.norm
	p.variables = append(p.variables, v)
	return j
}

// SetRange changes the range of a variable whose cost is [Linear].
func (p *Problem) SetRange(j int, low, high float64) {
	v := &p.variables[j]
	v.Breaks[0] = low
	v.Breaks[1] = high
	v.costs[0] = v.Slopes[0] * low
	v.costs[1] = v.Slopes[0] * high
}

// Value returns a variable's value.
func (p *Problem) Value(j int) float64 { return p.variables[j].value }

// Basic reports whether the rows, and not a break, hold a variable where it is.
func (p *Problem) Basic(j int) bool { return p.variables[j].basic }

// Own returns a row's own variable.
func (p *Problem) Own(row int) int { return p.own[row] }

// Price returns what the rows pay for a unit of a variable: its column times the duals.
func (p *Problem) Price(j int) float64 { return dot(p.variables[j].entries, p.duals) }

// Rise returns how far [Problem.Bound] rises at the same duals if a variable whose
// cost is [Linear] is kept to a part of its range.
func (p *Problem) Rise(j int, low, high float64) float64 {
	v := &p.variables[j]
	reduced := v.Slopes[0] - p.Price(j)
	return min(reduced*low, reduced*high) - min(reduced*v.Breaks[0], reduced*v.Breaks[1])
}

// Bound returns the Lagrangian Σ min (f_j(x) − price_j × x). It is at most the
// least cost whatever the duals are, and equal to it at the optimum.
func (p *Problem) Bound() (bound float64) {
	for j := range p.variables {
		v := &p.variables[j]
		price := p.Price(j)
		at := v.best(price, 0)
		bound += v.costs[at] - price*v.Breaks[at]
		p.Work += int64(visit + len(v.entries))
	}
	return bound
}

// best returns the break nearest to the current one at which the cost less
// price × x is least, given some slack in the price.
func (v *variable) best(price, slack float64) int {
	at := v.at
	for at < len(v.Slopes) && v.Slopes[at] < price-slack {
		at++
	}
	for at > 0 && v.Slopes[at-1] > price+slack {
		at--
	}
	return at
}

func dot(entries []Entry, dense []float64) (sum float64) {
	for _, e := range entries {
		sum += e.Value * dense[e.Index]
	}
	return sum
}

func addTo(dense []float64, entries []Entry, times float64) {
	for _, e := range entries {
		dense[e.Index] += e.Value * times
	}
}
