package table

import (
	"strconv"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/files/input"
)

// Grid opens a table whose columns go by their place, from 0, because its header leaves
// them unnamed or repeats their names. The header is the first row with a cell that
// reads landmark, and [Reader.Titles] returns it. Close the reader afterwards.
func Grid(file input.File, landmark string, options dialect.Options) (*Reader, error) {
	columns := want([]Column{{Name: landmark, Required: true}})
	columns[0].byPlace = true
	return stream(file.Path, file.Open, columns, options)
}

// spread makes a column of each cell of a grid's header. The first keeps the landmark's
// keys, by which a second reading finds the header again.
func (t *Reader) spread() {
	h := &t.header
	columns := make([]wanted, len(h.cells))
	h.place = make([]int, len(columns))
	for at := range columns {
		columns[at].Name = "cell " + strconv.Itoa(at+1)
		columns[at].Numeric = true
		h.place[at] = at
	}
	columns[0].keys = t.columns[0].keys
	columns[0].Required = true
	columns[0].byPlace = true
	h.present = h.place
	h.least = 0
	h.readUntil = len(columns)
	t.columns = columns
	t.cells = make([]string, len(columns))
	t.rows = 1 // so that the next may have words alone
}

// Titles returns the cells of the header, and the rows above it, which are as they were saved.
func (t *Reader) Titles() (header []string, above [][]string) {
	for _, l := range t.header.labels {
		header = append(header, l.text)
	}
	for _, r := range t.header.titles {
		above = append(above, r.cells)
	}
	return header, above
}
