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

// The width of each kind of line, in each layout.
var widths = map[string]struct{ present, classic int }{kindHeaders: {94, 169}, kindDetails: {60, 57}}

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
	// classic is set in the layout before 2025-03-19.
	classic bool
	err     error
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

// yes returns a field that is S (sí) or N.
func (l *line) yes(f field) bool {
	mark := strings.ToUpper(l.word(f))
	if mark != "S" && mark != "N" {
		l.fail("the %s %q is neither S nor N", f.name, l.word(f))
	}
	return mark != "N"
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

// stop and skip are what [eachLine] may do about a line's fault. A pass that skips
// faults leaves them to a later one.
func stop(err error) error { return err }

func skip(err error) error {
	if errors.Is(err, errSettled) {
		return err
	}
	return nil
}

// eachLine calls read for each line that is neither empty nor the closing star. The
// first of them shows the layout. A line's fault goes to onFault, which may end the reading.
func eachLine(s source, onFault func(error) error, read func(*line)) error {
	content, err := s.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	l := line{Place: rows.Place{File: s.Path}}
	scanner := bufio.NewScanner(input.Unicode(content))
	scanner.Split(splitLines)
	kind := strings.ToUpper(s.kind)
	width := 0
	for scanner.Scan() {
		l.Line++
		l.err = nil
		l.text = narrow(scanner.Bytes(), width)
		if l.text == "" || l.text == "*" {
			continue
		}
		if width == 0 {
			if width, err = l.findLayout(s.kind); err != nil {
				return err
			}
		}
		if len(l.text) == width {
			read(&l)
		} else {
			l.fail("the line has %d characters, and a %s line has %d", len(l.text), kind, width)
		}
		if l.err != nil {
			if err := onFault(l.err); err != nil {
				return err
			}
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("%s line %d: the line is far longer than a %s line", s.Path, l.Line+1, kind)
	case err != nil:
		return fmt.Errorf("%s: %w", s.Path, err)
	case width == 0:
		return fmt.Errorf("%s is empty", s.Path)
	}
	return nil
}

// findLayout tells the layout from a file's first line, and returns its width.
func (l *line) findLayout(kind string) (int, error) {
	width := widths[kind]
	l.classic = len(l.text) == width.classic
	if !l.classic && len(l.text) != width.present {
		l.fail("the line has %d characters, and a %s line has %d, or %d before 2025-03-19",
			len(l.text), strings.ToUpper(kind), width.present, width.classic)
	}
	return len(l.text), l.err
}
