package complementarity

import (
	"cmp"
	"math"

	"github.com/gridclear/gridclear/internal/sparse"
)

// A system is a problem in scaled variables, with the linear algebra of its Newton
// steps, and the best point seen so far.
type system struct {
	problem *Problem
	// lower and upper are scaled. The scales are powers of two, which add no rounding.
	lower, upper, scale, fScale []float64
	// x and f are the last point evaluated, without scaling.
	x, f []float64

	builder *sparse.Builder
	matrix  *sparse.Matrix
	lu      sparse.LU

	best Solution
}

func newSystem(p *Problem) *system {
	n := len(p.Variables)
	s := &system{problem: p, builder: sparse.NewBuilder(n, n), x: make([]float64, n), f: make([]float64, n)}
	s.best = Solution{X: make([]float64, n), F: make([]float64, n), Residual: math.Inf(1)}
	for _, v := range p.Variables {
		scale := powerOfTwo(v.Scale)
		s.scale, s.fScale = append(s.scale, scale), append(s.fScale, powerOfTwo(v.FScale))
		s.lower, s.upper = append(s.lower, v.Lower/scale), append(s.upper, v.Upper/scale)
	}
	return s
}

func powerOfTwo(size float64) float64 { return math.Ldexp(1, math.Ilogb(cmp.Or(size, 1))) }

func (s *system) vector() []float64 { return make([]float64, len(s.x)) }

func (s *system) fixed(i int) bool { return s.lower[i] == s.upper[i] }

// evaluate sets f to the scaled F at the scaled x, and returns the residual there.
func (s *system) evaluate(x, f []float64) (residual float64) {
	for i := range x {
		s.x[i], s.f[i] = min(max(x[i], s.lower[i]), s.upper[i])*s.scale[i], 0
	}
	s.problem.Evaluate(s.x, s.f, func(int, int, float64) {})
	worst := 0
	for i := range f {
		f[i] = s.f[i] / s.fScale[i]
		if m := miss(&s.problem.Variables[i], s.x[i], s.f[i]); m > residual {
			residual, worst = m, i
		}
	}
	if residual < s.best.Residual {
		s.best.Residual, s.best.Worst = residual, worst
		copy(s.best.X, s.x)
		copy(s.best.F, s.f)
	}
	return residual
}

// factor factorises the Jacobian at the last point evaluated, plus a diagonal. The
// rows of the variables that are held become those of the identity. It reports
// whether the matrix is regular.
func (s *system) factor(diagonal []float64, held []bool) bool {
	s.builder.Reset()
	for i, d := range diagonal {
		if held[i] {
			d = 1
		}
		s.builder.Add(i, i, d)
	}
	s.problem.Evaluate(s.x, s.f, func(i, j int, value float64) {
		if held[i] || held[j] {
			value = 0
		}
		s.builder.Add(i, j, value*s.scale[j]/s.fScale[i])
	})
	s.matrix = s.builder.Matrix()
	s.best.Iterations++
	return s.lu.Factor(s.matrix) == nil
}

// solve sets step to the solution of the factorised system.
func (s *system) solve(step, rhs []float64) { s.lu.SolveRefined(s.matrix, step, rhs) }
