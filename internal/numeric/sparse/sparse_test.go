package sparse

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func fromRows(rows ...[]float64) *Matrix {
	b := NewBuilder(len(rows), len(rows))
	for i, row := range rows {
		for j, v := range row {
			if v != 0 {
				b.Add(i, j, v)
			}
		}
	}
	return b.Matrix()
}

func dense(a *Matrix) *mat.Dense {
	d := mat.NewDense(a.Rows, a.Cols, nil)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for p, i := range rows {
			d.Set(i, j, values[p])
		}
	}
	return d
}

func join(b *Builder, i, j int, weight float64) {
	b.Add(i, i, weight)
	b.Add(j, j, weight)
	b.Add(i, j, -weight)
	b.Add(j, i, -weight)
}

// mesh returns the grounded Laplacian of a square grid, with hubs more nodes that are joined to all of it.
func mesh(side, hubs int) *Matrix {
	n := side * side
	b := NewBuilder(n+hubs, n+hubs)
	b.Add(0, 0, 1)
	for i := range n {
		if i%side > 0 {
			join(b, i, i-1, 1)
		}
		if i >= side {
			join(b, i, i-side, 1)
		}
		for h := range hubs {
			join(b, i, n+h, 0.01)
		}
	}
	return b.Matrix()
}

// expectSolves checks that solve undoes mul on a random vector.
func expectSolves(t *testing.T, n int, mul func(y, x []float64), solve func([]float64)) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 1))
	want, got := make([]float64, n), make([]float64, n)
	for i := range want {
		want[i] = r.NormFloat64()
	}
	mul(got, want)
	solve(got)
	if d := floats.Distance(got, want, math.Inf(1)); !(d < 1e-6) {
		t.Fatalf("the solution of %d equations is off by %g", n, d)
	}
}

func mustFactor(t testing.TB, f interface{ Factor(*Matrix) error }, a *Matrix) {
	t.Helper()
	if err := f.Factor(a); err != nil {
		t.Fatal(err)
	}
}

func TestBuilderSumsAndRefills(t *testing.T) {
	b := NewBuilder(2, 3)
	fill := func(v float64, entries int) *Matrix {
		b.Reset()
		for _, at := range [][2]int{{1, 2}, {0, 2}, {1, 2}, {1, 0}}[:entries] {
			b.Add(at[0], at[1], v)
		}
		return b.Matrix()
	}
	first := fill(1, 4)
	if a := fill(2, 4); a != first || !slices.Equal(a.Value, []float64{2, 2, 4}) ||
		!slices.Equal(a.Start, []int{0, 1, 1, 3}) || !slices.Equal(a.Row, []int{1, 0, 1}) {
		t.Errorf("refilled: %+v", a)
	}
	if a := fill(3, 2); a == first || !slices.Equal(a.Value, []float64{3, 3}) {
		t.Errorf("with fewer entries: %+v", a)
	}
}

func TestLDLSolvesQuasiDefiniteSystems(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var f LDL
	for range 300 {
		n, m := 1+r.IntN(40), r.IntN(30)
		b := NewBuilder(n+m, n+m)
		for i := range n {
			b.Add(i, i, 0.1)
			join(b, i, r.IntN(n), r.Float64())
		}
		for i := n; i < n+m; i++ {
			b.Add(i, i, -0.01)
			for range r.IntN(6) {
				j, v := r.IntN(n), r.NormFloat64()
				b.Add(i, j, v)
				b.Add(j, i, v)
			}
		}
		a := b.Matrix()
		mustFactor(t, &f, a)
		expectSolves(t, n+m, a.MulVec, f.Solve)
		if f.Negative() != m {
			t.Fatalf("%d negative eigenvalues, want %d", f.Negative(), m)
		}
	}
}

func TestLDLSolvesIndefiniteSystemsAndCountsTheirEigenvalues(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var f LDL
	solved := 0
	for range 400 {
		n := 1 + r.IntN(40)
		b := NewBuilder(n, n)
		for i := range n {
			for range 1 + r.IntN(3) { // most of the diagonal stays empty
				j, v := r.IntN(n), r.NormFloat64()*math.Pow(10, -float64(r.IntN(3)))
				b.Add(i, j, v)
				b.Add(j, i, v)
			}
		}
		a := b.Matrix()
		var eigen mat.EigenSym
		if d := dense(a); mat.Cond(d, 1) > 1e6 || !eigen.Factorize(mat.NewSymDense(n, d.RawMatrix().Data), false) {
			continue
		}
		mustFactor(t, &f, a)
		expectSolves(t, n, a.MulVec, f.Solve)
		if want, _ := slices.BinarySearch(eigen.Values(nil), 0); f.Negative() != want {
			t.Fatalf("%d negative eigenvalues, want %d", f.Negative(), want)
		}
		solved++
	}
	if solved < 200 {
		t.Errorf("only %d matrices were regular", solved)
	}
}

func TestLDLPutsOffAZeroPivot(t *testing.T) {
	// A line and a series capacitor of equal size meet at the middle node, under each numbering.
	for middle := range 3 {
		b := NewBuilder(3, 3)
		left, right := (middle+1)%3, (middle+2)%3
		join(b, left, middle, 10)
		join(b, middle, right, -10)
		join(b, left, right, 3)
		b.Add(left, left, 1)
		var f LDL
		mustFactor(t, &f, b.Matrix())
		expectSolves(t, 3, b.Matrix().MulVec, f.Solve)
	}
}

func TestRefinementUndoesRegularisation(t *testing.T) {
	var f LDL
	mustFactor(t, &f, fromRows([]float64{2, 1}, []float64{0, -1e-5}))
	x := make([]float64, 2)
	residual := f.SolveRefined(fromRows([]float64{2, 1}, []float64{0, 0}), x, []float64{5, 1})
	if residual > 1e-12 || !floats.EqualApprox(x, []float64{1, 3}, 1e-12) {
		t.Errorf("x = %v, residual %g", x, residual)
	}
}

func TestOrderLimitsFill(t *testing.T) {
	// In its natural order a mesh of side 100 fills a million entries.
	for _, hubs := range []int{0, 3} {
		a := mesh(100, hubs)
		var ldl LDL
		mustFactor(t, &ldl, a)
		expectSolves(t, a.Cols, a.MulVec, ldl.Solve)
		if limit := 215_000 + 10_000*hubs; len(ldl.l) > limit {
			t.Errorf("with %d hubs L has %d entries, want at most %d", hubs, len(ldl.l), limit)
		}
	}
	a := mesh(40, 2)
	var lu LU
	mustFactor(t, &lu, a)
	expectSolves(t, a.Cols, a.MulVec, lu.Solve)
	if entries := len(lu.l) + len(lu.u); entries > 55_000 {
		t.Errorf("L and U have %d entries", entries)
	}
}

func TestLUSolvesAsValuesChange(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	var f LU
	for range 100 {
		n := 1 + r.IntN(40)
		b := NewBuilder(n, n)
		for i, j := range r.Perm(n) {
			b.Add(i, j, 1)
			for range r.IntN(5) {
				b.Add(i, r.IntN(n), 1)
			}
		}
		a := b.Matrix()
		for range 4 {
			for p := range a.Value {
				a.Value[p] = r.NormFloat64() * float64(min(r.IntN(30), 1))
			}
			if mat.Cond(dense(a), 1) > 1e6 {
				continue
			}
			mustFactor(t, &f, a)
			expectSolves(t, n, a.MulVec, f.Solve)
			expectSolves(t, n, a.MulVec, func(x []float64) { f.SolveRefined(a, x, slices.Clone(x)) })
			if _, want := mat.LogDet(dense(a)); f.Sign() != want {
				t.Fatalf("the determinant's sign is %v, want %v", f.Sign(), want)
			}
		}
	}
}

func TestSingularMatricesAreRefused(t *testing.T) {
	for name, a := range map[string]*Matrix{
		"empty column": fromRows([]float64{1, 0}, []float64{0, 0}),
		"ungrounded":   fromRows([]float64{0.3, -0.1, -0.2}, []float64{-0.1, 0.8, -0.7}, []float64{-0.2, -0.7, 0.9}),
		"not a number": fromRows([]float64{1, 0}, []float64{0, math.NaN()}),
	} {
		for _, err := range []error{new(LDL).Factor(a), new(LU).Factor(a)} {
			if singular := new(SingularError); !errors.As(err, &singular) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestEmptyMatrix(t *testing.T) {
	mustFactor(t, new(LDL), fromRows())
	mustFactor(t, new(LU), fromRows())
}

func TestRepeatedWorkDoesNotAllocate(t *testing.T) {
	a := mesh(10, 1)
	x, b := make([]float64, a.Cols), slices.Repeat([]float64{1}, a.Cols)
	var ldl LDL
	var lu LU
	allocations := testing.AllocsPerRun(3, func() {
		mustFactor(t, &ldl, a)
		mustFactor(t, &lu, a)
		ldl.SolveRefined(a, x, b)
		lu.SolveRefined(a, x, b)
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkFactor(b *testing.B) {
	a := mesh(100, 0)
	for name, fresh := range map[string]func() interface{ Factor(*Matrix) error }{
		"LDL": func() interface{ Factor(*Matrix) error } { return new(LDL) },
		"LU":  func() interface{ Factor(*Matrix) error } { return new(LU) },
	} {
		b.Run(name+"/first", func(b *testing.B) {
			for b.Loop() {
				mustFactor(b, fresh(), a)
			}
		})
		b.Run(name+"/again", func(b *testing.B) {
			f := fresh()
			mustFactor(b, f, a)
			for b.Loop() {
				mustFactor(b, f, a)
			}
		})
	}
}
