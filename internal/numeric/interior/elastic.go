package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

// penalties are the prices of a violation to try in turn, as multiples of the
// objective's steepest slope. One that is above every multiplier leaves the optimum
// where it is; a much higher one only makes it harder to reach.
var penalties = [...]float64{1e2, 1e5}

const (
	// rowTolerance is the violation of a row that counts as none.
	rowTolerance = 1e-6
	// clearViolation is the least that shows a program to be infeasible. A rough solve may
	// stop with residuals of a tenth of it, so anything less is left to a fine one.
	clearViolation = 1e-4
	// leastWeight is that of a bound in a conflict. The objective alone gives a bound up to
	// about 1/penalty.
	leastWeight = 0.02
)

// elastic lets each row of a program leave its range, at a penalty. It adds a pair
// of variables to each row, which lower and raise it:
//
//	minimise f(x) + penalty·Σ(up + down)   with c(x) + up − down in its range, and up, down ≥ 0.
type elastic struct {
	Functions
	variables int // of the program itself
	penalty   float64
}

func (e *elastic) Evaluate(x, c []float64) float64 {
	f := e.Functions.Evaluate(x[:e.variables], c)
	for i := range c {
		down := x[e.variables+2*i]
		up := x[e.variables+2*i+1]
		c[i] += up - down
		f += e.penalty * (up + down)
	}
	return f
}

func (e *elastic) Gradients(x, gradient []float64, jacobian *sparse.Builder) {
	e.Functions.Gradients(x[:e.variables], gradient[:e.variables], jacobian)
	for k := range len(x) - e.variables {
		gradient[e.variables+k] = e.penalty
		jacobian.Add(k/2, e.variables+k, float64(k%2*2-1))
	}
}

func (e *elastic) Hessian(x, y []float64, hessian *sparse.Builder) {
	e.Functions.Hessian(x[:e.variables], y, hessian)
}

// solveElastic solves the program with care, after some iterations that led nowhere.
func solveElastic(ctx context.Context, p *Program, iterations int) (*Solution, error) {
	n := len(p.Variables)
	e := &elastic{Functions: p.Functions, variables: n}
	relaxed := *p
	relaxed.Functions = e
	relaxed.Variables = slices.Concat(p.Variables, slices.Repeat([]Range{{0, math.Inf(1)}}, 2*len(p.Rows)))
	steepest := steepestSlope(p)

	var failure *Failure
	for _, penalty := range penalties {
		e.penalty = penalty * steepest
		s := newSolver(&relaxed)
		err := s.run(ctx, careful, rough(e.penalty))
		if err == nil && math.Abs(worstRow(p, s.v[:n]).Excess) < clearViolation {
			err = s.run(ctx, careful, fine)
		}
		if err != nil && !errors.Is(err, errStalled) {
			return nil, err
		}
		iterations += s.iterations
		worst := worstRow(p, s.v[:n])
		if err == nil && worst.Row < 0 {
			return &Solution{X: s.v[:n], Y: s.y, Jacobian: s.jacobian, Iterations: iterations}, nil
		}
		worst.Infeasible = err == nil && math.Abs(worst.Excess) >= clearViolation
		if worst.Infeasible {
			worst.Variables = conflicts(s.slope[:n], -e.penalty)
			worst.Rows = conflicts(s.y, e.penalty)
		}
		if worst.Infeasible || failure == nil {
			failure = worst
		}
	}
	return nil, failure
}

// steepestSlope returns that of f at the first point, or 1 if that is more.
func steepestSlope(p *Program) float64 { return max(1, floats.Norm(newPoint(p).gradient, math.Inf(1))) }

// conflicts returns the bounds that bear a force. A force of unit is that of one
// violation, and pushes upward.
func conflicts(forces []float64, unit float64) (found []Conflict) {
	for i, force := range forces {
		weight := force / unit
		if math.Abs(weight) >= leastWeight {
			found = append(found, Conflict{Index: i, Upper: weight > 0, Weight: math.Abs(weight)})
		}
	}
	return found
}

// worstRow finds the row that is furthest outside its range.
func worstRow(p *Program, x []float64) *Failure {
	c := make([]float64, len(p.Rows))
	worst := &Failure{Row: -1}
	p.Evaluate(x, c)
	for i, r := range p.Rows {
		excess := c[i] - r.Clamp(c[i])
		if math.Abs(excess) > max(rowTolerance, math.Abs(worst.Excess)) {
			worst.Row = i
			worst.Excess = excess
		}
	}
	return worst
}
