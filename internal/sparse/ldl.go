package sparse

import (
	"math"
	"slices"
)

// cancelled is the size of a pivot, relative to the terms that were summed to
// make it, at which it is taken for rounding error: some fifty units in the last place.
const cancelled = 1e-14

// maxPostponed limits how many pivots one factorisation may put off, each at the cost of starting again.
const maxPostponed = 32

// LDL is the factorisation P·A·Pᵀ = L·D·Lᵀ of a symmetric matrix, with L unit
// lower triangular, D diagonal, and P chosen to keep L sparse. The zero value is ready for use.
//
// Only the entries of A on and above the diagonal are read; those below may be left out.
//
// The order does not look at the values, so A should be one for which any order
// will do: definite, or quasi-definite ([H Jᵀ; J −C] with H and C positive
// definite), or close to that, like a susceptance matrix with some negative
// reactances. Should a pivot vanish, it is put off to the end.
type LDL struct {
	pattern pattern
	order   []int32 // the original index of each pivot

	upper  lists   // by column, the rows of P·A·Pᵀ down to the diagonal
	source []int32 // for each entry of upper, its place in Matrix.Value
	rows   lists   // by row, the columns of L, each after those it depends on
	cols   lists   // by column, the rows of L
	l, d   []float64

	filled         []int32 // by column, the end of what Factor has computed
	work, residual []float64
}

// Factor factorises a. If a has the pattern of the last matrix, only the
// arithmetic is repeated. The error is a *SingularError.
func (f *LDL) Factor(a *Matrix) error {
	if !f.pattern.matches(a) {
		f.pattern, f.order = patternOf(a), minimumDegree(a)
		f.analyse(a)
	}
	for postponed := 0; ; postponed++ {
		k := f.eliminate(a.Value)
		if k == none {
			return nil
		}
		column := f.order[k]
		if postponed == maxPostponed || len(f.cols.at(k)) == 0 {
			return &SingularError{Column: int(column)}
		}
		f.order = append(slices.Delete(f.order, k, k+1), column)
		f.analyse(a)
	}
}

// analyse finds the pattern of L for the current order.
func (f *LDL) analyse(a *Matrix) {
	n := a.Cols
	f.permute(a)
	f.findRows()
	f.cols, f.filled = f.rows.transposed(), make([]int32, n)
	f.l, f.d = make([]float64, len(f.cols.index)), make([]float64, n)
	f.work, f.residual = make([]float64, n), make([]float64, n)
}

// permute finds the upper triangle of P·A·Pᵀ.
func (f *LDL) permute(a *Matrix) {
	place := inverse(f.order)
	entries := func(visit func(p int, row, col int32)) {
		for j := range a.Cols {
			for p := a.Start[j]; p < a.Start[j+1] && a.Row[p] <= j; p++ {
				r, c := place[a.Row[p]], place[j]
				visit(p, min(r, c), max(r, c))
			}
		}
	}
	start := make([]int32, a.Cols+1)
	entries(func(_ int, _, col int32) { start[col+1]++ })
	offsets(start)
	next := slices.Clone(start)
	f.upper, f.source = lists{start, make([]int32, start[a.Cols])}, make([]int32, start[a.Cols])
	entries(func(p int, row, col int32) {
		f.upper.index[next[col]], f.source[next[col]] = row, int32(p)
		next[col]++
	})
}

// findRows grows the elimination tree. Row k of L holds the nodes on the paths
// up that tree from the entries of column k of the upper triangle.
func (f *LDL) findRows() {
	n := len(f.order)
	parent, seen, stack := nones(n), nones(n), make([]int32, n)
	f.rows.reset()
	for k := range int32(n) {
		top := n
		seen[k] = k
		for _, i := range f.upper.at(int(k)) {
			length := 0
			for ; seen[i] != k; i = parent[i] {
				if parent[i] == none {
					parent[i] = k
				}
				seen[i], stack[length] = k, i
				length++
			}
			top -= length
			copy(stack[top:], stack[:length])
		}
		f.rows.index = append(f.rows.index, stack[top:]...)
		f.rows.end()
	}
}

// eliminate computes L and D a row at a time. It returns the first pivot that vanishes, or none.
func (f *LDL) eliminate(values []float64) int {
	y := f.work
	clear(y)
	copy(f.filled, f.cols.start)
	for k := range f.d {
		for p := f.upper.start[k]; p < f.upper.start[k+1]; p++ {
			y[f.upper.index[p]] = values[f.source[p]]
		}
		pivot, size := y[k], math.Abs(y[k])
		y[k] = 0
		for _, j := range f.rows.at(k) {
			yj, from, to := y[j], f.cols.start[j], f.filled[j]
			y[j] = 0
			scatter(y, f.cols.index[from:to], f.l[from:to], yj)
			l := yj / f.d[j]
			f.l[to], f.filled[j] = l, to+1
			pivot, size = pivot-l*yj, size+math.Abs(l*yj)
		}
		if !(math.Abs(pivot) > cancelled*size) {
			return k
		}
		f.d[k] = pivot
	}
	return none
}

// scatter subtracts a multiple of a sparse vector from y.
func scatter(y []float64, index []int32, values []float64, times float64) {
	values = values[:len(index)]
	for p, i := range index {
		y[i] -= values[p] * times
	}
}

// dot returns the product of y with a sparse vector.
func dot(y []float64, index []int32, values []float64) (sum float64) {
	values = values[:len(index)]
	for p, i := range index {
		sum += values[p] * y[i]
	}
	return sum
}

// Solve overwrites x with A⁻¹·x.
func (f *LDL) Solve(x []float64) {
	y := f.work
	for k, i := range f.order {
		y[k] = x[i]
	}
	for k := range y {
		if y[k] != 0 {
			scatter(y, f.cols.at(k), f.l[f.cols.start[k]:], y[k])
			y[k] /= f.d[k]
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		y[k] -= dot(y, f.cols.at(k), f.l[f.cols.start[k]:])
		x[f.order[k]] = y[k]
	}
}

// SolveRefined sets x to the solution of A·x = b by iterative refinement, and
// returns the largest residual relative to the largest entry of b. The matrix
// may differ a little from the one factorised, by a regularisation for instance.
func (f *LDL) SolveRefined(a *Matrix, x, b []float64) float64 {
	return refine(x, b, f.residual, a.mulSymVec, f.Solve)
}

// Negative returns the number of negative eigenvalues of A. All others are positive.
func (f *LDL) Negative() (n int) {
	for _, d := range f.d {
		if d < 0 {
			n++
		}
	}
	return n
}

// Entries returns the number of entries of L below the diagonal: a measure of the work of a solve.
func (f *LDL) Entries() int { return len(f.l) }
