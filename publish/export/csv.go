package export

import (
	"bufio"

	"github.com/gridclear/gridclear/internal/csvout"
	"github.com/gridclear/gridclear/schemas"
)

type csvWriter struct {
	out  *csvout.Writer
	rows int
}

func newCSV(out *bufio.Writer, columns []column) *csvWriter {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return &csvWriter{out: csvout.New(out, names...)}
}

func (w *csvWriter) text(cells ...string)                 { w.out.Text(cells...) }
func (w *csvWriter) numbers(cells ...schemas.Decimal)     { w.out.Numbers(cells...) }
func (w *csvWriter) ticks(tick schemas.Tick, count int64) { w.out.Ticks(tick, count) }

func (w *csvWriter) when(day schemas.Day, period int) {
	if w.out.Text(string(day)); period == 0 {
		w.out.Text("")
	} else {
		w.out.Int(period)
	}
}

func (w *csvWriter) end() {
	w.out.End()
	w.rows++
}
