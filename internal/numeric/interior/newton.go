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

	// Every equality gives a little, so that the matrix stays regular when some of
	// them say the same. This damps the step in y and does not move the optimum.
	leastGive, mostGive = 1e-12, 1e-8

	// The first shift that is tried, and the range beyond which a shift does nothing
	// or allows no step.
	firstShift, leastShift, mostShift = 1e-4, 1e-12, 1e20
)

// newton finds Newton directions. With the prices and the slacks eliminated, these solve
//
//	[ H + Σx   Jᵀ    ] [dx]
//	[ J       −1/Σs  ] [dy]
//
// where H is the Hessian, J the Jacobian, and the stiffness Σ is the sum of price/gap
// over the bounds of a variable or a slack. For an equality, 1/Σs is all but zero.
type newton struct {
	*point
	hessians, matrices *sparse.Builder
	matrix             *sparse.Matrix
	factors            sparse.LDL

	stiffness, scale, right, solution []float64
	// shift is added to every stiffness where the program is not convex.
	shift, lastShift, give float64
}

func newNewton(p *point) *newton {
	size := len(p.v)
	return &newton{
		point: p, hessians: sparse.NewBuilder(p.n, p.n), matrices: sparse.NewBuilder(size, size),
		factors: sparse.LDL{Threshold: pivotThreshold}, give: leastGive,
		stiffness: make([]float64, size), scale: make([]float64, size), right: make([]float64, size), solution: make([]float64, size),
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
		switch err := s.factors.Factor(s.matrix); {
		case err != nil || s.factors.Negative() < s.m:
			s.give = min(mostGive, 100*s.give)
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
	for _, b := range s.bounds {
		s.stiffness[b.index] += b.price / b.gap
	}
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
			s.matrices.Add(j, j, -s.give)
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

// solve finds the direction that, to first order, removes the residuals and the
// forces and brings each bound's gap times price to its target.
func (s *newton) solve(d *direction, targets []float64) {
	force := s.scratch
	for j, slope := range s.slope {
		force[j] = -slope
	}
	for k, b := range s.bounds {
		force[b.index] += b.sign * targets[k] / b.gap
	}
	for j := range force {
		if s.fixed[j] {
			force[j] = 0
		}
		s.right[j] = force[j]
		if j >= s.n {
			s.right[j] = force[j]/s.stiffness[j] - s.residual[j-s.n]
		}
	}
	floats.Mul(s.right, s.scale)
	s.factors.SolveRefined(s.matrix, s.solution, s.right)
	floats.Mul(s.solution, s.scale)
	copy(d.v, s.solution[:s.n])
	copy(d.y, s.solution[s.n:])
	for j := s.n; j < len(s.v); j++ {
		d.v[j] = 0
		if !s.fixed[j] {
			d.v[j] = (force[j] + s.solution[j]) / s.stiffness[j]
		}
	}
	for k, b := range s.bounds {
		d.prices[k] = (targets[k]-b.price*b.sign*d.v[b.index])/b.gap - b.price
	}
}
