package simplex

// One step of the dual simplex method. Pricing has chosen a position r whose variable lies
// beyond its piece. The duals move along ρ (rho), row r of B⁻¹, as far as the ratio test
// allows. The variables whose breakpoints are passed flip. Then the entering variable,
// whose solved column is α (alpha) = B⁻¹·a, takes position r, and moves so far that the
// leaving one comes to lie on a break.

import (
	"errors"
	"math"
	"slices"
)

// drift is the share by which the pivot may differ between its row and its column before
// the factors count as worn.
const drift = 1e-7

var errDrift = errors.New("the factors have drifted")

// A workspace holds the vectors of a step.
type workspace struct {
	// By position: each basic variable's excess, the edge, the entering variable's solved
	// column, and the solved sum of other moves.
	excess, rho, alpha, shift vector
	// rates holds, by variable, how fast its price moves along the edge.
	rates     vector
	residuals []float64

	ahead  breakpoints
	passed []breakpoint
}

func (w *workspace) resize(rows, variables int) {
	w.excess.resize(rows)
	w.rho.resize(rows)
	w.alpha.resize(rows)
	w.shift.resize(rows)
	w.rates.resize(variables)
}

// An edge is the way in which a step moves the duals.
type edge struct {
	position, leaving int
	// The leaving variable lies by excess beyond its break target: above it if sign is 1,
	// and below it if sign is −1.
	target       int
	excess, sign float64
	// weight is ‖ρ‖².
	weight float64
}

// step takes a step from a position, and returns by how much the dual objective rose. If
// it returns an error, it has changed nothing.
func (p *Program) step(position int) (gain float64, err error) {
	e := p.newEdge(position)
	passed := p.ratioTest(e)
	if passed == nil {
		return 0, p.conflict()
	}
	last := passed[len(passed)-1]
	entering := int(last.variable)
	if entering != e.leaving && !p.solveColumn(e, entering) {
		return 0, errDrift
	}
	gain = p.movePrices(e, passed)
	target := p.flip(e, passed[:len(passed)-1])
	p.variables[entering].at = int(last.piece)
	if entering != e.leaving {
		p.exchange(e, entering, target)
	}
	p.measure(position)
	return gain, nil
}

// newEdge sets rho and the rates.
func (p *Program) newEdge(position int) edge {
	excess := p.excess.values[position]
	e := edge{position: position, leaving: p.basic[position], excess: math.Abs(excess), sign: math.Copysign(1, excess)}
	e.target = farEnd(int32(p.variables[e.leaving].at), e.sign)
	e.weight = p.computeEdge(position, e.sign)
	p.computeRates()
	p.rates.set(e.leaving, e.sign)
	return e
}

// computeRates sets each variable's rate to its column times rho.
func (p *Program) computeRates() {
	p.rates.clear()
	for k, x := range p.rho.rising() {
		row := p.rows[p.factors.rowAt[k]]
		p.rates.addScaled(row, x)
		p.Work += int64(2 * len(row))
	}
}

// conflict returns the proof that an edge without end gives.
func (p *Program) conflict() *InfeasibleError {
	var proof InfeasibleError
	for k, x := range p.rho.rising() {
		activity := p.rows[p.factors.rowAt[k]][0].Index
		proof.Rows = append(proof.Rows, Entry{activity, x})
	}
	slices.SortFunc(proof.Rows, func(a, b Entry) int { return a.Index - b.Index })
	for j, rate := range p.rates.rising() {
		if p.variables[j].row == none {
			proof.Variables = append(proof.Variables, Entry{j, rate})
		}
	}
	return &proof
}

// solveColumn sets alpha, and reports whether its pivot agrees with the entering variable's
// rate. Fresh factors cannot be bettered, so with them it need only have the same sign.
func (p *Program) solveColumn(e edge, entering int) bool {
	p.alpha.clear()
	p.factors.addColumn(&p.alpha, p.variables[entering].column, 1)
	p.Work += p.factors.solve(&p.alpha)
	agreement := e.sign * p.alpha.values[e.position] / p.rates.values[entering]
	return math.Abs(agreement-1) <= drift || p.factors.updates() == 0 && agreement > 0
}

// movePrices takes the prices to the last breakpoint, and returns the dual objective's gain.
func (p *Program) movePrices(e edge, passed []breakpoint) (gain float64) {
	length := 0.0
	rise := e.excess
	for _, b := range passed {
		// A price within the slack of its slope can put a breakpoint behind the start.
		if b.length > length {
			gain += rise * (b.length - length)
			length = b.length
		}
		rise -= p.relief(b)
	}
	for j, rate := range p.rates.rising() {
		p.prices[j] += length * rate
	}
	return gain
}

// flip moves variables across the pieces that the step has passed. It returns the break
// at which the leaving variable is then to end.
func (p *Program) flip(e edge, passed []breakpoint) (target int) {
	target = e.target
	if len(passed) == 0 {
		return target
	}
	for _, b := range passed {
		end := farEnd(b.piece, p.rates.values[b.variable])
		if int(b.variable) == e.leaving {
			target = end
		} else {
			p.variables[b.variable].at = end
		}
	}
	p.shift.clear()
	for _, b := range passed {
		v := &p.variables[b.variable]
		if !v.basic && v.value != v.point(v.at) {
			p.factors.addColumn(&p.shift, v.column, v.point(v.at)-v.value)
			v.value = v.point(v.at)
			p.Work += int64(2 * len(v.column))
		}
	}
	p.Work += p.factors.solve(&p.shift)
	p.moveBasic(&p.shift, 1)
	return target
}

// exchange gives the edge's position to the entering variable, and leaves the other at a break.
func (p *Program) exchange(e edge, entering, target int) {
	in := &p.variables[entering]
	out := &p.variables[e.leaving]
	change := (out.value - out.point(target)) / p.alpha.values[e.position]
	p.moveBasic(&p.alpha, change)
	p.updateWeights(e, in)

	out.basic = false
	out.at = target
	out.value = out.point(target)
	in.basic = true
	in.value += change
	p.basic[e.position] = entering
	p.factors.update(e.position, &p.alpha)
}
