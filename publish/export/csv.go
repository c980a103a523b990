package export

import (
	"bufio"

	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/schemas"
)

// lines is what the formats with a line for each row have in common.
type lines struct{ count int }

func (l *lines) rows() int    { return l.count }
func (l *lines) flush() error { return nil }
func (l *lines) close() error { return nil }

type csvWriter struct {
	lines
	out *csvout.Writer
}

func newCSV(out *bufio.Writer, t table) encoder {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.name
	}
	return &csvWriter{out: csvout.New(out, names...)}
}

func (w *csvWriter) text(cell string)                     { w.out.Text(cell) }
func (w *csvWriter) number(cell schemas.Decimal)          { w.out.Numbers(cell) }
func (w *csvWriter) integer(cell int)                     { w.out.Int(cell) }
func (w *csvWriter) ticks(tick schemas.Tick, count int64) { w.out.Ticks(tick, count) }

func (w *csvWriter) end() {
	w.out.End()
	w.count++
}
