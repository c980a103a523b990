package simplex

// What follows from a basis, computed afresh to undo the rounding that steps gather:
//
//	Bᵀ·y = c,  where c holds the slopes of the basic variables' pieces;
//	A·x = 0,   where every other variable lies at the break that its price chooses.
//
// Both are solved for a correction from their residual, which is iterative refinement.

import (
	"math"
	"slices"
)

const (
	// dualSlack is the error in a price, for each unit of a row, that moves no variable.
	// It is well under the perturbation.
	dualSlack = perturbation / 100
	// refinements bounds the corrections of one solution. Each gains as many digits as
	// the first, so more help only a basis that is singular.
	refinements = 3
)

// A Basis is a saved start for a solve. It holds no costs or ranges, and never changes.
type Basis struct {
	at      []int32
	basic   []int
	weights []float64
}

// Basis returns the current basis, in 4 bytes for each variable and 20 for each row.
func (p *Program) Basis() Basis {
	b := Basis{
		at:      make([]int32, len(p.variables)),
		basic:   slices.Clone(p.basic),
		weights: make([]float64, len(p.basic)),
	}
	for j := range p.variables {
		b.at[j] = int32(p.variables[j].at)
	}
	for position, j := range p.basic {
		b.weights[position] = p.variables[j].weight
	}
	return b
}

// SetBasis makes the next solve start from a basis of this program or of a clone, so that
// its result does not depend on the solves between. Rows added since then start as basic.
func (p *Program) SetBasis(b Basis) {
	p.basic = append(p.basic[:0], b.basic...)
	for j := range p.variables {
		v := &p.variables[j]
		v.value = 0
		v.basic = false
		v.weight = unknownWeight
		v.at = v.rest
		if j < len(b.at) {
			v.at = min(int(b.at[j]), len(v.slopes))
		} else if v.row != none {
			p.basic = append(p.basic, j)
		}
	}
	for position, j := range p.basic {
		p.variables[j].makeBasic()
		if position < len(b.weights) {
			p.variables[j].weight = b.weights[position]
		}
	}
	p.factored = false
}

// Splice gives a part of the program the basis of a smaller one that states the same part.
// That one's variable or row j is this one's numbers[j]. This one must not have been
// solved yet, and no two parts may overlap.
func (p *Program) Splice(part *Program, numbers []int) {
	for _, j := range numbers {
		for _, e := range p.variables[j].column {
			p.variables[p.rows[e.Index][0].Index].weight = unknownWeight
		}
	}
	var positions []int
	for j, from := range part.variables {
		v := &p.variables[numbers[j]]
		v.at = from.at
		v.basic = from.basic
		v.weight = from.weight
		if v.row != none {
			positions = append(positions, v.row)
		}
	}
	for i, j := range part.basic {
		p.basic[positions[i]] = numbers[j]
	}
	p.factored = false
}

func (v *variable) makeBasic() {
	v.basic = true
	v.at = min(v.at, len(v.slopes)-1)
}

// factorise computes the factors afresh, and renumbers the positions as they do.
func (p *Program) factorise() {
	f := &p.factors
	old := slices.Clone(p.basic)
	order := f.factorise(len(old), func(k int) ([]Entry, float64) {
		v := &p.variables[old[k]]
		return v.column, v.norm
	})
	repaired := slices.Contains(order, none)
	for _, j := range old {
		p.variables[j].basic = false
	}
	for position, k := range order {
		if k == none {
			p.basic[position] = p.rows[f.rowAt[position]][0].Index
		} else {
			p.basic[position] = old[k]
		}
		v := &p.variables[p.basic[position]]
		v.makeBasic()
		if repaired {
			v.weight = unknownWeight
		}
	}
	p.Work += int64(4 * visitWork * (len(old) + len(f.lower.entries) + len(f.upper.entries)))
	p.factored = true
	p.priced = false
	p.computeWeights()
}

// computePrices sets prices at which each basic variable is paid the slope of its piece.
func (p *Program) computePrices(prices []float64, slope func(v *variable) float64) {
	clear(prices)
	y := &p.rho
	for range refinements {
		y.clear()
		exact := true
		for position, j := range p.basic {
			v := &p.variables[j]
			residual := slope(v) - prices[j]
			y.set(position, residual)
			exact = exact && math.Abs(residual) <= dualSlack*v.norm
		}
		if exact {
			return
		}
		p.Work += p.factors.solveTransposed(y)
		for position, dual := range y.rising() {
			row := p.rows[p.factors.rowAt[position]]
			for _, e := range row {
				prices[e.Index] += e.Value * dual
			}
			p.Work += int64(visitWork + len(row))
		}
	}
}

// settle puts the variables that are not basic where their prices choose.
func (p *Program) settle() {
	for j := range p.variables {
		if v := &p.variables[j]; !v.basic {
			v.settle(p.prices[j], dualSlack*v.norm)
		}
	}
	p.Work += int64(visitWork * len(p.variables))
}

// correctValues moves the basic variables to where the rows balance, and reports whether
// they did so before, within the tolerance.
func (p *Program) correctValues() (balanced bool) {
	residuals := filled(p.residuals, len(p.rows), 0)
	p.residuals = residuals
	largestTerm := 0.0
	for j := range p.variables {
		v := &p.variables[j]
		if v.value == 0 {
			continue
		}
		for _, e := range v.column {
			residuals[e.Index] += e.Value * v.value
		}
		if term := math.Abs(v.value) * v.norm; term > largestTerm && !v.basic {
			largestTerm = term
		}
		p.Work += int64(visitWork + len(v.column))
	}
	p.primalTolerance = max(p.tolerance.Absolute, p.tolerance.Relative*largestTerm)

	balanced = true
	p.shift.clear()
	for row, residual := range residuals {
		p.shift.set(p.factors.positionOf[row], residual)
		balanced = balanced && math.Abs(residual) <= p.primalTolerance
	}
	p.Work += p.factors.solve(&p.shift)
	for position, j := range p.basic {
		p.variables[j].value -= p.shift.values[position]
		p.measure(position)
	}
	return balanced
}

// moveBasic makes the basic variables make up for a multiple of a solved column.
func (p *Program) moveBasic(solved *vector, times float64) {
	for position, x := range solved.rising() {
		p.variables[p.basic[position]].value -= times * x
		p.measure(position)
		p.Work += 2 * visitWork
	}
}
