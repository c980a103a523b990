package lp

import (
	"context"
	"math"
)

const (
	// perturbation is added to the slopes, for each unit of a row, to break the ties
	// on which the method could cycle. Bounds and prices are computed without it.
	perturbation = 1e-7
	// dualSlack is the error in a price that moves no variable: well under the perturbation.
	dualSlack = perturbation / 100
	// A row may be out of balance by leastTolerance, or by relativeTolerance of the
	// largest term, which is a few thousand roundings.
	leastTolerance, relativeTolerance = 1e-8, 1e-12
	// smallPivot is the share of its factors' sizes below which a pivot is refused.
	smallPivot = 1e-9
	// visit is the work of looking at a variable, against that of one multiplication.
	visit = 6
)

// A Status says how a solve ended.
type Status int

// The ways in which a solve ends.
const (
	Optimal Status = iota
	Infeasible
	// Cutoff means that the cost has been seen to pass the cutoff.
	Cutoff
	// Stopped means that the work ran out or the context ended.
	Stopped
)

// Solve pivots until the problem is solved, its cost passes the cutoff, or Work
// passes the limit.
func (p *Problem) Solve(ctx context.Context, cutoff float64, limit int64) Status {
	if p.duals == nil {
		p.duals, p.step = make([]float64, len(p.rows)), newStep(len(p.rows), len(p.variables))
	}
	defer p.setDuals(false)
	cost := p.refresh()
	for {
		row, excess := p.leaving()
		switch {
		case row < 0:
			return Optimal
		case cost > cutoff:
			return Cutoff
		case p.Work > limit || ctx.Err() != nil:
			return Stopped
		}
		gain, ok := p.pivot(row, excess)
		cost += gain
		if !ok && p.updates == 0 {
			return Infeasible
		}
		if !ok || p.updates >= maxUpdates { // infeasibility is believed of fresh factors only
			p.factorise()
			cost = p.refresh()
		}
	}
}

// setDuals prices each basic variable on its piece.
func (p *Problem) setDuals(perturbed bool) {
	for row, j := range p.head {
		v := &p.variables[j]
		p.duals[row] = v.Slopes[v.at]
		if perturbed {
			p.duals[row] += v.perturbation
		}
	}
	p.backward(p.duals)
}

// refresh computes all prices and values from the basis, and returns about the dual value.
func (p *Problem) refresh() (cost float64) {
	p.setDuals(true)
	values, largest := p.step.column, 0.0
	for j := range p.variables {
		v := &p.variables[j]
		price := dot(v.entries, p.duals)
		v.price = price - v.perturbation
		if !v.basic {
			v.at = v.best(v.price, dualSlack*v.norm)
			v.value = v.Breaks[v.at]
			if v.value != 0 {
				addTo(values, v.entries, -v.value)
				largest = max(largest, math.Abs(v.value)*v.norm)
			}
		}
		cost += v.costs[v.at] - price*v.Breaks[v.at]
		p.Work += int64(visit + 2*len(v.entries))
	}
	p.tolerance = max(leastTolerance, relativeTolerance*largest)
	p.forward(values)
	for row, j := range p.head {
		p.variables[j].value = values[row]
		values[row] = 0
		p.measure(row)
	}
	return cost
}

// measure records how far a row's basic variable lies beyond its piece.
func (p *Problem) measure(row int) {
	v := &p.variables[p.head[row]]
	if !v.basic { // it is just leaving
		return
	}
	excess := v.value - max(v.Breaks[v.at], min(v.Breaks[v.at+1], v.value))
	if math.Abs(excess)*v.norm <= p.tolerance {
		excess = 0
	}
	p.step.excess[row] = excess
}

// leaving returns the row of the steepest edge, or -1 at the optimum.
func (p *Problem) leaving() (row int, excess float64) {
	row, steepest := -1, 0.0
	for i, e := range p.step.excess {
		if e != 0 && (row < 0 || e*e > steepest*p.weights[i]) {
			row = i
			excess = e
			steepest = e * e / p.weights[i]
		}
	}
	return row, excess
}

// A step is the working space of a pivot. Between pivots its dense vectors are
// empty, except for excess.
type step struct {
	excess, column, inverse []float64 // by row
	rates                   []float64 // by variable: how fast its price moves
	moving                  []int
	listed                  []bool
	crossings               crossings
	passed                  []int
	sparse                  []Entry
}

func newStep(rows, variables int) step {
	return step{
		excess: make([]float64, rows), column: make([]float64, rows), inverse: make([]float64, rows),
		rates: make([]float64, variables), listed: make([]bool, variables),
	}
}

// pivot moves the duals along a row of the inverse for as long as the dual value
// rises. It returns by how much it did, and false if it would for ever.
func (p *Problem) pivot(row int, excess float64) (gain float64, ok bool) {
	s, leaving := &p.step, p.head[row]
	s.inverse[row] = math.Copysign(1, excess)
	p.backward(s.inverse)
	weight := p.setRates()
	p.variables[leaving].basic = false
	if excess > 0 {
		p.variables[leaving].at++
	}
	entering, length, gain := p.longStep(math.Abs(excess), p.tolerance/p.variables[leaving].norm, math.Sqrt(weight))
	for _, j := range s.moving {
		p.variables[j].price += length * s.rates[j]
		s.rates[j] = 0
		s.listed[j] = false
	}
	p.Work += int64(4*len(p.rows) + 2*(len(p.etas)+len(p.store)) + 3*visit*len(s.moving))
	if entering < 0 {
		v := &p.variables[leaving]
		v.basic = true
		v.at = min(v.at, len(v.Slopes)-1)
		clear(s.inverse)
		return 0, false
	}
	p.variables[entering].basic = true
	p.movePassed(leaving)
	if entering != leaving {
		p.exchange(row, entering, weight, excess)
	}
	clear(s.inverse)
	p.measure(row)
	return gain, true
}

// setRates multiplies the row of the inverse by A, and returns its squared norm.
func (p *Problem) setRates() (weight float64) {
	s := &p.step
	s.moving = s.moving[:0]
	for row, value := range s.inverse {
		if value == 0 {
			continue
		}
		weight += value * value
		for _, e := range p.rows[row] {
			s.rates[e.Index] += e.Value * value
			if !s.listed[e.Index] {
				s.moving = append(s.moving, e.Index)
				s.listed[e.Index] = true
			}
		}
		p.Work += int64(2 * len(p.rows[row]))
	}
	return weight
}

// movePassed puts the variables whose pieces the step passed at their new breaks.
func (p *Problem) movePassed(leaving int) {
	s := &p.step
	if len(s.passed) == 0 {
		return
	}
	for _, j := range s.passed {
		if v := &p.variables[j]; j != leaving {
			addTo(s.column, v.entries, v.Breaks[v.at]-v.value)
			v.value = v.Breaks[v.at]
		}
	}
	p.forward(s.column)
	s.sparse = drain(s.column, s.sparse[:0])
	p.moveBasics(s.sparse, 1)
}

func (p *Problem) moveBasics(direction []Entry, length float64) {
	for _, e := range direction {
		p.variables[p.head[e.Index]].value -= length * e.Value
		p.measure(e.Index)
	}
	p.Work += int64(2 * visit * len(direction))
}

// exchange gives a row to the entering variable, and updates the weights as
// Forrest and Goldfarb (1992) do.
func (p *Problem) exchange(row, entering int, weight, excess float64) {
	s := &p.step
	in := &p.variables[entering]
	out := &p.variables[p.head[row]]
	addTo(s.column, in.entries, 1)
	p.forward(s.column)
	pivot := s.column[row]
	s.column[row] = 0
	s.sparse = drain(s.column, s.sparse[:0])

	length := (out.value - out.Breaks[out.at]) / pivot
	out.value, in.value = out.Breaks[out.at], in.value+length
	p.moveBasics(s.sparse, length)

	p.forward(s.inverse)
	sign := math.Copysign(1, excess)
	for _, e := range s.sparse {
		share := e.Value / pivot
		updated := p.weights[e.Index] + share*(share*weight-2*sign*s.inverse[e.Index])
		// A row of the inverse times its own column is 1, which bounds its norm.
		v := &p.variables[p.head[e.Index]]
		p.weights[e.Index] = max(updated, 1/(v.norm*v.norm*float64(len(v.entries))))
	}
	p.head[row] = entering
	p.weights[row] = weight / (pivot * pivot)
	p.etas = append(p.etas, p.keep(row, pivot, s.sparse))
	p.updates++
}
