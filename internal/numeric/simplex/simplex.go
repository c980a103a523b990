// Package simplex solves sparse linear programs with piecewise-linear costs:
//
//	minimise Σ fⱼ(xⱼ) + Σ gᵢ(sᵢ)  subject to  sᵢ = aᵢ·x,
//
// where each fⱼ and gᵢ is convex and piecewise linear on a finite range. A whole bid
// curve is one variable, and a row's bounds are the range of its activity sᵢ. Since an
// activity is a variable like any other, the rest of the package writes A·x = 0.
//
// The method is the dual simplex method, with the long steps by which Fourer (1985)
// extends it to piecewise-linear costs. As every range is finite, every basis can be made
// dual feasible. So there is no first phase, a program is solved again from where it
// stands after any change, and a solve that is stopped early still gives a lower bound.
//
// Throughout, B is the matrix of the basic variables' columns, y holds the duals, and a
// variable's price is its column times y: what the rows pay for a unit of it. At an
// optimum, every variable lies where its price is a slope of its cost.
//
// The same calls give the same bits. Rows should be scaled to one unit, such as MW.
package simplex

import (
	"math"
	"slices"
)

// An Entry is a coefficient, with the number of its row or its variable.
type Entry struct {
	Index int
	Value float64
}

// A Tolerance says how far a row may be out of balance, or beyond its bounds: by
// Absolute, or by Relative times the largest term of any row if that is more.
type Tolerance struct {
	Absolute, Relative float64
}

// A Program is a linear program with its current basis. Variables and rows are numbered
// together, from 0, in the order in which they are added; a row's number is also that of
// its activity. Anything may be added or changed between solves, however they ended.
type Program struct {
	// Work counts the numbers that the solver has touched: a measure of time that is the
	// same on every run.
	Work int64

	variables []variable
	// rows holds A, by the numbers of the variables. Each row begins with its activity's −1.
	rows [][]Entry
	// basic holds the variable at each position of the basis.
	basic   []int
	factors factors

	// prices steer the steps, and belong to the perturbed costs. truePrices belong to
	// the true costs, at the basis on which the last solve ended.
	prices, truePrices []float64
	// factored and priced say whether the factors and the prices are still the basis's.
	factored, priced bool

	tolerance Tolerance
	// primalTolerance is the tolerance at the current values.
	primalTolerance float64
	// malformed reports the first cost or coefficient that could not be used.
	malformed error

	workspace
}

// New returns a program with no variables.
func New(tolerance Tolerance) *Program { return &Program{tolerance: tolerance} }

// AddVariable adds a variable with entries in distinct rows, and returns its number.
func (p *Program) AddVariable(cost Cost, entries ...Entry) int {
	j := p.newVariable(cost)
	p.variables[j].column = make([]Entry, 0, len(entries))
	for _, e := range entries {
		row := p.variables[e.Index].row
		if row == none {
			p.refuse(e.Index, "is no row, and so cannot have terms")
			continue
		}
		p.setCoefficient(row, j, e.Value)
	}
	return j
}

// AddRow adds a row with entries for distinct variables, and returns its number. The cost
// is its activity's: Linear(low, high, 0) states plain bounds.
func (p *Program) AddRow(cost Cost, entries ...Entry) int {
	row := len(p.rows)
	p.rows = append(p.rows, make([]Entry, 0, 1+len(entries)))
	j := p.newVariable(cost)
	p.setCoefficient(row, j, -1)
	activity := &p.variables[j]
	activity.row = row
	activity.weight = 1
	for _, e := range entries {
		if p.variables[e.Index].row != none {
			p.refuse(e.Index, "is a row, and so cannot be a term of another")
		}
		p.setCoefficient(row, e.Index, e.Value)
		activity.value += e.Value * p.variables[e.Index].value
		if p.variables[e.Index].basic {
			activity.weight = unknownWeight
		}
	}
	activity.basic = true
	activity.at = activity.pieceAt(activity.value)
	p.basic = append(p.basic, j)
	p.factored = false
	return j
}

func (p *Program) newVariable(cost Cost) int {
	j := len(p.variables)
	p.variables = append(p.variables, variable{row: none})
	p.prices = append(p.prices, 0)
	p.truePrices = append(p.truePrices, 0)
	p.SetCost(j, cost)
	return j
}

func (p *Program) setCoefficient(row, j int, value float64) {
	if value == 0 {
		return
	}
	if !finite(value) {
		p.refuse(j, "has a coefficient that is not finite")
	}
	v := &p.variables[j]
	v.column = append(v.column, Entry{row, value})
	if math.Abs(value) > v.norm {
		v.norm = math.Abs(value)
	}
	p.rows[row] = append(p.rows[row], Entry{j, value})
}

// SetCost gives a variable or a row another cost, and that cost's whole range. The
// program keeps the cost's slices, and never writes to them.
func (p *Program) SetCost(j int, cost Cost) {
	if fault := cost.fault(); fault != "" {
		p.refuse(j, fault)
		cost = Linear(0, 0, 0)
	}
	p.variables[j].setCost(cost, p.prices[j])
	p.priced = false
}

// SetRange keeps a variable or a row to a part of its cost's range, in place of any
// earlier part. It is cheaper than [Program.SetCost], since the prices stay.
func (p *Program) SetRange(j int, low, high float64) {
	v := &p.variables[j]
	if !(v.breaks[0] <= low && low <= high && high <= v.breaks[len(v.slopes)]) {
		p.refuse(j, "has a range that is no part of its cost's")
		return
	}
	v.low = low
	v.high = high
}

// Value returns a variable's value, or a row's activity.
func (p *Program) Value(j int) float64 { return p.variables[j].value }

// Basic reports whether the rows, and not a break, hold a variable where it is.
func (p *Program) Basic(j int) bool { return p.variables[j].basic }

// Price returns what the rows pay for a unit of a variable. Its reduced cost on a piece
// is that piece's slope less the price. A row's price is its activity's marginal cost.
func (p *Program) Price(j int) float64 { return p.truePrices[j] }

// Dual returns the rise in the least cost for each unit by which a row's bounds rise.
func (p *Program) Dual(row int) float64 { return -p.truePrices[row] }

// Bound returns the Lagrangian Σ min (fⱼ(x) − priceⱼ·x). It is at most the least cost
// however the last solve ended, whatever the rounding in its duals, and equal to the
// least cost at an optimum.
func (p *Program) Bound() float64 { return p.lagrangian(p.truePrices) }

func (p *Program) lagrangian(prices []float64) (sum float64) {
	for j := range p.variables {
		v := &p.variables[j]
		sum += v.leastNetCost(prices[j], v.low, v.high)
	}
	p.Work += int64(visitWork * len(p.variables))
	return sum
}

// Rise returns how far [Program.Bound] would rise, at the same prices, if a variable were
// kept to a part of its range.
func (p *Program) Rise(j int, low, high float64) float64 {
	v := &p.variables[j]
	return v.leastNetCost(p.Price(j), low, high) - v.leastNetCost(p.Price(j), v.low, v.high)
}

// Clone returns a program that can be changed and solved apart from this one, on another
// goroutine too. The two share the memory of the coefficients and costs that they have.
func (p *Program) Clone() *Program {
	clone := &Program{
		Work:       p.Work,
		variables:  slices.Clone(p.variables),
		rows:       slices.Clone(p.rows),
		basic:      slices.Clone(p.basic),
		prices:     slices.Clone(p.prices),
		truePrices: slices.Clone(p.truePrices),
		tolerance:  p.tolerance,
		malformed:  p.malformed,
	}
	// With no spare capacity, the clone copies a list before it adds to it.
	for j := range clone.variables {
		clone.variables[j].column = slices.Clip(clone.variables[j].column)
	}
	for row := range clone.rows {
		clone.rows[row] = slices.Clip(clone.rows[row])
	}
	return clone
}
