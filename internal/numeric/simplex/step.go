package simplex

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// noise is the size, relative to the edge's length, below which an entry of the
	// pivot row may be rounding alone. It is never a pivot. An entry above it where
	// there should be none shows that the inverse has drifted.
	noise = 1e-10
	// After stallSteps steps in a row that move no price, ties are broken by moving
	// prices by up to perturbation. The next refresh undoes that.
	stallSteps, perturbation = 20, 1e-6
)

var errDrift = errors.New("the inverse has drifted")

// step takes the variable at a place of the basis to the end of its piece, by moving
// the duals along that place's row of the inverse as far as the dual objective rises.
func (p *Program) step(place int) error {
	leaving := p.basic[place]
	excess := p.variables[leaving].excess()
	direction := math.Copysign(1, excess)
	zero := noise * p.edgeLength(place)
	rates := p.pivotRow(place, direction)
	for _, index := range p.basic {
		if index != leaving && math.Abs(rates[index]) > zero && p.updates > 0 {
			return errDrift
		}
	}
	target := p.variables[leaving].value - excess
	passed := p.passBreakpoints(rates, zero, leaving, target, math.Abs(excess))
	if passed == nil {
		return &InfeasibleError{Weights: floats.ScaleTo(make([]float64, len(p.rows)), -1, rates[p.columns:])}
	}
	last := passed[len(passed)-1]
	for i, rate := range rates {
		p.variables[i].price += last.at * rate
	}
	target = p.flip(passed[:len(passed)-1], leaving, target)

	entering := &p.variables[last.index]
	entering.piece, entering.price = last.piece, entering.costs[last.piece]
	if last.index != leaving {
		solved := p.solveFor(last.index)
		change := (p.variables[leaving].value - target) / solved[place]
		p.moveBasic(solved, change)
		entering.value, p.variables[leaving].value = entering.value+change, target
		p.exchange(place, last.index, solved)
	}
	p.watchForStall(last.at*math.Abs(last.rate) > p.dualTolerance)
	return nil
}

// pivotRow returns the rate at which each variable's price moves along an edge. That
// of the leaving variable is the direction.
func (p *Program) pivotRow(place int, direction float64) []float64 {
	rates := p.combine(p.inverse[place])
	if index := p.basic[place]; index >= p.columns {
		floats.Sub(rates[:p.columns], p.rows[index-p.columns])
		rates[index] = 1
	}
	floats.Scale(direction, rates)
	return rates
}

// flip moves variables across the pieces that the step has passed. It returns where
// the leaving variable is then to end.
func (p *Program) flip(passed []breakpoint, leaving int, target float64) float64 {
	if len(passed) == 0 {
		return target
	}
	moved := make([]float64, len(p.rows))
	for _, b := range passed {
		v := &p.variables[b.index]
		v.piece = b.piece
		if b.index == leaving {
			target = b.end
			continue
		}
		p.addColumn(moved, b.index, b.end-v.value)
		v.value = b.end
	}
	p.moveBasic(p.solve(moved), 1)
	return target
}

// watchForStall breaks the ties among prices when steps have stopped moving them,
// since the method could otherwise cycle.
func (p *Program) watchForStall(moved bool) {
	p.stalled++
	if moved {
		p.stalled = 0
	}
	if p.stalled < stallSteps {
		return
	}
	p.stalled = 0
	for i := range p.variables {
		v := &p.variables[i]
		if v.basic {
			continue
		}
		low := math.Inf(-1)
		high := math.Inf(1)
		if piece, found := v.pieceFrom(v.value, -1); found {
			low = v.costs[piece]
		}
		if piece, found := v.pieceFrom(v.value, 1); found {
			high = v.costs[piece]
		}
		// Multiples of the golden ratio spread evenly, and are the same on every run.
		_, share := math.Modf(float64(i+p.steps) * math.Phi)
		margin := min(perturbation, (high-low)/2) * (1 + share) / 2
		v.price = max(low+margin, min(high-margin, v.price))
	}
}
