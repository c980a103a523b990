package tabular

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// An Encoder writes a table in one format. It takes a row's cells from left to right,
// then the row's end. A failure shows on Flush or Close.
type Encoder interface {
	// Text takes a text, a date or an instant. The empty text is a null of any type.
	Text(string)
	Integer(int)
	Number(schemas.Decimal)
	// Ticks takes a number as a count of ticks.
	Ticks(schemas.Tick, int64)
	EndRow()

	// Flush passes on as much as the format allows, and Close ends the table.
	Flush() error
	Close() error
}

// An Output starts the named table, in some format and on some stream.
type Output func(table string, headings []Heading) Encoder

// A Writer writes a table that has a row for each R. It keeps no rows, unless the table
// has optional columns: then the header depends on all rows, and they wait for Close.
type Writer[R any] struct {
	table   string
	columns []Column[R]
	output  Output

	encoder Encoder // nil until something is written
	waits   bool
	waiting []R
	rows    int
}

// NewWriter returns a writer of the named table. It writes nothing yet.
func NewWriter[R any](output Output, table string, columns []Column[R]) *Writer[R] {
	waits := slices.ContainsFunc(columns, func(c Column[R]) bool { return c.heading.Optional })
	return &Writer[R]{table: table, columns: columns, output: output, waits: waits}
}

// Write adds a row. The caller may use the same R for the next.
func (w *Writer[R]) Write(row *R) {
	w.rows++
	if w.waits {
		w.waiting = append(w.waiting, *row)
		return
	}
	w.encode(row)
}

// Rows returns the number of rows so far.
func (w *Writer[R]) Rows() int { return w.rows }

// Flush passes on what can be written so far.
func (w *Writer[R]) Flush() error {
	if w.waits {
		return nil
	}
	return w.started().Flush()
}

// Close ends the table. It does not close the stream.
func (w *Writer[R]) Close() error {
	w.columns = slices.DeleteFunc(slices.Clone(w.columns), w.isLeftOut)
	for i := range w.waiting {
		w.encode(&w.waiting[i])
	}
	return w.started().Close()
}

func (w *Writer[R]) isLeftOut(c Column[R]) bool {
	return c.heading.Optional && !slices.ContainsFunc(w.waiting, func(row R) bool { return c.calledFor(&row) })
}

func (w *Writer[R]) encode(row *R) {
	encoder := w.started()
	for i := range w.columns {
		w.columns[i].write(row, encoder)
	}
	encoder.EndRow()
}

func (w *Writer[R]) started() Encoder {
	if w.encoder == nil {
		w.encoder = w.output(w.table, Headings(w.columns))
	}
	return w.encoder
}
