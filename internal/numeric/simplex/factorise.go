package simplex

// Factorisation: P·B = L·U, with the columns of B in an order that keeps L and U sparse.
//
// Most of a basis is triangular. A column with one entry in the rows that have no pivot
// yet, the open rows, goes into U as it is. The rest, the nucleus, is eliminated from its
// shortest column on, each by a sparse solve with the L so far, as Gilbert and Peierls
// (1988) do. The pivot is a large enough entry of the emptiest open row.

import (
	"math"
	"slices"
)

const (
	// pivotThreshold is the least share of its column's largest open entry that a pivot
	// has. Below it, sparsity would cost stability.
	pivotThreshold = 0.1
	// singular is the share of a column's norm below which a pivot is rounding noise.
	singular = 1e-11
)

// An elimination is the state of a factorisation. It keeps its memory for the next.
type elimination struct {
	columns [][]Entry
	norms   []float64
	// rows holds B by rows.
	rows lists
	// openEntries counts each column's entries in open rows, and rowCounts each row's in
	// the columns that are still to come.
	openEntries, rowCounts []int
	// order lists the columns that have a pivot, by position.
	order []int
	// waiting lists the columns that are to be tried next.
	waiting []int
	// The column at hand is split into its entries of U, by position, and those in open rows.
	above, below vector
}

// factorise computes L and U, and returns the index of the column at each position. A
// column that depends on the others is left out. The rows that are then left over come
// last, each with its activity's column, for which the index is none.
func (f *factors) factorise(size int, column func(k int) (entries []Entry, norm float64)) []int {
	f.reset(size)
	e := &f.elimination
	e.reset(size, column)
	f.takeTriangle()
	f.takeNucleus()
	for row, position := range f.positionOf {
		if position == none {
			f.endColumn(none, Entry{row, -1})
		}
	}
	for i := range f.lower.entries {
		entry := &f.lower.entries[i]
		entry.Index = f.positionOf[entry.Index]
	}
	f.lowerRows.transpose(size, f.lower.at)
	f.upperRows.transpose(size, f.upper.at)
	return e.order
}

func (f *factors) reset(size int) {
	f.positionOf = filled(f.positionOf, size, none)
	f.rowAt = f.rowAt[:0]
	f.diagonal = f.diagonal[:0]
	f.etaPivots = f.etaPivots[:0]
	f.lower.reset()
	f.upper.reset()
	f.etas.reset()
}

func (e *elimination) reset(size int, column func(k int) ([]Entry, float64)) {
	e.columns = filled(e.columns, size, nil)
	e.norms = filled(e.norms, size, 0)
	e.openEntries = filled(e.openEntries, size, 0)
	e.rowCounts = filled(e.rowCounts, size, 0)
	for k := range size {
		e.columns[k], e.norms[k] = column(k)
		e.openEntries[k] = len(e.columns[k])
	}
	e.rows.transpose(size, func(k int) []Entry { return e.columns[k] })
	for row := range size {
		e.rowCounts[row] = len(e.rows.at(row))
	}
	e.order = e.order[:0]
	e.above.resize(size)
	e.below.resize(size)
}

// endColumn closes the open columns of L and U with their pivot, which is indexed by its row.
func (f *factors) endColumn(k int, pivot Entry) {
	f.positionOf[pivot.Index] = len(f.rowAt)
	f.rowAt = append(f.rowAt, pivot.Index)
	f.diagonal = append(f.diagonal, pivot.Value)
	f.elimination.order = append(f.elimination.order, k)
	f.lower.end()
	f.upper.end()
}

// takeTriangle takes columns with one open entry for as long as there are any.
func (f *factors) takeTriangle() {
	e := &f.elimination
	e.waiting = e.waiting[:0]
	for k, count := range e.openEntries {
		if count == 1 {
			e.waiting = append(e.waiting, k)
		}
	}
	for next := 0; next < len(e.waiting); next++ {
		k := e.waiting[next]
		column := e.columns[k]
		open := slices.IndexFunc(column, func(entry Entry) bool { return f.positionOf[entry.Index] == none })
		if open < 0 || math.Abs(column[open].Value) <= singular*e.norms[k] {
			continue
		}
		for i, entry := range column {
			if i != open {
				f.upper.add(f.positionOf[entry.Index], entry.Value)
			}
		}
		f.endColumn(k, column[open])
		for _, other := range e.rows.at(column[open].Index) {
			e.openEntries[other.Index]--
			if e.openEntries[other.Index] == 1 {
				e.waiting = append(e.waiting, other.Index)
			}
		}
	}
}

// takeNucleus eliminates the other columns. Until it ends, L is indexed by rows.
func (f *factors) takeNucleus() {
	e := &f.elimination
	e.waiting = e.waiting[:0]
	for k, count := range e.openEntries {
		if count > 1 {
			e.waiting = append(e.waiting, k)
		}
	}
	slices.SortStableFunc(e.waiting, func(a, b int) int { return e.openEntries[a] - e.openEntries[b] })
	for _, k := range e.waiting {
		f.split(e.columns[k], 1)
		for position, x := range e.above.rising() {
			f.split(f.lower.at(position), -x)
		}
		pivot, found := e.choosePivot(singular * e.norms[k])
		if found {
			f.keepColumn(k, pivot)
		}
		for _, entry := range e.columns[k] {
			e.rowCounts[entry.Index]--
		}
		e.above.clear()
		e.below.clear()
	}
}

// split adds a multiple of some entries, which are indexed by rows, to the column at hand.
func (f *factors) split(entries []Entry, times float64) {
	for _, entry := range entries {
		if position := f.positionOf[entry.Index]; position != none {
			f.elimination.above.add(position, entry.Value*times)
		} else {
			f.elimination.below.add(entry.Index, entry.Value*times)
		}
	}
}

// choosePivot returns a large entry in the emptiest open row, unless all are noise.
func (e *elimination) choosePivot(noise float64) (pivot Entry, found bool) {
	largest := 0.0
	for _, x := range e.below.rising() {
		largest = max(largest, math.Abs(x))
	}
	fewest := math.MaxInt
	for row, x := range e.below.rising() {
		count := e.rowCounts[row]
		better := count < fewest || count == fewest && math.Abs(x) > math.Abs(pivot.Value)
		if better && math.Abs(x) >= pivotThreshold*largest {
			pivot = Entry{row, x}
			fewest = count
		}
	}
	return pivot, largest > noise
}

// keepColumn puts the column at hand into L and U.
func (f *factors) keepColumn(k int, pivot Entry) {
	for position, x := range f.elimination.above.rising() {
		f.upper.add(position, x)
	}
	for row, x := range f.elimination.below.rising() {
		if row != pivot.Index {
			f.lower.add(row, x/pivot.Value)
		}
	}
	f.endColumn(k, pivot)
}
