package table

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// watchUnread marks the row's cells that have a value, from the first that no column reads.
func (t *Reader) watchUnread() {
	if len(t.row.cells) <= t.header.readUntil {
		return
	}
	for len(t.filled) < len(t.row.cells) {
		t.filled = append(t.filled, false)
	}
	for at := t.header.readUntil; at < len(t.row.cells); at++ {
		t.filled[at] = t.filled[at] || t.row.cells[at] != ""
	}
}

// Unread names the file's columns that no column reads, and that have held a value so far.
func (t *Reader) Unread() (names []string) {
	for at, filled := range t.filled {
		switch {
		case !filled || slices.Contains(t.header.place, at):
		case at >= len(t.header.labels) || t.header.labels[at].text == "":
			names = append(names, fmt.Sprintf("%d, which has no name,", at+1))
		default:
			names = append(names, fmt.Sprintf("%.40q", t.legible(t.header.labels[at].text)))
		}
	}
	return names
}

// legible decodes a name of the header as well as the file allows.
func (t *Reader) legible(name string) string {
	switch d := &t.decoder; {
	case utf8.ValidString(name):
		return name
	case len(d.readings) > 0:
		return convert(d.readings[0].Encoding, name)
	}
	return convert(charmap.Windows1252, name)
}

// HeaderLine returns the line of the header.
func (t *Reader) HeaderLine() int { return t.header.line }

// Sheets returns the name of the sheet that is read, and those of all the workbook's
// sheets. Both are empty for text.
func (t *Reader) Sheets() (read string, all []string) { return t.sheet, t.sheets }
