package complementarity

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// A system is a problem in scaled variables, with the linear algebra of its Newton
// steps, and the best point seen so far.
type system struct {
	problem *Problem
	// lower and upper are scaled. The scales are powers of two, which add no rounding.
	lower, upper, scale, fScale []float64
	// last is the last point evaluated, and best the best one kept. Neither is scaled.
	last, best Solution

	regularisation float64
	builder        *sparse.Builder
	matrix         *sparse.Matrix
	lu             sparse.LU
}

func newSystem(p *Problem) *system {
	n := len(p.Variables)
	s := &system{problem: p, regularisation: usualRegularisation, builder: sparse.NewBuilder(n, n)}
	s.last = Solution{X: make([]float64, n), F: make([]float64, n)}
	s.best = Solution{X: make([]float64, n), F: make([]float64, n), Residual: math.Inf(1)}
	for _, v := range p.Variables {
		scale := powerOfTwo(v.Scale)
		s.scale = append(s.scale, scale)
		s.fScale = append(s.fScale, powerOfTwo(v.FScale))
		s.lower = append(s.lower, v.Lower/scale)
		s.upper = append(s.upper, v.Upper/scale)
	}
	return s
}

func powerOfTwo(size float64) float64 { return math.Ldexp(1, math.Ilogb(cmp.Or(size, 1))) }

func (s *system) vector() []float64 { return make([]float64, len(s.scale)) }

func (s *system) fixed(i int) bool { return s.lower[i] == s.upper[i] }

// evaluate sets f to the scaled F at the scaled x.
func (s *system) evaluate(x, f []float64) {
	for i := range x {
		s.last.X[i] = min(max(x[i], s.lower[i]), s.upper[i]) * s.scale[i]
		s.last.F[i] = 0
	}
	s.problem.Evaluate(s.last.X, s.last.F, func(int, int, float64) {})
	s.last.Residual = 0
	for i := range f {
		f[i] = s.last.F[i] / s.fScale[i]
		residual := naturalResidual(&s.problem.Variables[i], s.last.X[i], s.last.F[i])
		if residual > s.last.Residual {
			s.last.Residual = residual
			s.last.Worst = i
		}
	}
}

// keep makes the last point the best, if it is better.
func (s *system) keep() {
	if s.last.Residual < s.best.Residual {
		s.best.Residual = s.last.Residual
		s.best.Worst = s.last.Worst
		copy(s.best.X, s.last.X)
		copy(s.best.F, s.last.F)
	}
}

// settle moves the scaled x as the problem wants, and evaluates it there.
func (s *system) settle(x, f []float64) {
	if s.problem.Settle != nil {
		floats.Mul(x, s.scale)
		s.problem.Settle(x)
		floats.Div(x, s.scale)
	}
	s.evaluate(x, f)
	s.keep()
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
	s.problem.Evaluate(s.last.X, s.last.F, func(i, j int, value float64) {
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
