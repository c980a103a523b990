// Package complementarity solves sparse mixed complementarity problems: given
// bounds l ≤ u and a function F, find x between them such that, for every i,
//
//	Fᵢ(x) ≥ 0 if xᵢ = lᵢ,   Fᵢ(x) ≤ 0 if xᵢ = uᵢ,   Fᵢ(x) = 0 in between.
//
// A primal-dual interior-point method comes close to a solution, and semismooth
// Newton steps finish it. Solutions need be neither unique nor strictly
// complementary. That method is made for F that are monotone, or nearly so. Where it
// fails, a homotopy takes its place, and then the first method again with hardly any
// regularisation. Where all fail, the error says so.
//
// Throughout, mid(l, z, u) is z clamped to the range from l to u, so the problem is also
// x = mid(l, x − F(x), u). See Facchinei and Pang, Finite-Dimensional Variational
// Inequalities and Complementarity Problems (2003).
package complementarity

import (
	"context"
	"fmt"
	"math"
)

// A Variable is one xᵢ, paired with Fᵢ.
type Variable struct {
	// Lower and Upper may be infinite, or equal.
	Lower, Upper float64
	// Start is a first guess. It is moved inside the bounds.
	Start float64
	// Scale and FScale are the usual sizes of xᵢ and Fᵢ. Zero stands for 1.
	Scale, FScale float64
}

// A Problem is a mixed complementarity problem.
type Problem struct {
	Variables []Variable
	// Evaluate adds F(x) to f, and passes the entries ∂Fᵢ/∂xⱼ to derivative, where
	// those of one position add up. It is fastest if the positions never change.
	// It is called only with x within the bounds.
	Evaluate func(x, f []float64, derivative func(i, j int, value float64))
	// Settle may be nil. If solutions lie along a line, it moves a near solution along
	// that line to the one that is wanted.
	Settle func(x []float64)
}

// A Solution is a point within the bounds, and how nearly it solves the problem.
type Solution struct {
	X, F []float64
	// Residual is the largest |xᵢ − mid(lᵢ, xᵢ − Fᵢ, uᵢ)|, without scaling, and
	// Worst the i that has it.
	Residual float64
	Worst    int
	// Iterations counts the matrices factorised.
	Iterations int
}

// A ConvergenceError holds the best point of a search that found no solution.
type ConvergenceError struct{ Solution }

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("no convergence: the residual is %.3g after %d iterations", e.Residual, e.Iterations)
}

// Solve returns a solution whose residual is below the tolerance. The error is a
// [*ConvergenceError], or the context's.
func Solve(ctx context.Context, p *Problem, tolerance float64) (Solution, error) {
	s := newSystem(p)
	if solved, err := s.followEach(ctx, tolerance); solved || err != nil {
		return s.best, err
	}
	for _, pull := range pulls {
		solved, err := s.followCurve(ctx, pull, tolerance)
		if solved || err != nil {
			return s.best, err
		}
	}
	s.regularisation = slightRegularisation
	if solved, err := s.followEach(ctx, tolerance); solved || err != nil {
		return s.best, err
	}
	return Solution{}, &ConvergenceError{s.best}
}

// naturalResidual returns |x − mid(l, x − f, u)|, without the rounding of those differences.
func naturalResidual(v *Variable, x, f float64) float64 {
	if math.IsNaN(x + f) {
		return math.Inf(1)
	}
	return math.Abs(max(x-v.Upper, min(x-v.Lower, f)))
}
