package export

import (
	"bufio"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/schemas"
)

// A jsonWriter writes an object on a line for each row. Numbers keep their exact text.
type jsonWriter struct {
	lines
	out *bufio.Writer
	// keys holds what comes before each cell.
	keys   []string
	column int
	row    jx.Writer
}

func newJSONL(out *bufio.Writer, t table) encoder {
	w := &jsonWriter{out: out}
	for _, c := range t.columns {
		w.keys = append(w.keys, `,"`+c.name+`":`)
	}
	w.keys[0] = "{" + w.keys[0][1:]
	return w
}

// cell starts a cell, and reports whether its value is still to be written.
func (w *jsonWriter) cell(null bool) bool {
	w.row.RawStr(w.keys[w.column])
	w.column++
	if null {
		w.row.Null()
	}
	return !null
}

func (w *jsonWriter) text(cell string) {
	if w.cell(cell == "") {
		w.row.Str(cell)
	}
}

func (w *jsonWriter) number(cell schemas.Decimal) {
	if w.cell(cell == "") {
		w.row.RawStr(string(cell))
	}
}

func (w *jsonWriter) integer(cell int) {
	w.cell(false)
	w.row.Buf = strconv.AppendInt(w.row.Buf, int64(cell), 10)
}

func (w *jsonWriter) ticks(tick schemas.Tick, count int64) {
	w.cell(false)
	w.row.Buf = tick.Append(w.row.Buf, count)
}

func (w *jsonWriter) end() {
	w.row.RawStr("}\n")
	_, _ = w.out.Write(w.row.Buf) // out keeps the error
	w.row.Buf = w.row.Buf[:0]
	w.column = 0
	w.count++
}
