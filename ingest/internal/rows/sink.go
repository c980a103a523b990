package rows

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
)

// A Sink takes rows. It does not keep the pointers.
type Sink interface {
	Order(*Order) error
	Link(*Link) error
}

// Units are what a file's header says of its figures. Each is empty if it says nothing.
type Units struct {
	// Place is the header's.
	Place
	Price, Quantity string
	// Hours is set if the periods are called hours.
	Hours bool
}

// A UnitSink is a [Sink] that wants each file's units, to hold them against a market's.
type UnitSink interface{ Units(Units) }

// Lacks returns how many of the required columns the file's header lacks. Of the
// many text files that a folder may hold, it reads only the heads.
func Lacks(f input.File, columns []table.Column) int {
	if f.Named || table.IsWorkbook(f.Head) {
		return table.Missing(f.Open, columns)
	}
	return table.Missing(input.Bytes(f.Head), columns)
}

// A Format is a kind of input file.
type Format struct {
	// Claims reports whether a file is of this format.
	Claims func(input.File) bool
	// Rules, if set, returns the market rules that such files bring with them, by
	// their keys in market.toml.
	Rules func([]input.File) (map[string]any, error)
	// Read reads all the files that the format claimed.
	Read func([]input.File, dialect.Options, Sink) error
}

// Table calls read for each row of a file that is a table.
func Table(file input.File, columns []table.Column, options dialect.Options, read func(*table.Reader) error) error {
	t, err := table.Stream(file.Path, file.Open, columns, options)
	if err != nil {
		return err
	}
	defer t.Close()
	for t.Next() {
		if err := read(t); err != nil {
			return err
		}
	}
	return t.Err()
}
