package table

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/files/input"
)

// Lacks returns how many of the required columns the file's header lacks. Of the
// many text files that a folder may hold, it reads only the heads.
func Lacks(f input.File, columns []Column) int {
	if f.Named || IsWorkbook(f.Head) {
		return Missing(f.Open, columns)
	}
	return Missing(input.Bytes(f.Head), columns)
}

// Each calls read for each row of a file that is a table, and stops at the first fault.
func Each(file input.File, columns []Column, options dialect.Options, read func(*Reader) error) error {
	t, err := Stream(file.Path, file.Open, columns, options)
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
