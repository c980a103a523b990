// Package csvout writes CSV that a spreadsheet opens as text and numbers, and never
// as formulas.
package csvout

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/schemas"
)

// A Writer writes RFC 4180 with plain line feeds, a cell at a time. It appends to
// one buffer, since encoding/csv would need a string for each of millions of numbers.
type Writer struct {
	out *bufio.Writer
	row []byte
}

// New writes a header and returns the writer for the rows. Flushing out reports
// any failure to write.
func New(out *bufio.Writer, header ...string) *Writer {
	w := &Writer{out: out}
	w.Text(header...)
	w.End()
	return w
}

// bufferBytes makes the system calls of a large file few.
const bufferBytes = 64 << 10

// File writes a whole file, which appears whole or not at all.
func File(path string, header []string, rows func(*Writer)) error {
	return atomicfile.Write(path, 0o644, func(file io.Writer) error {
		out := bufio.NewWriterSize(file, bufferBytes)
		rows(New(out, header...))
		return out.Flush()
	})
}

// Text adds cells of text. One that starts like a formula gets an apostrophe first.
func (w *Writer) Text(cells ...string) {
	for _, cell := range cells {
		if startsLikeFormula(cell) {
			cell = "'" + cell
		}
		if needsQuotes(cell) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		w.row = append(w.row, cell...)
		w.row = append(w.row, ',')
	}
}

// startsLikeFormula looks past space, which a spreadsheet may trim, and knows the wide
// signs, which Japanese ones take for the plain.
func startsLikeFormula(cell string) bool {
	if cell == "" || cell[0]-'A' <= 'z'-'A' || cell[0]-'0' <= 9 {
		return false
	}
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(cell))
	return cell[0] == '\t' || cell[0] == '\r' || strings.ContainsRune("=+-@＝＋－＠", first)
}

func needsQuotes(cell string) bool {
	for i := range len(cell) {
		// A bit for each control character, the quote, and either separator.
		const special uint64 = 1<<' ' - 1 | 1<<'"' | 1<<',' | 1<<';'
		if special>>cell[i]&1 != 0 {
			return true
		}
	}
	return false
}

// Numbers adds cells of numbers.
func (w *Writer) Numbers(cells ...schemas.Decimal) {
	for _, cell := range cells {
		w.row = append(w.row, cell...)
		w.row = append(w.row, ',')
	}
}

// Floats adds cells rounded to so many decimals. NaN is an empty cell.
func (w *Writer) Floats(places int, cells ...float64) {
	for _, cell := range cells {
		w.Numbers(schemas.Round(cell, places))
	}
}

// Int adds a whole number.
func (w *Writer) Int(n int) { w.row = append(strconv.AppendInt(w.row, int64(n), 10), ',') }

// Ticks adds a number of ticks, exactly.
func (w *Writer) Ticks(tick schemas.Tick, count int64) {
	w.row = append(tick.Append(w.row, count), ',')
}

// End ends the row.
func (w *Writer) End() {
	w.row[len(w.row)-1] = '\n'
	_, _ = w.out.Write(w.row) // out keeps the error
	w.row = w.row[:0]
}
