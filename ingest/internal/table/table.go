// Package table reads tables with a header, as people save them: delimited text in
// any usual encoding, or a workbook. Every reader of a tabular format goes through
// it, so all of them take the same files and give the same errors.
//
// A value that can be read in two ways is settled by the rest of its file, which is
// then read a second time as far as need be; failing that by [dialect.Options]; and failing
// that it is refused.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/files/input"
)

// Limits on a table.
const (
	MaxRowBytes = 1 << 20
	MaxColumns  = 1024
	// maxTitleRows bounds the rows above the header.
	maxTitleRows = 100
)

// A Column is one that a reader looks for. Readers refer to columns by their index
// in the list that they give to [Open] or [Stream].
type Column struct {
	Name string
	// Aliases are other names that the column goes by, the likeliest first.
	Aliases  []string
	Required bool
	// Numeric lets the column's cells show the file's decimal mark even before
	// [Reader.Number] has been asked for one.
	Numeric bool
}

// A row is a line of text or a row of a sheet.
type row struct {
	cells []string
	line  int
	// plain is set if no cell needs trimming or decoding, and unended if the file
	// stops without ending the row.
	plain, unended bool
	// typed marks the cells that a workbook holds as numbers. It is nil for text.
	typed []bool
}

// A source yields rows, and then [io.EOF]. It sets the line even when it fails.
type source interface{ next(*row) error }

// A Reader steps through a table's rows. After the first fault, Next returns false,
// and Err names the file, the line and the cause.
type Reader struct {
	name    string
	open    input.Opener
	columns []wanted
	options dialect.Options

	content io.Closer
	source  source
	header  header
	decoder decoder
	// commas is set if commas separate the cells, and late if serial dates count from 1904.
	commas, late bool

	row   row
	rows  int      // so far
	width int      // of the first row below the header
	cells []string // of the row, by column
	err   error
	// spoilt is set if no row can be read after the fault.
	spoilt bool
	// filled marks the cells in which some row has had a value, from the first that is not read.
	filled []bool
	// sheets names a workbook's sheets, and sheet the one that is read.
	sheets []string
	sheet  string

	numbers numberStyle
	days    dayStyle
}

// Open reads a small table into memory, and reads its header.
func Open(name string, r io.Reader, columns []Column, options dialect.Options) (*Reader, error) {
	content, err := input.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return Stream(name, input.Bytes(content), columns, options)
}

// Stream reads the header of a table of any size. Close the reader afterwards.
func Stream(name string, open input.Opener, columns []Column, options dialect.Options) (*Reader, error) {
	return stream(name, open, want(columns), options)
}

func stream(name string, open input.Opener, columns []wanted, options dialect.Options) (*Reader, error) {
	t := &Reader{name: name, open: open, columns: columns, options: options, cells: make([]string, len(columns))}
	if err := t.start(); err != nil {
		return nil, err
	}
	t.checkHeader()
	if t.err != nil {
		t.Close()
		return nil, t.err
	}
	return t, nil
}

// Missing returns how many of the required columns a file's header lacks. A file
// that cannot be read lacks them all.
func Missing(open input.Opener, columns []Column) int {
	t := &Reader{open: open, columns: want(columns)}
	if t.start() != nil {
		return len(newHeader(t.columns, &row{}, nil).missing)
	}
	t.Close()
	return len(t.header.missing)
}

// start opens the file, and moves past the row that is most like the header.
func (t *Reader) start() error {
	content, err := t.open()
	if err != nil {
		return err
	}
	t.content = content
	if err := t.detect(content); err != nil {
		t.Close()
		return fmt.Errorf("%s: %w", t.name, err)
	}
	return nil
}

// Close closes the file.
func (t *Reader) Close() { _ = t.content.Close() } // it was only read

// Next moves to the next row. It passes over blank rows, comments, and repeats of
// the header, which joining files leaves.
func (t *Reader) Next() bool {
	for t.err == nil {
		if err := t.source.next(&t.row); err != nil {
			if !errors.Is(err, io.EOF) {
				t.Fail("%v", err)
				t.spoilt = !errors.Is(err, errAfterQuote) && !errors.Is(err, errOpenQuote)
				clear(t.cells)
			}
			return false
		}
		t.row.trim()
		if t.row.isBlank() || t.header.repeats(&t.row) || t.isComment() {
			continue
		}
		t.checkWidth()
		t.take()
		t.watchUnread()
		if t.rows == 0 {
			t.checkFirst()
		}
		t.rows++
		return t.err == nil
	}
	return false
}

// Recover forgets the fault of the current row, so that its other cells and the later
// rows can be read. It reports false if the fault spoils the rest of the file.
func (t *Reader) Recover() bool {
	if t.spoilt {
		return false
	}
	t.err = nil
	t.days.lastText = ""
	t.days.lastDay = ""
	return true
}

func (t *Reader) isComment() bool {
	first := t.row.cells[0]
	isShort := t.row.typed == nil && len(t.row.cells) < t.header.least
	return isShort && (strings.HasPrefix(first, "#") || strings.HasPrefix(first, "```"))
}

func (r *row) trim() {
	if !r.plain {
		for i, cell := range r.cells {
			r.cells[i] = trim(cell)
		}
	}
}

func (r *row) isBlank() bool { return areEmpty(r.cells) }

func areEmpty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// checkWidth refuses a row whose cells do not stand under their names. A comma within a
// number shifts the later cells, so with commas even an empty cell beyond the header
// is taken only if every row has it.
func (t *Reader) checkWidth() {
	have := len(t.row.cells)
	want := len(t.header.cells)
	if t.row.typed != nil { // a sheet's cells cannot shift
		return
	}
	width := cmp.Or(t.width, have)
	const advice = "a number or a name with the separator in it needs quotes"
	switch {
	case have > want && !areEmpty(t.row.cells[want:]):
		t.Fail("the row has %d cells, and the header %d: %s", have, want, advice)
	case t.commas && have != width && max(have, width) > want:
		t.Fail("the row has %d cells, the first row %d and the header %d: %s", have, width, want, advice)
	case have < t.header.least, have < min(want, width) && t.row.unended:
		t.Fail("the row is cut short: %.60q has %d of the header's %d cells", strings.Join(t.row.cells, " "), have, want)
		t.spoilt = t.row.unended // the file may have lost rows of any day
	default:
		t.width = width
	}
}

// take sorts the row's cells by column.
func (t *Reader) take() {
	for _, column := range t.header.present {
		if at := t.header.place[column]; at < len(t.row.cells) {
			t.cells[column] = t.row.cells[at]
		} else {
			t.cells[column] = ""
		}
		if !t.row.plain {
			t.cells[column] = t.decode(column)
		}
	}
}

// isTyped reports whether a workbook holds the cell as a number.
func (t *Reader) isTyped(column int) bool {
	at := t.header.place[column]
	return at >= 0 && at < len(t.row.typed) && t.row.typed[at]
}

// survey shows the file's rows from the top to settled, until it returns true. It passes
// over a row with a fault, which is reported in its turn.
func (t *Reader) survey(settled func(*Reader) bool) {
	quiet := t.options
	quiet.Note = nil
	again, err := stream(t.name, t.open, t.columns, quiet)
	if err != nil {
		t.spoil(err)
		return
	}
	defer again.Close()
	again.decoder = t.decoder
	for {
		switch {
		case again.Next():
			if settled(again) {
				return
			}
		case again.err == nil:
			return
		case !again.Recover():
			t.spoil(again.err)
			return
		}
	}
}

// spoil records a fault that ends the reading.
func (t *Reader) spoil(err error) {
	t.err = cmp.Or(t.err, err)
	t.spoilt = true
}

// Line returns the row's line in the file. Before the first row it is the header's.
func (t *Reader) Line() int { return t.row.line }

// Err returns the first fault.
func (t *Reader) Err() error { return t.err }

// Fail records a fault of the current row.
func (t *Reader) Fail(format string, args ...any) {
	if t.err == nil {
		t.err = errors.New(t.say(format, args...))
	}
}

func (t *Reader) note(format string, args ...any) {
	if t.options.Note != nil {
		t.options.Note(t.say(format, args...))
	}
}

func (t *Reader) say(format string, args ...any) string {
	return fmt.Sprintf("%s line %d: %s", t.name, t.row.line, fmt.Sprintf(format, args...))
}

// Text returns a cell without the space around it, as composed Unicode. An absent
// column is empty.
func (t *Reader) Text(column int) string { return t.cells[column] }
