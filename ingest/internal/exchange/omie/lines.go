package omie

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// The width of each kind of line, now and in the layout before [layoutDay].
var widths = map[string]struct{ now, before int }{kindHeaders: {94, 169}, kindDetails: {60, 57}}

// A field is some characters of a line, counted from 0.
type field struct {
	name     string
	from, to int
}

// A line has one byte for each of its characters. After the first fault its
// accessors return zero values.
type line struct {
	rows.Place
	text string
	err  error
}

func (l *line) fail(format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("%s: %s", l.Place, fmt.Sprintf(format, args...))
	}
}

func (l *line) word(f field) string { return strings.TrimSpace(l.text[f.from:f.to]) }

// count returns a field that is a whole number.
func (l *line) count(f field) int {
	n, err := strconv.Atoi(l.word(f))
	if err != nil || n < 0 {
		l.fail("the %s %q is not a whole number", f.name, l.word(f))
	}
	return n
}

func (l *line) number(f field) schemas.Decimal {
	number, err := schemas.ParseDecimal(l.word(f))
	if err != nil {
		l.fail("the %s %v", f.name, err)
	}
	return number
}

// amount returns a number, or none for zero.
func (l *line) amount(f field) schemas.Decimal {
	if strings.Trim(l.word(f), "0.") == "" {
		return ""
	}
	return l.number(f)
}

// narrow returns a line with one byte for each character, and without the space
// after it. Only names, which are not read, have letters beyond ASCII: in Latin-1 as
// OMIE writes them, or in UTF-8 once an editor has saved them.
func narrow(text []byte, width int) string {
	text = bytes.TrimRight(text, " \t\r\x1a")
	if len(text) == width {
		return string(text)
	}
	narrowed := make([]byte, 0, len(text))
	for _, r := range string(bytes.TrimPrefix(text, []byte("\ufeff"))) {
		if r >= utf8.RuneSelf {
			r = '?'
		}
		narrowed = append(narrowed, byte(r))
	}
	return string(narrowed)
}

// splitLines is [bufio.ScanLines], but a carriage return alone ends a line too.
func splitLines(data []byte, atEOF bool) (advance int, text []byte, err error) {
	if at := bytes.IndexAny(data, "\r\n"); at >= 0 && data[at] == '\r' && at+1 < len(data) && data[at+1] != '\n' {
		return at + 1, data[:at], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// eachLine calls read for each line that is neither empty nor the closing star,
// until one has a fault.
func eachLine(s source, read func(*line)) error {
	content, err := s.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	l := line{Place: rows.Place{File: s.Path}}
	scanner := bufio.NewScanner(input.Unicode(content))
	scanner.Split(splitLines)
	width, first := widths[s.kind], true
	for l.err == nil && scanner.Scan() {
		l.Line++
		l.text = narrow(scanner.Bytes(), width.now)
		switch {
		case l.text == "" || l.text == "*":
			continue
		case len(l.text) == width.now:
			read(&l)
		case first && (len(l.text) == width.before || s.day < layoutDay):
			return fmt.Errorf("%s is in OMIE's layout from before %s, which has other order types and cannot be read", s.Path, layoutDay)
		default:
			l.fail("the line has %d characters, and a %s line has %d", len(l.text), strings.ToUpper(s.kind), width.now)
		}
		first = false
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		l.Line++
		l.fail("the line is far longer than a %s line", strings.ToUpper(s.kind))
	case err != nil:
		return fmt.Errorf("%s: %w", s.Path, err)
	case first:
		return fmt.Errorf("%s is empty", s.Path)
	}
	return l.err
}
