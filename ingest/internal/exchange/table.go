package exchange

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
)

// EachRow calls read for each row of a table. A row's fault goes to the sink, which may
// ask for the rest. It warns of the columns that hold values and are not read.
func EachRow(file input.File, columns []table.Column, options dialect.Options, sink Sink, read func(*table.Reader) error) error {
	t, err := table.Stream(file.Path, file.Open, columns, options)
	if err != nil {
		return err
	}
	defer t.Close()
	for {
		var fault error
		if t.Next() {
			fault = read(t)
		} else if fault = t.Err(); fault == nil {
			break
		}
		if fault == nil {
			continue
		}
		if !t.Recover() {
			return fault
		}
		if err := sink.Fault(fault); err != nil {
			return err
		}
	}
	for _, name := range t.Unread() {
		sink.Warn(fmt.Sprintf("%s line %d: the column %s holds values, and is not read", file.Path, t.HeaderLine(), name))
	}
	return nil
}
