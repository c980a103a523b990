package export

import (
	"fmt"
	"io"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/publish"
)

// Tables lists the names of the tables.
func Tables() (names []string) {
	for _, t := range catalog.Tables() {
		names = append(names, t.Name)
	}
	return names
}

// A Table writes one table to a stream, a day at a time.
type Table struct {
	declared catalog.Table
	writer   *catalog.TableWriter
}

// NewTable starts the named table.
func NewTable(w io.Writer, name string, format Format) (*Table, error) {
	declared, found := catalog.TableNamed(name)
	if !found {
		return nil, fmt.Errorf("%.40q is not a table", name)
	}
	if err := tablefile.CheckFormat(string(format)); err != nil {
		return nil, err
	}
	return startTable(w, declared, format), nil
}

func startTable(w io.Writer, declared catalog.Table, format Format) *Table {
	return &Table{declared: declared, writer: declared.Start(tablefile.To(w, string(format)))}
}

// Private reports whether the table shows participants' orders.
func (t *Table) Private() bool { return t.declared.Private() }

// Add writes a day.
func (t *Table) Add(day *publish.Results) error { return t.writer.Add(day) }

// Close ends the table. It does not close the stream.
func (t *Table) Close() error { return t.writer.Close() }
