package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// An encoder writes rows in one format. A failure to write shows on flushing its output.
type encoder interface {
	rowWriter
	rows() int
	// flush ends a day, and close the table.
	flush() error
	close() error
}

var encoders = map[Format]func(*bufio.Writer, table) encoder{CSV: newCSV, JSONL: newJSONL, Parquet: newParquet, Arrow: newArrow}

// Tables lists the names of the tables.
func Tables() (names []string) {
	for _, t := range allTables {
		names = append(names, t.name)
	}
	return names
}

// A Table writes one table to a stream, a day at a time.
type Table struct {
	table
	format  Format
	out     *bufio.Writer
	encoder encoder
	// summaries wait for Close in the table of days, whose columns depend on them all.
	summaries []*schemas.Summary
}

// NewTable starts the named table.
func NewTable(w io.Writer, name string, format Format) (*Table, error) {
	at := slices.Index(Tables(), name)
	if at < 0 {
		return nil, fmt.Errorf("%.40q is not a table", name)
	}
	if encoders[format] == nil {
		return nil, fmt.Errorf("%.40q is not a format of tables", format)
	}
	return &Table{table: allTables[at], format: format, out: bufio.NewWriterSize(w, 64<<10)}, nil
}

// Private reports whether the table shows participants' orders.
func (t *Table) Private() bool { return t.traits&private != 0 }

// Add writes a day.
func (t *Table) Add(day *publish.Results) error {
	if t.write == nil {
		if day.Summary != nil {
			t.summaries = append(t.summaries, day.Summary)
		}
		return nil
	}
	t.write(day, t.start())
	if err := t.encoder.flush(); err != nil {
		return err
	}
	return t.out.Flush()
}

func (t *Table) start() encoder {
	if t.encoder == nil {
		t.encoder = encoders[t.format](t.out, t.table)
	}
	return t.encoder
}

// Close ends the table. It does not close the stream.
func (t *Table) Close() error {
	nodal := slices.ContainsFunc(t.summaries, func(s *schemas.Summary) bool { return s.NodalWelfare != "" || len(s.FailedNodalPeriods) > 0 })
	if nodal {
		t.columns = slices.Concat(t.columns, columns(number, "nodal_welfare"))
	}
	w := t.start()
	for _, s := range t.summaries {
		w.text(string(s.Day))
		numbers(w, s.Welfare, s.Volume, s.PeakPrice)
		if nodal {
			w.number(s.NodalWelfare)
		}
		w.end()
	}
	if err := w.close(); err != nil {
		return err
	}
	return t.out.Flush()
}
