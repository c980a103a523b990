package complementarity_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridclear/gridclear/internal/numeric/complementarity"
)

var inf = math.Inf(1)

// linear returns the problem with F(x) = M·x + q.
func linear(m mat.Matrix, q []float64, variables ...complementarity.Variable) *complementarity.Problem {
	return &complementarity.Problem{Variables: variables, Evaluate: func(x, f []float64, derivative func(i, j int, value float64)) {
		for i := range x {
			f[i] += q[i]
			for j := range x {
				f[i] += m.At(i, j) * x[j]
				derivative(i, j, m.At(i, j))
			}
		}
	}}
}

// planted returns a monotone problem of low rank that has a solution, with every kind
// of bound, and with variables at a bound whose F is zero too.
func planted(r *rand.Rand, n int) *complementarity.Problem {
	a, m := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	a.Apply(func(int, int, float64) float64 { return float64(r.IntN(2)) * r.NormFloat64() }, a)
	thin := a.Slice(0, n, 0, 1+n/3)
	m.Mul(thin, thin.T())
	m.Add(m, a)
	m.Sub(m, a.T())
	x := make([]float64, n)
	q := make([]float64, n)
	variables := make([]complementarity.Variable, n)
	for i := range x {
		x[i] = r.NormFloat64()
		gaps := []float64{0, 0, 1, inf}
		v := complementarity.Variable{Lower: x[i] - gaps[r.IntN(4)], Upper: x[i] + gaps[r.IntN(4)]}
		if v.Lower == x[i] {
			q[i] = float64(r.IntN(2))
		} else if v.Upper == x[i] {
			q[i] = -float64(r.IntN(2))
		}
		variables[i] = v
	}
	for i := range q {
		q[i] -= floats.Dot(m.RawRowView(i), x)
	}
	return linear(m, q, variables...)
}

func TestDegenerateProblems(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		p := planted(r, 1+r.IntN(20))
		s, err := complementarity.Solve(t.Context(), p, 1e-9)
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		f := make([]float64, len(s.X))
		p.Evaluate(s.X, f, func(int, int, float64) {})
		for i, v := range p.Variables {
			if x := s.X[i]; x < v.Lower || x > v.Upper || !(math.Abs(x-min(max(x-f[i], v.Lower), v.Upper)) < 1.1e-9) {
				t.Fatalf("trial %d: x = %v in [%v, %v] has F = %v", trial, x, v.Lower, v.Upper, f[i])
			}
		}
	}
}

// The point of the unit disc that is furthest along (3, 4), with its multiplier.
func TestNonlinear(t *testing.T) {
	free := complementarity.Variable{Lower: -inf, Upper: inf}
	p := &complementarity.Problem{
		Variables: []complementarity.Variable{free, free, {Upper: inf}},
		Evaluate: func(x, f []float64, derivative func(i, j int, value float64)) {
			f[2] = 1
			for i, pull := range []float64{3, 4} {
				f[i], f[2] = 2*x[2]*x[i]-pull, f[2]-x[i]*x[i]
				derivative(i, i, 2*x[2])
				derivative(i, 2, 2*x[i])
				derivative(2, i, -2*x[i])
			}
		},
	}
	if s, err := complementarity.Solve(t.Context(), p, 1e-10); err != nil || !floats.EqualApprox(s.X, []float64{0.6, 0.8, 2.5}, 1e-9) {
		t.Errorf("got %v, %v", s.X, err)
	}
}

func TestNoSolution(t *testing.T) {
	p := linear(mat.NewDense(2, 2, nil), []float64{1, -2}, complementarity.Variable{Upper: inf}, complementarity.Variable{Upper: inf})
	_, err := complementarity.Solve(t.Context(), p, 1e-9)
	if failure := (*complementarity.ConvergenceError)(nil); !errors.As(err, &failure) || failure.Residual != 2 || failure.Worst != 1 {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := complementarity.Solve(ctx, p, 1e-9); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
