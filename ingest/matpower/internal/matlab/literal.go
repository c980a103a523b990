package matlab

import "slices"

// literal evaluates a matrix or a cell array, from its opening bracket.
func (m *machine) literal() Value {
	opening := m.token
	closing := map[string]string{"[": "]", "{": "}"}[opening.text]
	outer := m.inBrackets
	m.inBrackets = true
	m.advance()

	t := table{isList: closing == "}"}
	for m.text != closing && m.kind != endOfFile {
		switch {
		case m.accept(","):
		case m.accept(";") || m.accept("\n"):
			t.endRow()
		default:
			m.cell(&t)
		}
	}
	if m.kind == endOfFile {
		m.fail(opening.line, "has no closing %s: the file may be cut short", closing)
	}
	m.inBrackets = outer
	m.advance()
	t.endRow()
	if t.isList {
		return t.list
	}
	return t.matrix
}

// A table is a literal that is being read. It is a matrix, unless it is or becomes a list.
type table struct {
	isList bool
	list   List
	items  []Value // of the list's open row

	matrix Matrix
	// open is the first of the matrix's rows that are still growing. They are several where
	// a cell is itself a matrix of several rows.
	open int
}

func (t *table) endRow() {
	t.open = len(t.matrix)
	if t.items != nil {
		t.list = append(t.list, t.items)
		t.items = nil
	}
}

// cell reads one cell into a table.
func (m *machine) cell(t *table) {
	line := m.line
	if !t.isList && len(t.matrix)-t.open <= 1 {
		x, plain := m.plainNumber()
		if plain {
			t.extend(0, line, x)
			return
		}
	}
	value := m.expression()
	if !m.endsCell() {
		m.unexpected()
	}
	matrix, numeric := value.(Matrix)
	switch height := len(t.matrix) - t.open; {
	case t.isList || !numeric:
		t.isList = true
		t.items = append(t.items, value)
	case height > 0 && len(matrix) > 0 && len(matrix) != height:
		m.fail(line, "it sets %d rows beside %d", len(matrix), height)
	case m.spend(float64(len(matrix) * matrix.width())):
		for i, row := range matrix {
			t.extend(i, line, row.Cells...)
		}
	}
}

// extend adds cells to one of the growing rows, which it starts if need be.
func (t *table) extend(i, line int, cells ...float64) {
	if t.open+i == len(t.matrix) {
		row := Row{Line: line}
		if t.open > 0 {
			row.Cells = slices.Grow(row.Cells, len(t.matrix[len(t.matrix)-1].Cells))
		}
		t.matrix = append(t.matrix, row)
	}
	row := &t.matrix[t.open+i]
	row.Cells = append(row.Cells, cells...)
}

func (m *machine) endsCell() bool {
	return m.endsStatement() || m.text == "]" || m.text == "}" || m.startsCell()
}

// plainNumber reads a cell that is only a number with its sign, as nearly all are. That
// takes no matrix for each of a case's million figures.
func (m *machine) plainNumber() (x float64, plain bool) {
	start := m.scanner
	negative := m.accept("-")
	if m.kind == numeral {
		x, plain = parseNumber(m.text)
		m.advance()
	}
	if !plain || !m.endsCell() {
		m.scanner = start
		return 0, false
	}
	if negative {
		return -x, true
	}
	return x, true
}
