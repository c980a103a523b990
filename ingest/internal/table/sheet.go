package table

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// A sheet streams the rows of a worksheet.
type sheet struct {
	book *workbook
	in   io.LimitedReader // to what one row may take
	xml  *xml.Decoder
	// line is that of the last row, and header that of the header.
	line, header int
}

type sheetCell struct {
	Reference string    `xml:"r,attr"`
	Type      string    `xml:"t,attr"`
	Formula   *struct{} `xml:"f"`
	Value     *string   `xml:"v"`
	Inline    richText  `xml:"is"`
}

func (b *workbook) openSheet(t tab) (*sheet, error) {
	content, err := b.part(t.path, MaxSheetBytes)
	s := &sheet{book: b, in: io.LimitedReader{R: content}}
	s.xml = xml.NewDecoder(&s.in)
	return s, err
}

func (s *sheet) next(r *row) error {
	r.line = s.line + 1
	err := s.read(r)
	if err != nil && s.in.N == 0 {
		return fmt.Errorf("the row is longer than the limit of %d MiB", MaxRowBytes>>20)
	}
	if syntax := (*xml.SyntaxError)(nil); errors.As(err, &syntax) {
		return fmt.Errorf("the sheet is damaged: %s", syntax.Msg)
	}
	return err
}

func (s *sheet) read(r *row) error {
	for {
		s.in.N = MaxRowBytes
		token, err := s.xml.Token()
		if err != nil {
			return err
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			return s.readRow(r, &start)
		case "mergeCell":
			if err := s.checkMerge(r, &start); err != nil {
				return err
			}
		}
	}
}

func (s *sheet) readRow(r *row, start *xml.StartElement) error {
	var content struct {
		Line  int         `xml:"r,attr"`
		Cells []sheetCell `xml:"c"`
	}
	if err := s.xml.DecodeElement(&content, start); err != nil {
		return err
	}
	s.line = max(s.line+1, content.Line)
	r.line = s.line
	r.cells = append(r.cells[:0], "")
	r.typed = append(r.typed[:0], false)
	at := -1
	for _, c := range content.Cells {
		column, _ := position(c.Reference)
		at = max(at+1, column)
		text, typed := s.value(&c)
		if text == "" {
			continue
		}
		if at >= MaxColumns {
			return errManyColumns
		}
		for len(r.cells) <= at {
			r.cells = append(r.cells, "")
			r.typed = append(r.typed, false)
		}
		r.cells[at] = text
		r.typed[at] = typed
	}
	return nil
}

// These stand for a cell whose value is not there. It is a fault only in a column
// that is read. No real cell has their control character, which XML forbids.
const (
	noValue    = "\x01"
	uncomputed = noValue + "is a formula without a value, in the cell %.20s: recalculate the workbook in a spreadsheet, and save it"
	unshared   = noValue + "is damaged: its text is not in the workbook"
)

// value returns a cell's text, and whether the cell is a number.
func (s *sheet) value(c *sheetCell) (text string, typed bool) {
	value := *cmp.Or(c.Value, new(""))
	switch {
	case c.Type == "inlineStr":
		return c.Inline.String(), false
	case s.isUncomputed(c):
		return fmt.Sprintf(uncomputed, cmp.Or(c.Reference, "of this row")), false
	case value == "":
		return "", false
	case c.Type == "s":
		if i, err := strconv.Atoi(value); err == nil && i >= 0 && i < len(s.book.strings) {
			return s.book.strings[i], false
		}
		return unshared, false
	case c.Type == "b":
		return strconv.FormatBool(value != "0"), false
	case c.Type != "" && c.Type != "n":
		return unescape(value), false
	}
	// A spreadsheet shows 15 digits, and stores 45.1 with 17 as 45.100000000000001.
	if number, err := strconv.ParseFloat(value, 64); err == nil && !isDigits(value) {
		if shown := schemas.Round(schemas.Decimal(strconv.FormatFloat(number, 'e', 14, 64)).Float(), -1); shown != "" {
			return string(shown), true
		}
	}
	return value, true
}

// isUncomputed reports whether a cell is a formula that nothing has computed. Programs that
// cannot compute one leave its value out, or save a 0 and ask spreadsheets to compute it.
func (s *sheet) isUncomputed(c *sheetCell) bool {
	switch {
	case c.Formula == nil:
		return false
	case c.Value == nil:
		return true
	case *c.Value == "": // which a formula that gives text may have computed
		return c.Type != "str" || s.book.stale
	}
	return s.book.stale && *c.Value == "0"
}

// checkMerge refuses cells that are merged down the table's rows: they look filled
// in each, and hold a value only in the first.
func (s *sheet) checkMerge(r *row, start *xml.StartElement) error {
	for _, a := range start.Attr {
		from, to, _ := strings.Cut(a.Value, ":")
		_, first := position(from)
		if _, last := position(to); a.Name.Local == "ref" && s.header > 0 && first > s.header && last > first {
			r.line = first
			return fmt.Errorf("the cells %.20s are merged: give each row its own value", a.Value)
		}
	}
	return nil
}

// position reads a reference such as B7 as a column from 0 and a line from 1.
func position(reference string) (column, line int) {
	for ; reference != "" && reference[0]-'A' < 26 && column <= MaxColumns; reference = reference[1:] {
		column = 26*column + int(reference[0]-'A') + 1
	}
	line, _ = strconv.Atoi(reference) // 0, if it has none
	return column - 1, line
}
