// Package table reads tables with a header from files. Every reader of a tabular
// format goes through it, so all of them take the same files and give the same errors.
package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// Options settle what a file leaves ambiguous.
type Options struct {
	// Curves picks the rows of a file that has both "offered" and "matched" curves.
	// It is empty if the user did not say.
	Curves string
}

// A Column is one that a reader looks for. Readers refer to columns by their index
// in the list that they give to [Open].
type Column struct {
	Name string
	// Aliases are other names that the column goes by.
	Aliases  []string
	Required bool
}

// A Reader steps through a table's rows. After the first fault, accessors return
// zero values, Next returns false, and Err names the file, the line and the cause.
type Reader struct {
	name    string
	columns []Column
	place   []int // of each column in a record, or -1

	csv    *csv.Reader
	record []string
	line   int
	err    error
}

// Open reads the header of the named file.
func Open(name string, r io.Reader, columns []Column, _ Options) (*Reader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	if mark, _ := buffered.Peek(3); bytes.Equal(mark, []byte("\xef\xbb\xbf")) {
		_, _ = buffered.Discard(3) // they have been read
	}
	t := &Reader{name: name, columns: columns, csv: csv.NewReader(buffered)}
	t.csv.ReuseRecord = true
	if !t.Next() {
		return nil, errors.Join(t.err, fmt.Errorf("%s has no header", name))
	}
	for _, column := range columns {
		at := -1
		for _, name := range append([]string{column.Name}, column.Aliases...) {
			if at < 0 {
				at = slices.IndexFunc(t.record, func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), name) })
			}
		}
		if at < 0 && column.Required {
			t.Fail("the header has no column %s", column.Name)
		}
		t.place = append(t.place, at)
	}
	return t, t.err
}

// Next moves to the next row.
func (t *Reader) Next() bool {
	if t.err != nil {
		return false
	}
	var err error
	if t.record, err = t.csv.Read(); err != nil {
		if parse := (*csv.ParseError)(nil); errors.As(err, &parse) {
			t.line = parse.Line
			t.Fail("%v", parse.Err)
		} else if !errors.Is(err, io.EOF) {
			t.err = fmt.Errorf("%s: %w", t.name, err)
		}
		return false
	}
	t.line, _ = t.csv.FieldPos(0)
	return true
}

// Line returns the row's line in the file.
func (t *Reader) Line() int { return t.line }

// Err returns the first fault.
func (t *Reader) Err() error { return t.err }

// Fail records a fault of the current row.
func (t *Reader) Fail(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf("%s line %d: %s", t.name, t.line, fmt.Sprintf(format, args...))
	}
}

// Text returns a cell without the space around it. An absent column is empty.
func (t *Reader) Text(column int) string {
	if at := t.place[column]; at >= 0 {
		return strings.TrimSpace(t.record[at])
	}
	return ""
}

// Number returns a cell as a number, or as no number if it is empty.
func (t *Reader) Number(column int) schemas.Decimal {
	text := t.Text(column)
	if text == "" {
		return ""
	}
	number, err := schemas.ParseDecimal(text)
	if err != nil {
		t.Fail("%s %v", t.columns[column].Name, err)
	}
	return number
}

// Int returns a cell as a whole number, and whether it has one.
func (t *Reader) Int(column int) (int, bool) {
	text := t.Text(column)
	n, err := strconv.Atoi(text)
	if err != nil && text != "" {
		t.Fail("%s %.40q is not a whole number", t.columns[column].Name, text)
	}
	return n, err == nil
}

// Day returns a cell as a day, or empty.
func (t *Reader) Day(column int) schemas.Day {
	text := t.Text(column)
	if text == "" {
		return ""
	}
	if len(text) == 8 {
		text = text[:4] + "-" + text[4:6] + "-" + text[6:]
	}
	day, err := schemas.ParseDay(text)
	if err != nil {
		t.Fail("%s %v", t.columns[column].Name, err)
	}
	return day
}
