package interior

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/barrier"
	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

const (
	// margin is how far the first point keeps from a bound, as a share of the bound's
	// size or of the range's width, whichever is less.
	margin = 0.01
	// far is the distance beyond which a bound starts with a lower multiplier, lest it dominate μ.
	far = 100
	// relaxation widens every range, so that a program whose constraints pin a variable
	// to its bound still has an interior, and finite multipliers.
	relaxation = 1e-10
)

// A point is the solver's guess at a program's optimum, with the derivatives there.
type point struct {
	*Program
	n, m int // how many variables and rows

	// v holds the variables and then a slack for each row, which is to equal the row.
	v, y   []float64
	fixed  []bool // by index of v
	bounds barrier.Bounds

	residual  []float64 // each row less its slack
	gradient  []float64 // of f
	slope     []float64 // of the Lagrangian, by v
	jacobian  *sparse.Matrix
	jacobians *sparse.Builder
	scratch   []float64
}

func newPoint(program *Program) *point {
	n := len(program.Variables)
	m := len(program.Rows)
	p := &point{
		Program:   program,
		n:         n,
		m:         m,
		v:         make([]float64, n+m),
		y:         make([]float64, m),
		fixed:     make([]bool, n+m),
		residual:  make([]float64, m),
		gradient:  make([]float64, n),
		slope:     make([]float64, n+m),
		jacobians: sparse.NewBuilder(m, n),
		scratch:   make([]float64, n+m),
	}
	copy(p.v, p.X)
	copy(p.y, p.Y)
	for j, r := range p.Variables {
		p.place(j, r)
	}
	p.Evaluate(p.v[:n], p.v[n:])
	for i, r := range p.Rows {
		p.place(n+i, r)
	}
	p.evaluate()
	// Each bound starts by bearing whatever pushes against it, and a little more.
	for k := range p.bounds {
		b := &p.bounds[k]
		b.Multiplier = min(1, far/b.Distance) + max(0, b.Sign*p.slope[b.Variable])
		if b.Variable >= n {
			p.y[b.Variable-n] -= b.Sign * b.Multiplier
		}
	}
	p.evaluate()
	return p
}

// place moves an entry of v inside its range, and adds its bounds.
func (p *point) place(j int, r Range) {
	p.fixed[j] = r.Max-r.Min <= relaxation
	if p.fixed[j] {
		p.v[j] = r.Min
		return
	}
	inside := func(end, sign float64) float64 {
		if math.IsInf(end, 0) {
			return end
		}
		return end + sign*margin*min(max(1, math.Abs(end)), r.Max-r.Min)
	}
	p.v[j] = Range{inside(r.Min, barrier.Lower), inside(r.Max, barrier.Upper)}.Clamp(p.v[j])
	ends := [2]barrier.Bound{
		{Variable: j, Sign: barrier.Lower, Distance: p.v[j] - r.Min + relaxation},
		{Variable: j, Sign: barrier.Upper, Distance: r.Max - p.v[j] + relaxation},
	}
	for _, b := range ends {
		if !math.IsInf(b.Distance, 1) {
			p.bounds = append(p.bounds, b)
		}
	}
}

// evaluate brings the residuals and the derivatives up to date.
func (p *point) evaluate() {
	x := p.v[:p.n]
	p.Evaluate(x, p.residual)
	p.jacobians.Reset()
	p.Gradients(x, p.gradient, p.jacobians)
	p.jacobian = p.jacobians.Matrix()
	p.jacobian.MulTransVec(p.slope[:p.n], p.y)
	for j, g := range p.gradient {
		p.slope[j] += g
	}
	for i, y := range p.y {
		p.residual[i] -= p.v[p.n+i]
		p.slope[p.n+i] = -y
	}
}

// A kktError says how far a point is from the Karush-Kuhn-Tucker conditions for an optimum.
type kktError struct {
	// primal is the greatest residual. dual is the greatest force that is left on a
	// variable, relative to 1 plus the forces that act on it.
	primal, dual float64
	// mean and most are of distance times multiplier, over the bounds.
	mean, most float64
}

func (p *point) kktError() kktError {
	e := kktError{mean: p.bounds.Mu()}
	for _, r := range p.residual {
		e.primal = max(e.primal, math.Abs(r))
	}
	force := append(p.scratch[:0], p.slope...)
	for _, b := range p.bounds {
		force[b.Variable] -= b.Sign * b.Multiplier
		e.most = max(e.most, b.Distance*b.Multiplier)
	}
	for j := range force {
		if !p.fixed[j] && !(math.Abs(force[j]) <= e.dual) {
			e.dual = max(e.dual, math.Abs(force[j])/(1+p.forces(j)))
		}
	}
	return e
}

// forces returns the sum of the magnitudes of the terms in an entry of slope.
func (p *point) forces(j int) float64 {
	if j >= p.n {
		return math.Abs(p.slope[j])
	}
	sum := math.Abs(p.gradient[j])
	rows, values := p.jacobian.Column(j)
	for k, i := range rows {
		sum += math.Abs(values[k] * p.y[i])
	}
	return sum
}

// A direction is a change of a point's v and y. The bounds keep their own part of it.
type direction struct{ v, y []float64 }

// move takes a step along a direction. The rows' multipliers go with the primal length.
func (p *point) move(d *direction, step barrier.Step) {
	for j := range p.v {
		p.v[j] += step.Primal * d.v[j]
	}
	for i := range p.y {
		p.y[i] += step.Primal * d.y[i]
	}
	p.bounds.Move(step)
	p.evaluate()
}
