// Package sparse holds sparse matrices and factorises them: LDL for symmetric
// matrices and LU for all others.
//
// Both factorisations separate the work that depends only on where the
// entries are from the arithmetic, so a sequence of matrices with one pattern,
// as Newton's method makes, is factorised and solved without allocating:
//
//	b := sparse.NewBuilder(n, n)
//	var f sparse.LU
//	for !converged {
//		b.Reset()
//		b.Add(i, j, v) // for every entry, zero or not
//		if err := f.Factor(b.Matrix()); err != nil { ... }
//		f.Solve(x)
//	}
//
// Nothing here is safe for concurrent use: even a solve uses scratch space.
package sparse

import (
	"fmt"
	"slices"
)

// Matrix is a matrix in compressed-column form. Column j has the entries
// Value[p] in the rows Row[p], for Start[j] ≤ p < Start[j+1], by rising row.
// An entry whose value is zero still belongs to the pattern.
type Matrix struct {
	Rows, Cols int
	Start, Row []int
	Value      []float64
}

// Column returns the rows and the values of column j, without copying.
func (a *Matrix) Column(j int) (rows []int, values []float64) {
	from := a.Start[j]
	to := a.Start[j+1]
	return a.Row[from:to], a.Value[from:to]
}

// MulVec sets y to A·x.
func (a *Matrix) MulVec(y, x []float64) {
	clear(y)
	for j, xj := range x {
		rows, values := a.Column(j)
		for p, i := range rows {
			y[i] += values[p] * xj
		}
	}
}

// MulTransVec sets y to Aᵀ·x.
func (a *Matrix) MulTransVec(y, x []float64) {
	for j := range y {
		rows, values := a.Column(j)
		sum := 0.0
		for p, i := range rows {
			sum += values[p] * x[i]
		}
		y[j] = sum
	}
}

// pattern remembers which matrices a factorisation was prepared for.
type pattern struct{ start, row []int }

func patternOf(a *Matrix) pattern {
	if a.Rows != a.Cols {
		panic(fmt.Sprintf("sparse: cannot factorise a %d by %d matrix", a.Rows, a.Cols))
	}
	return pattern{slices.Clone(a.Start), slices.Clone(a.Row)}
}

func (p pattern) matches(a *Matrix) bool {
	return slices.Equal(p.start, a.Start) && slices.Equal(p.row, a.Row)
}

// cancelled is the size of a difference, relative to its terms, at which it is
// taken for rounding error: some fifty units in the last place.
const cancelled = 1e-14

// SingularError reports that a factorisation found no usable pivot.
type SingularError struct {
	// Column is one that depends on the others, or holds a value that is not finite.
	Column int
}

func (e *SingularError) Error() string {
	return fmt.Sprintf("the matrix is singular at column %d", e.Column)
}

// offsets turns the sizes of consecutive lists, held from index 1 on, into their starts.
func offsets[T int | int32](sizes []T) {
	for k := 1; k < len(sizes); k++ {
		sizes[k] += sizes[k-1]
	}
}

// inverse returns the inverse of a permutation.
func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, i := range order {
		place[i] = int32(k)
	}
	return place
}
