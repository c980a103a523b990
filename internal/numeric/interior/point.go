package interior

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

const (
	// margin is how far the first point keeps from a bound, as a share of the bound's
	// size or of the range's width, whichever is less.
	margin = 0.01
	// far is the gap beyond which a bound starts with a lower price, lest it dominate μ.
	far = 100
	// leeway widens every range, so that a program whose constraints pin a variable
	// to its bound still has an interior, and finite multipliers.
	leeway = 1e-10
)

// A point is the solver's guess at a program's optimum, with the derivatives there.
type point struct {
	*Program
	n, m int // how many variables and rows

	// v holds the variables and then a slack for each row, which is to equal the row.
	v, y   []float64
	fixed  []bool // by index of v
	bounds []bound

	residual  []float64 // each row less its slack
	gradient  []float64 // of f
	slope     []float64 // of the Lagrangian, by v
	jacobian  *sparse.Matrix
	jacobians *sparse.Builder
	scratch   []float64
}

// A bound is one finite end of the range of a variable or a slack.
type bound struct {
	index int
	sign  float64 // 1 for a lower bound, −1 for an upper one
	// gap is the distance to the bound. It is kept apart from v, whose rounding would swamp it.
	gap   float64
	price float64 // the bound's multiplier
}

func newPoint(program *Program) *point {
	n := len(program.Variables)
	m := len(program.Rows)
	p := &point{
		Program: program, n: n, m: m, v: make([]float64, n+m), y: make([]float64, m), fixed: make([]bool, n+m),
		residual: make([]float64, m), gradient: make([]float64, n), slope: make([]float64, n+m),
		jacobians: sparse.NewBuilder(m, n), scratch: make([]float64, n+m),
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
		b.price = min(1, far/b.gap) + max(0, b.sign*p.slope[b.index])
		if b.index >= n {
			p.y[b.index-n] -= b.sign * b.price
		}
	}
	p.evaluate()
	return p
}

// place moves an entry of v inside its range, and adds its bounds.
func (p *point) place(j int, r Range) {
	p.fixed[j] = r.Max-r.Min <= leeway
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
	p.v[j] = Range{inside(r.Min, 1), inside(r.Max, -1)}.Clamp(p.v[j])
	for _, b := range [2]bound{{index: j, sign: 1, gap: p.v[j] - r.Min + leeway}, {index: j, sign: -1, gap: r.Max - p.v[j] + leeway}} {
		if !math.IsInf(b.gap, 1) {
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

// distance says how far a point is from the conditions for an optimum.
type distance struct {
	// primal is the greatest residual. dual is the greatest force that is left on a
	// variable, relative to 1 plus the forces that act on it.
	primal, dual float64
	// mean and most are of gap times price, over the bounds.
	mean, most float64
}

func (p *point) distance() (d distance) {
	for _, r := range p.residual {
		d.primal = max(d.primal, math.Abs(r))
	}
	force := append(p.scratch[:0], p.slope...)
	for _, b := range p.bounds {
		force[b.index] -= b.sign * b.price
		d.mean += b.gap * b.price / float64(len(p.bounds))
		d.most = max(d.most, b.gap*b.price)
	}
	for j := range force {
		if !p.fixed[j] && !(math.Abs(force[j]) <= d.dual) {
			d.dual = max(d.dual, math.Abs(force[j])/(1+p.forces(j)))
		}
	}
	return d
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

// A direction is a change of a point's v and y, and of its bounds' prices.
type direction struct{ v, y, prices []float64 }

func (p *point) newDirection() direction {
	return direction{slices.Clone(p.v), slices.Clone(p.y), make([]float64, len(p.bounds))}
}

// reach returns the longest steps, up to 1, that use up no more than a share of any
// gap, and of any price.
func (p *point) reach(d *direction, share float64) (primal, dual float64) {
	primal, dual = 1, 1
	for k, b := range p.bounds {
		if closing := -b.sign * d.v[b.index]; primal*closing > share*b.gap {
			primal = share * b.gap / closing
		}
		if falling := -d.prices[k]; dual*falling > share*b.price {
			dual = share * b.price / falling
		}
	}
	return primal, dual
}

// move takes one step in v and y, and another in the prices.
func (p *point) move(d *direction, primal, dual float64) {
	for j := range p.v {
		p.v[j] += primal * d.v[j]
	}
	for i := range p.y {
		p.y[i] += primal * d.y[i]
	}
	for k := range p.bounds {
		b := &p.bounds[k]
		b.gap += primal * b.sign * d.v[b.index]
		b.price += dual * d.prices[k]
	}
	p.evaluate()
}
