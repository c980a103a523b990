package simplex

// The other optima. A point and some prices are optimal together if each variable lies
// where its price is a slope of its cost. That condition holds between any optimal point
// and any optimal prices. So one optimum describes them all: its prices say where the
// variables may lie, and its values say what the prices may be.
//
// Here a price is measured for each unit of a row, which is the price divided by the
// largest entry of the variable's column. All of this holds after a solve that found an
// optimum, until the program is changed.

import (
	"math"
	"sort"
)

// Len returns the number of variables and rows.
func (p *Program) Len() int { return len(p.variables) }

// Range returns the range to which a variable or a row is kept.
func (p *Program) Range(j int) (low, high float64) { return p.variables[j].low, p.variables[j].high }

// Indifference returns the values that a variable may have in any optimum: its own, and
// the pieces whose slope is within some slack of its price.
func (p *Program) Indifference(j int, slack float64) (low, high float64) {
	v := &p.variables[j]
	slack *= v.norm
	first := sort.SearchFloat64s(v.slopes, p.Price(j)-slack)
	end := sort.Search(len(v.slopes), func(k int) bool { return v.slopes[k] > p.Price(j)+slack })
	return min(v.point(first), v.value), max(v.point(end), v.value)
}

// Leeway returns how far a variable's price may fall and rise before it would move. Either
// may be infinite. A value that is within some slack of a break counts as on it.
func (p *Program) Leeway(j int, slack float64) (fall, rise float64) {
	v := &p.variables[j]
	slack = max(slack, p.primalTolerance) / max(1, v.norm)
	fall = math.Inf(1)
	rise = math.Inf(1)
	if v.value-slack > v.low {
		fall = max(0, p.Price(j)-v.slopes[v.pieceAt(v.value-slack)]) / v.norm
	}
	if v.value+slack < v.high {
		rise = max(0, v.slopes[v.pieceAt(v.value+slack)]-p.Price(j)) / v.norm
	}
	return fall, rise
}

// Edge returns how fast the prices move as that of one basic variable rises, while those
// of the other basic variables stay. Any prices differ from the program's by a sum of edges.
func (p *Program) Edge(j int) []Entry {
	position := 0
	for p.basic[position] != j {
		position++
	}
	zero := noise * math.Sqrt(p.computeEdge(position, 1))
	p.computeRates()
	rates := []Entry{{j, 1}}
	for other, rate := range p.rates.rising() {
		v := &p.variables[other]
		if !v.basic && math.Abs(rate) > zero*v.norm {
			rates = append(rates, Entry{other, rate / v.norm * p.variables[j].norm})
		}
	}
	return rates
}
