package interior

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

var (
	inf  = math.Inf(1)
	free = Range{-inf, inf}
)

// A term is a coefficient, and then the variables that multiply it.
type term []float64

// polynomials holds the objective and then the rows.
type polynomials [][]term

// at returns one polynomial with its derivatives by xᵢ, by xⱼ and by both.
func (p polynomials) at(k int, x []float64, i, j int) (sum hyperdual.Number) {
	for _, t := range p[k] {
		product := hyperdual.Number{Real: t[0]}
		for _, index := range t[1:] {
			factor := hyperdual.Number{Real: x[int(index)]}
			if int(index) == i {
				factor.E1mag = 1
			}
			if int(index) == j {
				factor.E2mag = 1
			}
			product = hyperdual.Mul(product, factor)
		}
		sum = hyperdual.Add(sum, product)
	}
	return sum
}

func (p polynomials) Evaluate(x, c []float64) float64 {
	for i := range c {
		c[i] = p.at(1+i, x, 0, 0).Real
	}
	return p.at(0, x, 0, 0).Real
}

func (p polynomials) Gradients(x, gradient []float64, jacobian *sparse.Builder) {
	for j := range x {
		gradient[j] = p.at(0, x, j, j).E1mag
		for i := range p[1:] {
			jacobian.Add(i, j, p.at(1+i, x, j, j).E1mag)
		}
	}
}

func (p polynomials) Hessian(x, y []float64, hessian *sparse.Builder) {
	for k, weight := range append([]float64{1}, y...) {
		for j := range x {
			for i := range j + 1 {
				hessian.Add(i, j, weight*p.at(k, x, i, j).E1E2mag)
			}
		}
	}
}

var solvable = map[string]struct {
	Program
	x, y []float64
}{
	"linear": {
		Program{Functions: polynomials{{{10, 0}, {30, 1}}, {{1, 0}, {1, 1}}}, Variables: []Range{{0, 1}, {0, 2}}, Rows: []Range{{1.5, 1.5}}},
		[]float64{1, 0.5}, []float64{-30},
	},
	"Hock and Schittkowski 71": {
		Program{
			Functions: polynomials{{{1, 0, 3, 0}, {1, 0, 3, 1}, {1, 0, 3, 2}, {1, 2}}, {{1, 0, 1, 2, 3}}, {{1, 0, 0}, {1, 1, 1}, {1, 2, 2}, {1, 3, 3}}},
			Variables: []Range{{1, 5}, {1, 5}, {1, 5}, {1, 5}}, Rows: []Range{{25, inf}, {40, 40}}, X: []float64{1, 5, 5, 1},
		},
		[]float64{1, 4.7429996, 3.8211500, 1.3794083}, []float64{-0.5522937, 0.1614686},
	},
	"Rosenbrock's valley, without bounds": {
		Program{
			Functions: polynomials{{{100, 1, 1}, {-200, 0, 0, 1}, {100, 0, 0, 0, 0}, {1, 0, 0}, {-2, 0}}},
			Variables: []Range{free, free}, X: []float64{-1.2, 1},
		},
		[]float64{1, 1}, nil,
	},
	"a start next to a maximum": {
		Program{Functions: polynomials{{{-1, 0, 0}}}, Variables: []Range{{-2, 3}}, X: []float64{0.1}},
		[]float64{3}, nil,
	},
	"a fixed variable, a free row and an empty row": {
		Program{
			Functions: polynomials{{{1, 0, 0}, {-2, 0, 1}}, {{1, 0}}, {}},
			Variables: []Range{free, {2, 2}}, Rows: []Range{free, {}},
		},
		[]float64{2, 2}, []float64{0, 0},
	},
	"one row twice": {
		Program{Functions: polynomials{{{1, 0, 0}, {1, 1, 1}}, {{1, 0}, {1, 1}}, {{1, 0}, {1, 1}}}, Variables: []Range{free, free}, Rows: []Range{{2, 2}, {2, 2}}},
		[]float64{1, 1}, nil,
	},
	"no interior": {
		Program{Functions: polynomials{{{1, 0}, {2, 1}}, {{1, 0}, {1, 1}}}, Variables: []Range{{0, 1}, {0, 1}}, Rows: []Range{{2, 2}}},
		[]float64{1, 1}, nil,
	},
	// Steps that keep the linearised rows and stay inside the bounds never get there.
	"Wächter and Biegler's trap": {
		Program{
			Functions: polynomials{{{1, 0}}, {{1, 0, 0}, {-1, 1}}, {{1, 0}, {-1, 2}}},
			Variables: []Range{free, {0, inf}, {0, inf}}, Rows: []Range{{-1, -1}, {1, 1}}, X: []float64{-4, 1, 1},
		},
		[]float64{1, 2, 0}, []float64{0, -1},
	},
}

func TestKnownOptima(t *testing.T) {
	for name, c := range solvable {
		for way, solve := range map[string]func() (*Solution, error){
			"at once":   func() (*Solution, error) { return Solve(t.Context(), &c.Program) },
			"with care": func() (*Solution, error) { return solveElastic(t.Context(), &c.Program, 0) },
		} {
			s, err := solve()
			if err != nil {
				t.Errorf("%s, %s: %v", name, way, err)
			} else if !floats.EqualApprox(s.X, c.x, 1e-6) || c.y != nil && !floats.EqualApprox(s.Y, c.y, 1e-6) {
				t.Errorf("%s, %s: x = %v and y = %v, want %v and %v", name, way, s.X, s.Y, c.x, c.y)
			}
		}
	}
}

func TestAMultiplierAboveTheFirstPenalty(t *testing.T) {
	p := &Program{Functions: polynomials{{{1, 0}}, {{1e-4, 0}}}, Variables: []Range{{0, 1000}}, Rows: []Range{{0.05, inf}}}
	s, err := solveElastic(t.Context(), p, 0)
	if err != nil || math.Abs(s.Y[0]+1e4) > 1e-3 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestInfeasibleProgramsNameTheWorstRow(t *testing.T) {
	p := &Program{
		Functions: polynomials{{{1, 0}}, {{1, 1}}, {{1, 0, 0}, {1, 1, 1}}},
		Variables: []Range{{2, 3}, free}, Rows: []Range{{-1, 1}, {-inf, 1}},
	}
	_, err := Solve(t.Context(), p)
	if f := new(Failure); !errors.As(err, &f) || !f.Infeasible || f.Row != 1 || math.Abs(f.Excess-3) > 1e-5 {
		t.Errorf("got %#v", err)
	}
}

func TestProgramsWithoutAnOptimumEnd(t *testing.T) {
	for name, slope := range map[string]float64{"unbounded": -1, "not a number": math.NaN()} {
		_, err := Solve(t.Context(), &Program{Functions: polynomials{{{slope, 0}}}, Variables: []Range{{0, inf}}})
		if f := new(Failure); !errors.As(err, &f) || f.Infeasible {
			t.Errorf("%s: got %#v", name, err)
		}
	}
}

func TestSolveObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := solvable["linear"].Program
	if _, err := Solve(ctx, &p); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
