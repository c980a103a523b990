package complementarity

import (
	"math"
	"slices"
)

const (
	// finishSteps bounds the Newton steps of one attempt to finish.
	finishSteps = 8
	// finishDamping times the regularisation is added to the diagonal. That is more than on
	// the path, since no barrier keeps the steps short along a face of solutions.
	finishDamping = 100
	// spare is how far below the tolerance the steps go on, while they still gain.
	spare = 1e-2
)

// finish takes semismooth Newton steps on x = mid(l, x − F(x), u), from a point that
// is nearly a solution, for as long as they gain. They put variables exactly on their
// bounds, and converge fast even where both xᵢ − lᵢ and Fᵢ vanish, which the path does not.
func (s *system) finish(from []float64, tolerance float64) (solved bool) {
	x := slices.Clone(from)
	f := s.vector()
	step := s.vector()
	diagonal := s.vector()
	held := make([]bool, len(from))
	for i := range diagonal {
		diagonal[i] = finishDamping * s.regularisation
	}
	s.settle(x, f)
	last := math.Inf(1)
	for range finishSteps {
		for i := range x {
			held[i] = true
			if x[i]-f[i] <= s.lower[i] {
				x[i] = s.lower[i]
			} else if x[i]-f[i] >= s.upper[i] {
				x[i] = s.upper[i]
			} else {
				held[i] = false
			}
		}
		s.evaluate(x, f)
		for i := range f {
			f[i] = -f[i]
			if held[i] {
				f[i] = 0
			}
		}
		if !s.factor(diagonal, held) {
			break
		}
		s.solve(step, f)
		for i, dx := range step {
			x[i] += dx
		}
		s.settle(x, f)
		if s.last.Residual < spare*tolerance || s.last.Residual >= last {
			break
		}
		last = s.last.Residual
	}
	return s.best.Residual < tolerance
}
