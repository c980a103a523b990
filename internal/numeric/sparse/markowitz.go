package sparse

import (
	"math"
	"slices"
)

// candidates is how many rows and columns with a usable pivot are compared
// before the best is taken. A longer search saves next to no fill.
const candidates = 4

// active is what is left of a matrix part of the way through its elimination.
type active struct {
	cols               [][]cell
	rows               [][]int32 // each row's columns, some of them already eliminated
	rowCount           []int32
	colSize            []float64 // each column's greatest magnitude
	byRowLen, byColLen buckets

	multiplier []float64 // by row, the pivot's column divided by the pivot
	state      []uint8   // by row
}

type cell struct {
	row   int32
	value float64
}

// The states of a row during one step of the elimination.
const (
	untouched = iota
	pending   // it has a multiplier
	updated   // and an entry in the column at hand
)

// choosePivots finds the orders and the patterns of L and U by Markowitz's
// rule: of the entries that are large enough, take one whose row and column
// are so short that it can cause the least fill.
func (f *LU) choosePivots(a *Matrix) error {
	n := a.Cols
	m := newActive(a, f.scale)
	f.rowOrder = f.rowOrder[:0]
	f.colOrder = f.colOrder[:0]
	f.rowPlace = nil
	f.lower.reset()
	var upperRows lists
	upperRows.reset()
	for range n {
		best := m.search()
		if best.row == none {
			return &SingularError{Column: slices.IndexFunc(m.byColLen.key, func(k int32) bool { return k != none })}
		}
		f.rowOrder = append(f.rowOrder, best.row)
		f.colOrder = append(f.colOrder, best.col)
		m.eliminate(best, &f.lower, &upperRows)
	}
	f.rowPlace = inverse(f.rowOrder)
	f.lower.rename(f.rowPlace)
	upperRows.rename(inverse(f.colOrder))
	f.upper = upperRows.transposed()
	f.l = make([]float64, len(f.lower.index))
	f.u = make([]float64, len(f.upper.index))
	return nil
}

func newActive(a *Matrix, scale []float64) *active {
	n := a.Cols
	m := &active{
		cols: make([][]cell, n), rows: make([][]int32, n), rowCount: make([]int32, n), colSize: make([]float64, n),
		byRowLen: newBuckets(n), byColLen: newBuckets(n), multiplier: make([]float64, n), state: make([]uint8, n),
	}
	for _, i := range a.Row {
		m.rowCount[i]++
	}
	cells := make([]cell, len(a.Row))
	columns := make([]int32, len(a.Row))
	for i, count := range m.rowCount {
		m.rows[i] = columns[:0:count]
		columns = columns[count:]
		m.byRowLen.file(int32(i), count)
	}
	for j := range n {
		from := a.Start[j]
		to := a.Start[j+1]
		for p := from; p < to; p++ {
			i := a.Row[p]
			cells[p] = cell{int32(i), a.Value[p] * scale[i]}
			m.rows[i] = append(m.rows[i], int32(j))
			m.colSize[j] = max(m.colSize[j], math.Abs(cells[p].value))
		}
		m.cols[j] = cells[from:to:to]
		m.byColLen.file(int32(j), int32(to-from))
	}
	return m
}

// pivot is a candidate for elimination.
type pivot struct {
	row, col int32
	value    float64
	fill     int     // at most this many new entries
	share    float64 // of its column's greatest magnitude
}

// search looks through the columns and rows from the shortest up.
func (m *active) search() pivot {
	best := pivot{row: none, fill: math.MaxInt}
	tried := 0
	enough := func(length int) bool {
		if best.row != none {
			tried++
		}
		return tried >= candidates || best.fill <= (length-1)*(length-1)
	}
	for length := 1; length <= len(m.cols); length++ {
		for j := m.byColLen.head[length]; j != none; j = m.byColLen.next[j] {
			for _, c := range m.cols[j] {
				m.consider(&best, j, c)
			}
			if enough(length) {
				return best
			}
		}
		for i := m.byRowLen.head[length]; i != none; {
			next := m.byRowLen.next[i]
			for _, j := range m.liveRow(i) {
				m.consider(&best, j, m.cols[j][m.find(i, j)])
			}
			if best.row == none {
				m.byRowLen.remove(i) // rather than try it at every step; its columns can still offer it
			} else if enough(length) {
				return best
			}
			i = next
		}
	}
	return best
}

func (m *active) consider(best *pivot, j int32, c cell) {
	share := math.Abs(c.value) / m.colSize[j]
	fill := (len(m.cols[j]) - 1) * int(m.rowCount[c.row]-1)
	if share >= pivotThreshold && (fill < best.fill || fill == best.fill && share > best.share) {
		*best = pivot{row: c.row, col: j, value: c.value, fill: fill, share: share}
	}
}

// liveRow returns the columns that row i still has.
func (m *active) liveRow(i int32) []int32 {
	if len(m.rows[i]) > int(m.rowCount[i]) {
		m.rows[i] = slices.DeleteFunc(m.rows[i], func(j int32) bool { return m.byColLen.key[j] == none })
	}
	return m.rows[i]
}

// find returns the place of row i in column j.
func (m *active) find(i, j int32) int {
	return slices.IndexFunc(m.cols[j], func(c cell) bool { return c.row == i })
}

// eliminate takes out the pivot's column and row, and appends their patterns to lower and upper.
func (m *active) eliminate(p pivot, lower, upper *lists) {
	m.byRowLen.remove(p.row)
	m.byColLen.remove(p.col)
	first := len(lower.index)
	for _, c := range m.cols[p.col] {
		m.rowCount[c.row]--
		if c.row != p.row {
			lower.index = append(lower.index, c.row)
			m.multiplier[c.row] = c.value / p.value
			m.state[c.row] = pending
		}
	}
	below := lower.index[first:]
	for _, j := range m.liveRow(p.row) {
		upper.index = append(upper.index, j)
		m.update(j, p.row, below)
	}
	for _, i := range below {
		m.state[i] = untouched
		m.byRowLen.file(i, m.rowCount[i])
	}
	lower.end()
	upper.end()
}

// update subtracts multiples of the pivot's row from the rows below it, in column j.
func (m *active) update(j, pivotRow int32, below []int32) {
	col := m.cols[j]
	at := m.find(pivotRow, j)
	top := col[at].value
	col[at] = col[len(col)-1]
	col = col[:len(col)-1]
	size := 0.0
	for k := range col {
		c := &col[k]
		if m.state[c.row] == pending {
			m.state[c.row] = updated
			old := c.value
			c.value -= m.multiplier[c.row] * top
			if math.Abs(c.value) <= cancelled*math.Abs(old) {
				c.value = 0
			}
		}
		if v := math.Abs(c.value); v > size {
			size = v
		}
	}
	for _, i := range below {
		if m.state[i] == pending {
			value := -m.multiplier[i] * top
			col = append(col, cell{i, value})
			size = max(size, math.Abs(value))
			m.rows[i] = append(m.rows[i], j)
			m.rowCount[i]++
		}
		m.state[i] = pending
	}
	m.cols[j] = col
	m.colSize[j] = size
	m.byColLen.file(j, int32(len(col)))
}
