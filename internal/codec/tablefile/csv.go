package tablefile

import (
	"bufio"

	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

type csvWriter struct {
	out   *bufio.Writer
	cells *csvout.Writer
}

func newCSV(out *bufio.Writer, _ string, headings []tabular.Heading) tabular.Encoder {
	names := make([]string, len(headings))
	for i, h := range headings {
		names[i] = h.Name
	}
	return &csvWriter{out: out, cells: csvout.New(out, names...)}
}

func (w *csvWriter) Text(cell string)                     { w.cells.Text(cell) }
func (w *csvWriter) Number(cell schemas.Decimal)          { w.cells.Numbers(cell) }
func (w *csvWriter) Integer(cell int)                     { w.cells.Int(cell) }
func (w *csvWriter) Ticks(tick schemas.Tick, count int64) { w.cells.Ticks(tick, count) }
func (w *csvWriter) EndRow()                              { w.cells.End() }
func (w *csvWriter) Flush() error                         { return w.out.Flush() }
func (w *csvWriter) Close() error                         { return w.out.Flush() }
