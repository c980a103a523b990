package ac

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

// everything returns a problem with each kind of part and limit, at random sizes.
func everything(r *rand.Rand) *schemas.NodalProblem {
	const buses = 4
	cost := func() schemas.Cost { return schemas.Cost{Price: 50 * r.Float64(), Slope: r.Float64()} }
	n := &schemas.Network{BaseMVA: 100, DCLines: []schemas.DCLine{{From: 3, To: 1, Max: 50, FixedLoss: 1, LossRate: 0.03, Cost: cost()}}}
	p := &schemas.NodalProblem{Network: n, Load: make([]float64, buses), ReactiveLoad: make([]float64, buses)}
	for i := range buses {
		n.Buses = append(n.Buses, schemas.Bus{Conductance: 10 * r.Float64(), Susceptance: 10 * r.NormFloat64()})
		n.Generators = append(n.Generators, schemas.Generator{Bus: i, MaxReactive: 10, Cost: cost()})
		p.Offers = append(p.Offers, schemas.Offer{Bus: i, Max: 100, Cost: cost(), ReactivePerMW: r.NormFloat64()})
		for _, rating := range []float64{80, math.Inf(1)} {
			n.Branches = append(n.Branches, schemas.Branch{
				From: i, To: (i + 1 + r.IntN(buses-1)) % buses, Resistance: r.Float64() / 10, Reactance: r.Float64() - 0.2, Charging: r.Float64(),
				Tap: 0.9 + r.Float64()/5, Shift: 10 * r.NormFloat64(), Rating: rating, MinAngle: -30, MaxAngle: 30,
			})
		}
	}
	p.Sections = []schemas.SectionLimit{
		{Branches: []schemas.SectionLine{{Index: 0}, {Index: 3, Reversed: true}}, DCLines: []schemas.SectionLine{{Reversed: true}}},
		{Branches: []schemas.SectionLine{{Index: 0, Reversed: true}}, DCLines: []schemas.SectionLine{{}}},
	}
	return p
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 0))
		m := newModel(everything(r), make([]int, 4))
		n, rows := len(m.Variables), len(m.Rows)
		x, y := make([]float64, n), make([]float64, rows)
		for _, v := range [][]float64{x, y} {
			for i := range v {
				v[i] = 1 + r.NormFloat64()/4
			}
		}
		derive := func(x []float64) ([]float64, *sparse.Matrix) {
			gradient, jacobian := make([]float64, n), sparse.NewBuilder(rows, n)
			m.Gradients(x, gradient, jacobian)
			return gradient, jacobian.Matrix()
		}
		compare := func(what string, exact *mat.Dense, f func(y, x []float64)) {
			size, _ := exact.Dims()
			differences := mat.NewDense(size, n, nil)
			fd.Jacobian(differences, f, x, &fd.JacobianSettings{Formula: fd.Central})
			if !mat.EqualApprox(exact, differences, 1e-6) {
				differences.Sub(differences, exact)
				t.Errorf("seed %d: the %s is off by %g", seed, what, mat.Norm(differences, math.Inf(1)))
			}
		}

		gradient, jacobian := derive(x)
		compare("gradient", mat.NewDense(1, n, gradient), func(cost, x []float64) { cost[0] = m.Evaluate(x, make([]float64, rows)) })
		compare("Jacobian", dense(jacobian, false), func(c, x []float64) { m.Evaluate(x, c) })
		hessian := sparse.NewBuilder(n, n)
		m.Hessian(x, y, hessian)
		compare("Hessian", dense(hessian.Matrix(), true), func(slope, x []float64) {
			gradient, jacobian := derive(x)
			jacobian.MulTransVec(slope, y)
			floats.Add(slope, gradient)
		})
	}
}

// dense mirrors a symmetric matrix's upper triangle, and ignores its lower one as the solver does.
func dense(a *sparse.Matrix, symmetric bool) *mat.Dense {
	d := mat.NewDense(a.Rows, a.Cols, nil)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			if !symmetric {
				d.Set(i, j, values[k])
			} else if i <= j {
				d.Set(i, j, values[k])
				d.Set(j, i, values[k])
			}
		}
	}
	return d
}
