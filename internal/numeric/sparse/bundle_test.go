package sparse

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Half of the diagonal is zero, so that there are pivots of two rows.
func TestEachLaneIsSolvedAsAVector(t *testing.T) {
	const n = 40
	r := rand.New(rand.NewPCG(1, 2))
	b := NewBuilder(n, n)
	for i := 0; i < n; i += 2 {
		b.Add(i, i, float64(r.IntN(2)))
		b.Add(i, i+1, 5)
		b.Add(r.IntN(i+1), i+1, r.Float64())
	}
	var f LDL
	if err := f.Factor(b.Matrix()); err != nil {
		t.Fatal(err)
	}
	for first := range n - Lanes {
		bundles := make([]Bundle, n)
		for lane := range Lanes - 1 {
			bundles[first+lane][lane] = 1
		}
		f.SolveBundles(bundles)
		for lane := range Lanes - 1 {
			x := make([]float64, n)
			x[first+lane] = 1
			f.Solve(x)
			for i := range x {
				if !(math.Abs(x[i]-bundles[i][lane]) <= 1e-12) {
					t.Fatalf("entry %d of column %d is %g, want %g", i, first+lane, bundles[i][lane], x[i])
				}
			}
		}
	}
}
