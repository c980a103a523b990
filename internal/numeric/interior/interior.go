// Package interior solves smooth nonlinear programs, convex or not, by a sparse
// primal-dual interior-point method.
//
// Each row cᵢ gets a slack variable sᵢ, which takes over the row's range, and each bound
// gets a logarithmic barrier of weight μ:
//
//	minimise f(x) − μ·Σ log(distance to each bound of x and s)   subject to c(x) = s.
//
// The multipliers of c(x) = s are y. Newton's method follows this problem's optimum, which
// is the central path of package barrier, as μ falls to zero. See Nocedal and Wright, Numerical
// Optimization (2006), chapter 19, and Wächter and Biegler, Mathematical Programming 106 (2006).
//
// A solve first goes fast, and lets Mehrotra's predictor set μ at every step. If that
// stalls, it starts again with care: rows may leave their ranges at a high price, so
// that there always is a feasible point, and μ falls only once its own problem is
// solved. That ends at an optimum, or else shows which rows cannot be kept. If it
// fails and f is very steep, all of that is tried again with f scaled down.
package interior

import (
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// A Program is to minimise f(x), with each variable xⱼ and each row cᵢ(x) in its
// range. Its Lagrangian is f(x) + yᵀc(x). The tolerances assume that it is scaled,
// so that typical variables, rows and multipliers are within a few digits of 1.
type Program struct {
	Functions
	Variables, Rows []Range
	// X and Y are guesses at the variables and the rows' multipliers. They need not
	// be feasible, and nil means zeros.
	X, Y []float64
}

// A Range is a closed interval. Its ends may be equal, or infinite.
type Range struct{ Min, Max float64 }

// Clamp returns the point of the range that is nearest to v.
func (r Range) Clamp(v float64) float64 { return max(r.Min, min(r.Max, v)) }

// Functions are the f and c of a Program, with exact derivatives. The matrices
// should get the same entries in the same order at every point, zero or not.
type Functions interface {
	// Evaluate returns f(x) and stores c(x).
	Evaluate(x, c []float64) float64
	// Gradients stores the gradient of f, and adds ∂cᵢ/∂xⱼ to the Jacobian at (i, j).
	Gradients(x, gradient []float64, jacobian *sparse.Builder)
	// Hessian adds the Lagrangian's second derivatives, on and above the diagonal.
	Hessian(x, y []float64, hessian *sparse.Builder)
}

// A Solution meets the first-order conditions for a local minimum.
type Solution struct {
	// X holds the variables. They may pass their ranges by 1e-10.
	X []float64
	// Y holds the rows' multipliers: what f would fall by if a range moved up by one.
	// That is positive at Max, negative at Min, and nearly zero between.
	Y []float64
	// Jacobian holds the rows' derivatives at X in its first columns.
	Jacobian   *sparse.Matrix
	Iterations int
}

// A Failure is a solve that did not converge.
type Failure struct {
	// Infeasible is set if the solve came to rest where no small move lessens the
	// sum of the violations, and one of them is large. For a convex program, there is then no feasible point.
	Infeasible bool
	// Row is the one that ended furthest outside its range, by Excess: positive above
	// it and negative below. It is −1 if none did.
	Row    int
	Excess float64
	// Variables and Rows hold the bounds that conflict, if Infeasible is set. Equalities
	// and fixed variables are among them.
	Variables, Rows []Conflict
}

// A Conflict is a bound that keeps the violations from falling.
type Conflict struct {
	// Index is that of the variable or the row, and Upper tells its Max from its Min.
	Index int
	Upper bool
	// Weight is what their sum would fall by if the bound gave way by one.
	Weight float64
}

func (f *Failure) Error() string {
	if f.Row < 0 {
		return "the solve did not converge, though it kept every row"
	}
	return fmt.Sprintf("the solve did not converge: row %d is off by %g", f.Row, f.Excess)
}

// Solve returns a local minimum of the program. The error is a *Failure, or the context's.
func Solve(ctx context.Context, p *Program) (*Solution, error) {
	found, err := solveAsScaled(ctx, p)
	if failure, failed := errors.AsType[*Failure](err); failed {
		return solveRescaled(ctx, p, failure)
	}
	return found, err
}

// solveAsScaled goes fast, and failing that with care.
func solveAsScaled(ctx context.Context, p *Program) (*Solution, error) {
	s := newSolver(p)
	err := s.run(ctx, fast, fine)
	switch {
	case errors.Is(err, errStalled):
		return solveElastic(ctx, p, s.iterations)
	case err != nil:
		return nil, err
	}
	return &Solution{X: s.v[:s.n], Y: s.y, Jacobian: s.jacobian, Iterations: s.iterations}, nil
}
