package tablefile

import (
	"bufio"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// A jsonWriter writes an object on a line for each row. Numbers keep their exact text.
type jsonWriter struct {
	out *bufio.Writer
	// keys holds what comes before each cell.
	keys   []string
	column int
	row    jx.Writer
}

func newJSONL(out *bufio.Writer, _ string, headings []tabular.Heading) tabular.Encoder {
	w := &jsonWriter{out: out}
	for _, h := range headings {
		w.keys = append(w.keys, `,"`+h.Name+`":`)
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

func (w *jsonWriter) Text(cell string) {
	if w.cell(cell == "") {
		w.row.Str(cell)
	}
}

func (w *jsonWriter) Number(cell schemas.Decimal) {
	if w.cell(cell == "") {
		w.row.RawStr(string(cell))
	}
}

func (w *jsonWriter) Integer(cell int) {
	w.cell(false)
	w.row.Buf = strconv.AppendInt(w.row.Buf, int64(cell), 10)
}

func (w *jsonWriter) Ticks(tick schemas.Tick, count int64) {
	w.cell(false)
	w.row.Buf = tick.Append(w.row.Buf, count)
}

func (w *jsonWriter) EndRow() {
	w.row.RawStr("}\n")
	_, _ = w.out.Write(w.row.Buf) // out keeps the error
	w.row.Buf = w.row.Buf[:0]
	w.column = 0
}

func (w *jsonWriter) Flush() error { return w.out.Flush() }
func (w *jsonWriter) Close() error { return w.out.Flush() }
