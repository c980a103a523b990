package sparse

import (
	"math"
	"slices"
)

const (
	// pivotThreshold is the least size of a new pivot against the largest entry
	// of its column: the usual balance between growth and fill.
	pivotThreshold = 0.1
	// keepThreshold is the same for a pivot kept from an earlier matrix. It is
	// lower, because choosing pivots costs several times as much as keeping them.
	keepThreshold = 1e-3
)

// LU is the factorisation P·R·A·Q = L·U of a square matrix, with L unit lower
// and U upper triangular. R scales each row to a largest entry of 1, and the
// permutations P and Q keep the factors sparse and the elimination stable.
// The zero value is ready for use.
type LU struct {
	pattern            pattern
	rowOrder, colOrder []int32 // the original row and column of each pivot
	rowPlace           []int32 // the inverse of rowOrder
	scale              []float64

	lower, upper lists // by column, the rows of L and U off the diagonal; those of U rise
	l, u, d      []float64

	work, residual []float64
}

// Factor factorises a. If a has the pattern of the last matrix, and that one's
// pivots are still large enough, only the arithmetic is repeated. The error is
// a *SingularError.
func (f *LU) Factor(a *Matrix) error {
	if !f.pattern.matches(a) {
		n := a.Cols
		*f = LU{
			pattern:  patternOf(a),
			scale:    make([]float64, n),
			d:        make([]float64, n),
			work:     make([]float64, n),
			residual: make([]float64, n),
		}
	}
	if err := f.scaleRows(a); err != nil {
		return err
	}
	if f.rowPlace != nil && f.eliminate(a, keepThreshold) == none {
		return nil
	}
	if err := f.choosePivots(a); err != nil {
		return err
	}
	if k := f.eliminate(a, 0); k != none {
		return &SingularError{Column: int(f.colOrder[k])}
	}
	return nil
}

func (f *LU) scaleRows(a *Matrix) error {
	clear(f.scale)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for p, i := range rows {
			size := math.Abs(values[p])
			if !(size <= math.MaxFloat64) {
				return &SingularError{Column: j}
			}
			f.scale[i] = max(f.scale[i], size)
		}
	}
	for i, size := range f.scale {
		_, exponent := math.Frexp(size) // a power of two scales without rounding
		f.scale[i] = math.Ldexp(1, -exponent)
	}
	return nil
}

// eliminate computes L and U a column at a time. It returns the first pivot that is too small, or none.
func (f *LU) eliminate(a *Matrix, threshold float64) int {
	y := f.work
	clear(y)
	for k, column := range f.colOrder {
		rows, values := a.Column(int(column))
		for p, i := range rows {
			y[f.rowPlace[i]] = values[p] * f.scale[i]
		}
		size := math.Abs(y[k])
		u := f.u[f.upper.start[k]:]
		for p, j := range f.upper.at(k) {
			u[p] = y[j]
			y[j] = 0
			if u[p] != 0 {
				scatter(y, f.lower.at(int(j)), f.l[f.lower.start[j]:], u[p])
				size = max(size, math.Abs(y[k]))
			}
		}
		pivot := y[k]
		l := f.l[f.lower.start[k]:f.lower.start[k+1]]
		f.d[k] = pivot
		y[k] = 0
		for p, i := range f.lower.at(k) {
			l[p] = y[i] / pivot
			y[i] = 0
		}
		if !(math.Abs(pivot) > cancelled*size && threshold*largest(l) <= 1) {
			return k
		}
	}
	return none
}

// Solve overwrites x with A⁻¹·x.
func (f *LU) Solve(x []float64) {
	y := f.work
	for k, i := range f.rowOrder {
		y[k] = x[i] * f.scale[i]
	}
	for k := range y {
		if y[k] != 0 {
			scatter(y, f.lower.at(k), f.l[f.lower.start[k]:], y[k])
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		if y[k] != 0 {
			y[k] /= f.d[k]
			scatter(y, f.upper.at(k), f.u[f.upper.start[k]:], y[k])
		}
		x[f.colOrder[k]] = y[k]
	}
}

// SolveRefined sets x to the solution of A·x = b by iterative refinement, and
// returns the largest residual relative to the largest entry of b.
func (f *LU) SolveRefined(a *Matrix, x, b []float64) float64 {
	return refine(x, b, f.residual, a.MulVec, f.Solve)
}

// Sign returns the sign of the determinant of A: 1 or −1.
func (f *LU) Sign() float64 {
	sign := parity(f.rowOrder) * parity(f.colOrder)
	for _, pivot := range f.d {
		sign *= math.Copysign(1, pivot)
	}
	return sign
}

// parity returns 1 for an even permutation, and −1 for an odd one.
func parity(order []int32) float64 {
	sign := 1.0
	order = slices.Clone(order)
	for k := range order {
		for at := order[k]; int(at) != k; at = order[k] {
			order[k] = order[at]
			order[at] = at
			sign = -sign
		}
	}
	return sign
}
