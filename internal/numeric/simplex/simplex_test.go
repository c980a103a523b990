package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestTextbookProgram(t *testing.T) {
	// Maximise 3x + 5y with x ≤ 4, y ≤ 6 and 3x + 2y ≤ 18.
	p := New(2)
	p.SetCost(0, []float64{0, 4}, []float64{-3})
	p.SetCost(1, []float64{0, 6}, []float64{-5})
	p.AddRow([]float64{3, 2}, -100, 18)
	if err := p.Solve(t.Context()); err != nil {
		t.Fatal(err)
	}
	got := []float64{p.Value(0), p.Value(1), p.Activity(0), p.Dual(0)}
	if want := []float64{2, 6, 18, -1}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("x, y, the activity and the dual are %v, want %v", got, want)
	}
}

func TestSolveObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := New(1).Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Small whole numbers make ties, repeated rows and degenerate vertices common. Each
// verdict is proven by its certificate, also after changes to a solved program.
func TestRandomProgramsProveTheirVerdicts(t *testing.T) {
	programs := 600
	optimal := 0
	infeasible := 0
	if testing.Short() {
		programs = 40
	}
	for seed := range uint64(programs) {
		r := rand.New(rand.NewPCG(seed, 0))
		p, spread := New(1+r.IntN(60)), r.IntN(6)
		for range 4 {
			change(r, p, spread)
			err := p.Solve(t.Context())
			if proof, found := errors.AsType[*InfeasibleError](err); found {
				infeasible++
				err = proveInfeasible(p, proof.Weights)
			} else if err == nil {
				optimal++
				err = proveOptimal(p)
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
	if optimal < programs/2 || infeasible < programs/2 {
		t.Errorf("%d optimal and %d infeasible programs are too few to tell", optimal, infeasible)
	}
}

func change(r *rand.Rand, p *Program, spread int) {
	whole := func(most int) float64 { return float64(r.IntN(2*most+1) - most) }
	rising := func(count, most int) (list []float64) {
		for range count {
			list = append(list, whole(most))
		}
		slices.Sort(list)
		return list
	}
	for j := range p.columns {
		if pieces := 1 + r.IntN(4); r.IntN(4) > 0 {
			p.SetCost(j, rising(pieces+1, 6), rising(pieces, spread))
		}
	}
	for i := range p.rows {
		if bounds := rising(2, 4); r.IntN(3) == 0 {
			p.SetBounds(i, bounds[0], bounds[1])
		}
	}
	for range r.IntN(2 + p.columns/3) {
		row, bounds := make([]float64, p.columns), rising(2, 4)
		for j := range row {
			row[j] = whole(3) / 3
		}
		p.AddRow(row, bounds[0], bounds[1])
		if r.IntN(5) == 0 {
			p.AddRow(row, bounds[0], bounds[1])
		}
	}
}

// prices returns what the weights pay for each variable.
func prices(p *Program, weights []float64) []float64 {
	prices := make([]float64, len(p.variables))
	for i, row := range p.rows {
		floats.AddScaled(prices[:p.columns], weights[i], row)
		prices[p.columns+i] = -weights[i]
	}
	return prices
}

func proveOptimal(p *Program) error {
	const tolerance = 1e-6
	duals := make([]float64, len(p.rows))
	for i, row := range p.rows {
		duals[i] = p.Dual(i)
		residual := p.Activity(i)
		for j, entry := range row {
			residual -= entry * p.Value(j)
		}
		if math.Abs(residual) > tolerance {
			return errors.New("an activity is not its row's")
		}
	}
	for i, price := range prices(p, duals) {
		v := p.variables[i]
		if v.value < v.points[0]-tolerance || v.value > v.points[len(v.costs)]+tolerance {
			return errors.New("a variable is out of bounds")
		}
		for k, cost := range v.costs {
			if cost < price-tolerance && v.value < v.points[k+1]-tolerance || cost > price+tolerance && v.value > v.points[k]+tolerance {
				return errors.New("a variable would gain by moving")
			}
		}
	}
	return nil
}

func proveInfeasible(p *Program, weights []float64) error {
	var least, most float64
	for i, price := range prices(p, weights) {
		points := p.variables[i].points
		low, high := price*points[0], price*points[len(points)-1]
		least, most = least+min(low, high), most+max(low, high)
	}
	if least <= 0 && most >= 0 {
		return errors.New("the weighted rows can be met")
	}
	return nil
}
