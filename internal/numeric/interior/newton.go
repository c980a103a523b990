package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

const (
	// pivotThreshold is low, since the diagonal spans twenty digits near the optimum.
	// Refinement wins back what that loses.
	pivotThreshold = 1e-6

	// Every equality is regularised by this δ, so that the matrix stays regular when some
	// of them say the same. That damps the step in y and does not move the optimum.
	leastRegularisation, mostRegularisation = 1e-12, 1e-8

	// The first shift that is tried, and the range beyond which a shift does nothing
	// or allows no step.
	firstShift, leastShift, mostShift = 1e-4, 1e-12, 1e20
)

// newton finds Newton directions. With the bounds' multipliers and the slacks eliminated, these solve
//
//	[ H + Σx   Jᵀ    ] [dx]   [ gx            ]
//	[ J       −1/Σs  ] [dy] = [ gs/Σs − c + s ],   ds = (gs + dy)/Σs.
//
// H is the Hessian of the Lagrangian, and J the Jacobian of c. For a variable x or a slack s,
// Σ is the stiffness of its bounds, and g is their force less the slope of the Lagrangian.
// An equality has a small δ in place of 1/Σs.
type newton struct {
	*point
	hessians, matrices *sparse.Builder
	matrix             *sparse.Matrix
	factors            sparse.LDL

	// direction is the one last found.
	direction direction

	stiffness, scale, rhs, solution []float64
	// shift is added to every stiffness where the program is not convex.
	shift, lastShift float64
	regularisation   float64
}

func newNewton(p *point) *newton {
	size := len(p.v)
	return &newton{
		point:          p,
		hessians:       sparse.NewBuilder(p.n, p.n),
		matrices:       sparse.NewBuilder(size, size),
		factors:        sparse.LDL{Threshold: pivotThreshold},
		direction:      direction{v: make([]float64, size), y: make([]float64, p.m)},
		stiffness:      make([]float64, size),
		scale:          make([]float64, size),
		rhs:            make([]float64, size),
		solution:       make([]float64, size),
		regularisation: leastRegularisation,
	}
}

// factor factorises the matrix at the current point, with a least stiffness. Its
// directions lead to a minimum, and not to a saddle, only if it has one negative
// eigenvalue for each row. Until it has, the shift grows, by Wächter and Biegler's rule.
func (s *newton) factor(least float64) error {
	s.hessians.Reset()
	s.Hessian(s.v[:s.n], s.y, s.hessians)
	hessian := s.hessians.Matrix()
	for s.shift = 0; s.shift < mostShift; s.shift = s.nextShift() {
		s.assemble(hessian, least+s.shift)
		err := s.factors.Factor(s.matrix)
		switch {
		case err != nil || s.factors.Negative() < s.m:
			s.regularisation = min(mostRegularisation, 100*s.regularisation)
		case s.factors.Negative() == s.m:
			if s.shift > 0 {
				s.lastShift = s.shift
			}
			return nil
		}
	}
	return errStalled
}

func (s *newton) nextShift() float64 {
	switch {
	case s.lastShift == 0:
		return max(firstShift, 100*s.shift)
	case s.shift == 0:
		return max(leastShift, s.lastShift/3)
	}
	return 8 * s.shift
}

func (s *newton) assemble(hessian *sparse.Matrix, added float64) {
	for j := range s.stiffness {
		s.stiffness[j] = added
	}
	s.bounds.AddStiffness(s.stiffness)
	s.matrices.Reset()
	for j := range s.n {
		if s.fixed[j] {
			s.matrices.Add(j, j, 1)
			continue
		}
		s.matrices.Add(j, j, s.stiffness[j])
		rows, values := hessian.Column(j)
		for k, i := range rows {
			if !s.fixed[i] {
				s.matrices.Add(i, j, values[k])
			}
		}
		rows, values = s.jacobian.Column(j)
		for k, i := range rows {
			s.matrices.Add(j, s.n+i, values[k])
		}
	}
	for j := s.n; j < len(s.v); j++ {
		if s.fixed[j] {
			s.matrices.Add(j, j, -s.regularisation)
		} else {
			s.matrices.Add(j, j, -1/s.stiffness[j])
		}
	}
	s.matrix = s.matrices.Matrix()
	s.equilibrate()
}

// equilibrate scales the rows and columns alike, so that no entry is above 1, by Bunch's
// rule. Large multipliers would otherwise make sound pivots look small, and putting those
// off fills the factors. A variable is never scaled up: its small pivot is truly small.
func (s *newton) equilibrate() {
	for j := range s.scale {
		rows, values := s.matrix.Column(j)
		diagonal := len(rows) - 1
		size := math.Sqrt(math.Abs(values[diagonal]))
		for k, i := range rows[:diagonal] {
			values[k] *= s.scale[i]
			if math.Abs(values[k]) > size {
				size = math.Abs(values[k])
			}
		}
		if j < s.n {
			size = max(size, 1)
		}
		s.scale[j] = 1 / size
		values[diagonal] /= size
		floats.Scale(s.scale[j], values)
	}
}

// solve is the program's [barrier.Newton]. It finds the direction that, to first order,
// removes the residuals and the forces.
func (s *newton) solve() []float64 {
	d := &s.direction
	force := s.scratch
	for j, slope := range s.slope {
		force[j] = -slope
	}
	s.bounds.AddForces(force)
	for j := range force {
		if s.fixed[j] {
			force[j] = 0
		}
		s.rhs[j] = force[j]
		if j >= s.n {
			s.rhs[j] = force[j]/s.stiffness[j] - s.residual[j-s.n]
		}
	}
	floats.Mul(s.rhs, s.scale)
	s.factors.SolveRefined(s.matrix, s.solution, s.rhs)
	floats.Mul(s.solution, s.scale)
	copy(d.v, s.solution[:s.n])
	copy(d.y, s.solution[s.n:])
	for j := s.n; j < len(s.v); j++ {
		d.v[j] = 0
		if !s.fixed[j] {
			d.v[j] = (force[j] + s.solution[j]) / s.stiffness[j]
		}
	}
	return d.v
}
