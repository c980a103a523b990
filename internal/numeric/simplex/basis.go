package simplex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// singular is the size below which a pivot of a fresh inverse is taken for zero.
const singular = 1e-11

// A basis is a basic variable for each row, with the inverse of their columns in
// [A −I]. The inverse's column for a row whose activity is basic is a unit vector, so
// only those of the other rows, the tight ones, are kept.
type basis struct {
	basic, tight []int
	// inverse has a row for each of basic, with an entry for each of tight.
	inverse [][]float64
	// updates counts the exchanges since the inverse was computed.
	updates int
	// combined is the space for the result of combine.
	combined []float64
}

// extendBasis makes the last row's activity basic.
func (p *Program) extendBasis() {
	entries := p.rows[len(p.rows)-1]
	added := make([]float64, len(p.tight))
	for place, index := range p.basic {
		if index < p.columns {
			floats.AddScaled(added, entries[index], p.inverse[place])
		}
	}
	p.basic = append(p.basic, len(p.variables)-1)
	p.inverse = append(p.inverse, added)
}

// edgeLength returns the norm of a row of the whole inverse.
func (p *Program) edgeLength(place int) float64 {
	squares := floats.Dot(p.inverse[place], p.inverse[place])
	if p.basic[place] >= p.columns {
		squares++
	}
	return math.Sqrt(squares)
}

// combine returns the sum of the tight rows of [A −I] with the given weights. The
// next call overwrites it.
func (p *Program) combine(weights []float64) []float64 {
	sum := slices.Grow(p.combined[:0], len(p.variables))[:len(p.variables)]
	clear(sum)
	for t, row := range p.tight {
		if weights[t] != 0 {
			floats.AddScaled(sum[:p.columns], weights[t], p.rows[row])
			sum[p.columns+row] = -weights[t]
		}
	}
	p.combined = sum
	return sum
}

// addColumn adds a multiple of a variable's column in [A −I] to sum.
func (p *Program) addColumn(sum []float64, index int, times float64) []float64 {
	if index >= p.columns {
		sum[index-p.columns] -= times
		return sum
	}
	for i, row := range p.rows {
		sum[i] += times * row[index]
	}
	return sum
}

// solve returns the inverse times a column, by place in the basis.
func (p *Program) solve(column []float64) []float64 {
	space := make([]float64, len(p.basic)+len(p.tight))
	solution := space[:len(p.basic)]
	atTight := space[len(p.basic):]
	for t, row := range p.tight {
		atTight[t] = column[row]
	}
	for place, index := range p.basic {
		solution[place] = floats.Dot(p.inverse[place], atTight)
		if index >= p.columns {
			solution[place] -= column[index-p.columns]
		}
	}
	return solution
}

// solveFor returns the inverse times a variable's column.
func (p *Program) solveFor(index int) []float64 {
	return p.solve(p.addColumn(make([]float64, len(p.rows)), index, 1))
}

// moveBasic makes the basic variables make up for a multiple of a solved column.
func (p *Program) moveBasic(solved []float64, times float64) {
	for place, index := range p.basic {
		p.variables[index].value -= times * solved[place]
	}
}

// exchange puts a variable in a place of the basis, given its solved column.
func (p *Program) exchange(place, entering int, solved []float64) {
	leaving := p.basic[place]
	if leaving >= p.columns {
		p.tight = append(p.tight, leaving-p.columns)
		for i := range p.inverse {
			p.inverse[i] = append(p.inverse[i], 0)
		}
		p.inverse[place][len(p.tight)-1] = -1
	}
	floats.Scale(1/solved[place], p.inverse[place])
	for i, row := range p.inverse {
		if i != place && solved[i] != 0 {
			floats.AddScaled(row, -solved[i], p.inverse[place])
		}
	}
	if entering >= p.columns {
		t := slices.Index(p.tight, entering-p.columns)
		p.tight = swapOut(p.tight, t)
		for i := range p.inverse {
			p.inverse[i] = swapOut(p.inverse[i], t)
		}
	}
	p.basic[place], p.variables[leaving].basic, p.variables[entering].basic = entering, false, true
	p.updates++
}

func swapOut[T any](list []T, i int) []T {
	list[i] = list[len(list)-1]
	return list[:len(list)-1]
}

// reinvert computes the inverse afresh, by Gauss-Jordan elimination with partial
// pivoting. A column that depends on the others leaves the basis.
func (p *Program) reinvert() {
	columns := slices.DeleteFunc(slices.Clone(p.basic), func(index int) bool { return index >= p.columns })
	open := p.tight
	p.tight = nil
	for row := range p.rows {
		p.basic[row] = p.columns + row
		p.inverse[row] = p.inverse[row][:0]
		p.variables[p.columns+row].basic = true
	}
	for _, column := range columns {
		p.variables[column].basic = false
		solved := p.solveFor(column)
		best := 0
		for i, row := range open {
			if math.Abs(solved[row]) > math.Abs(solved[open[best]]) {
				best = i
			}
		}
		if math.Abs(solved[open[best]]) > singular {
			p.exchange(open[best], column, solved)
			open = swapOut(open, best)
		}
	}
	p.updates = 0
}
