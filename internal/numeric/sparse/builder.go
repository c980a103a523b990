package sparse

import (
	"fmt"
	"slices"
)

// Builder assembles a Matrix from entries given in any order. Entries at one
// position add up.
//
// After Reset, adding at the same positions in the same order as before
// refills the same Matrix, without sorting or allocating. Any other sequence
// makes a new one.
type Builder struct {
	rows, cols int
	entries    []entry
	added      int     // how many of entries have been given since Reset
	slots      []int32 // each entry's place in the matrix's values
	matrix     *Matrix // nil unless the slots are valid
}

type entry struct {
	row, col int32
	value    float64
}

// NewBuilder returns a builder of matrices of the given size.
func NewBuilder(rows, cols int) *Builder { return &Builder{rows: rows, cols: cols} }

// Reset forgets the values added so far.
func (b *Builder) Reset() { b.added = 0 }

// Add adds v to the entry in row i and column j.
func (b *Builder) Add(i, j int, v float64) {
	if b.added < len(b.entries) {
		if e := &b.entries[b.added]; int(e.row) == i && int(e.col) == j {
			e.value = v
			b.added++
			return
		}
	}
	if i < 0 || i >= b.rows || j < 0 || j >= b.cols {
		panic(fmt.Sprintf("sparse: entry (%d, %d) is outside a %d by %d matrix", i, j, b.rows, b.cols))
	}
	if b.added == cap(b.entries) {
		b.entries = slices.Grow(b.entries[:b.added], b.added) // append grows by only a quarter, and so copies far more
	}
	b.entries = append(b.entries[:b.added], entry{row: int32(i), col: int32(j), value: v})
	b.added++
	b.matrix = nil
}

// Matrix returns the sum of the entries added since Reset. A later call may overwrite its values.
func (b *Builder) Matrix() *Matrix {
	if b.matrix == nil || b.added < len(b.entries) {
		b.entries = b.entries[:b.added]
		b.compress()
	}
	values := b.matrix.Value
	clear(values)
	for k, slot := range b.slots {
		values[slot] += b.entries[k].value
	}
	return b.matrix
}

// compress finds the pattern and each entry's slot in it, by two counting sorts.
func (b *Builder) compress() {
	order := make([]int32, len(b.entries))
	for k := range order {
		order[k] = int32(k)
	}
	order = sortBy(order, b.rows, func(k int32) int32 { return b.entries[k].row })
	order = sortBy(order, b.cols, func(k int32) int32 { return b.entries[k].col })

	a := &Matrix{Rows: b.rows, Cols: b.cols, Start: make([]int, b.cols+1), Row: make([]int, 0, len(order))}
	b.slots = make([]int32, len(order))
	var last *entry
	for _, k := range order {
		e := &b.entries[k]
		if last == nil || e.row != last.row || e.col != last.col {
			a.Row = append(a.Row, int(e.row))
			a.Start[e.col+1]++
		}
		b.slots[k] = int32(len(a.Row) - 1)
		last = e
	}
	offsets(a.Start)
	a.Value = make([]float64, len(a.Row))
	b.matrix = a
}

// sortBy returns the items in a stable order of their keys, which lie in [0, keys).
func sortBy(items []int32, keys int, key func(int32) int32) []int32 {
	next := make([]int32, keys+1)
	for _, item := range items {
		next[key(item)+1]++
	}
	offsets(next)
	sorted := make([]int32, len(items))
	for _, item := range items {
		k := key(item)
		sorted[next[k]] = item
		next[k]++
	}
	return sorted
}
