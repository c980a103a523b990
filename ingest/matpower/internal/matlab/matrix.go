package matlab

import (
	"math"
	"slices"
)

// matrix returns a value that must be one.
func (m *machine) matrix(value Value) Matrix {
	matrix, is := value.(Matrix)
	if !is {
		m.refuse("it computes with something that holds no numbers")
	}
	return matrix
}

// number returns a value that must be a single one.
func (m *machine) number(value Value) float64 {
	x, is := m.matrix(value).scalar()
	if !is {
		m.refuse("it has a matrix where one number is needed")
	}
	return x
}

// size returns the rows and columns of a matrix whose rows must be of one length.
func (m *machine) size(matrix Matrix) (rows, columns float64) {
	m.spend(float64(len(matrix)))
	width := matrix.width()
	if slices.ContainsFunc(matrix, func(row Row) bool { return len(row.Cells) != width }) {
		m.fail(m.line, "it computes with a whole matrix whose rows differ in length")
	}
	return float64(len(matrix)), float64(width)
}

// build returns a matrix from its cells, which count from 0.
func (m *machine) build(rows, columns float64, cell func(i, j int) float64) Matrix {
	if rows < 1 || columns < 1 || !m.spend(rows*columns) {
		return nil
	}
	matrix := make(Matrix, int(rows))
	for i := range matrix {
		matrix[i].Cells = make([]float64, int(columns))
		for j := range matrix[i].Cells {
			matrix[i].Cells[j] = cell(i, j)
		}
	}
	return matrix
}

func (m *machine) transpose(value Value) Value {
	if list, is := value.(List); is && len(list) == 1 && m.spend(float64(len(list[0]))) {
		return List(slices.Collect(slices.Chunk(list[0], 1)))
	}
	matrix := m.matrix(value)
	rows, columns := m.size(matrix)
	return m.build(columns, rows, func(i, j int) float64 { return matrix[j].Cells[i] })
}

var arithmetic = map[byte]func(a, b float64) float64{
	'+': func(a, b float64) float64 { return a + b },
	'-': func(a, b float64) float64 { return a - b },
	'*': func(a, b float64) float64 { return a * b },
	'/': func(a, b float64) float64 { return a / b },
	'^': math.Pow,
}

// combine applies an operator cell by cell. A single number goes with every cell.
func (m *machine) combine(operator string, left, right Matrix) Matrix {
	_, leftIsOne := left.scalar()
	_, rightIsOne := right.scalar()
	isAlgebra := map[string]bool{"*": !leftIsOne && !rightIsOne, "/": !rightIsOne, "^": !leftIsOne || !rightIsOne}
	if isAlgebra[operator] {
		m.refuse("%s between matrices is not evaluated", operator)
	}
	rows, columns := m.size(left)
	if leftIsOne {
		rows, columns = m.size(right)
	}
	a := m.spread(left, rows, columns)
	b := m.spread(right, rows, columns)
	apply := arithmetic[operator[len(operator)-1]]
	return m.build(rows, columns, func(i, j int) float64 { return apply(a(i, j), b(i, j)) })
}

// spread returns the cells of a matrix that must have this size, or be a single number.
func (m *machine) spread(matrix Matrix, rows, columns float64) func(i, j int) float64 {
	if x, isOne := matrix.scalar(); isOne {
		return func(int, int) float64 { return x }
	}
	height, width := m.size(matrix)
	if height != rows || width != columns {
		m.refuse("it has %g by %g figures where %g by %g are needed", height, width, rows, columns)
	}
	return func(i, j int) float64 { return matrix[i].Cells[j] }
}

// subscripts reads the rows and columns of a part of a matrix, and counts them from 0.
func (m *machine) subscripts(whole Matrix) (rows, columns []int) {
	m.spend(float64(len(whole)))
	m.inParentheses(func() {
		rows = m.subscript(len(whole))
		m.expect(",")
		columns = m.subscript(whole.width())
	})
	if len(columns) == 0 {
		return rows, columns
	}
	last := slices.Max(columns)
	for _, row := range rows {
		if last >= len(whole[row].Cells) {
			m.fail(m.line, "row %d has no column %d", row+1, last+1)
		}
	}
	return rows, columns
}

func (m *machine) subscript(extent int) (indices []int) {
	var chosen Matrix
	if m.accept(":") {
		chosen = m.build(1, float64(extent), func(_, k int) float64 { return float64(k + 1) })
	} else {
		outer := m.extent
		m.extent = Scalar(float64(extent))
		chosen = m.matrix(m.expression())
		m.extent = outer
	}
	if len(chosen) > 1 && chosen.width() > 1 {
		m.refuse("a subscript must be a row or a column")
	}
	m.spend(float64(len(chosen) * chosen.width()))
	for _, row := range chosen {
		for _, index := range row.Cells {
			if !(1 <= index && index <= float64(extent)) || index != math.Trunc(index) {
				m.refuse("the subscript %g is not among 1 to %d", index, extent)
				return nil
			}
			indices = append(indices, int(index)-1)
		}
	}
	return indices
}

// replace returns a matrix with new figures in a part of it.
func (m *machine) replace(whole Matrix, rows, columns []int, part Matrix) Matrix {
	cell := m.spread(part, float64(len(rows)), float64(len(columns)))
	if !m.spend(float64(len(rows)) * float64(whole.width()+len(columns))) {
		return nil
	}
	changed := slices.Clone(whole)
	for i, row := range rows {
		cells := slices.Clone(changed[row].Cells)
		for j, column := range columns {
			cells[column] = cell(i, j)
		}
		changed[row].Cells = cells
	}
	return changed
}
