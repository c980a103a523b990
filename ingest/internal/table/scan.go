package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

const chunkBytes = 64 << 10

// A scanner splits delimited text into rows. Unlike encoding/csv it ends a line at
// CR too, bounds a row, and allocates once for a chunk: cells share its memory.
type scanner struct {
	in        io.Reader // nil once it has ended
	buffer    bytes.Buffer
	text      string // read, and not yet split
	line      int    // at the start of text
	separator byte
}

var (
	errOpenQuote   = errors.New("a quote is opened and never closed")
	errAfterQuote  = errors.New("text follows a closing quote: within quotes, write a quote twice")
	errLongRow     = fmt.Errorf("the row is longer than the limit of %d MiB, or has a quote that is not closed", MaxRowBytes>>20)
	errManyColumns = fmt.Errorf("the row has more cells than the limit of %d", MaxColumns)
)

// fill adds a chunk to the text.
func (s *scanner) fill() error {
	s.buffer.Reset()
	s.buffer.WriteString(s.text)
	_, err := io.CopyN(&s.buffer, s.in, chunkBytes)
	s.text = s.buffer.String()
	if errors.Is(err, io.EOF) {
		s.in = nil
		err = nil
	}
	return err
}

func (s *scanner) next(r *row) error {
	for r.line = s.line; ; {
		end, breaks, err := s.split(r)
		// The last byte does not end a row yet, as it may be the CR of CR LF.
		switch complete := end < len(s.text)-1 || s.in == nil; {
		case end > MaxRowBytes:
			return errLongRow
		case complete && s.text == "":
			return io.EOF
		case complete && err != nil:
			s.pass(strings.IndexAny(s.text+"\n", "\r\n"), 0)
			return err
		case complete:
			r.unended = end == len(s.text)
			s.pass(end, breaks)
			return nil
		}
		if err := s.fill(); err != nil {
			return err
		}
	}
}

// pass drops a row, which has so many line breaks within it, and its end.
func (s *scanner) pass(end, breaks int) {
	if strings.HasPrefix(s.text[end:], "\r\n") {
		end++
	}
	s.text = s.text[min(end+1, len(s.text)):]
	s.line = s.line + 1 + breaks
}

// split reads the first row of the text. It returns where it stopped.
func (s *scanner) split(r *row) (at, breaks int, err error) {
	text := s.text
	separator := s.separator
	cells := r.cells[:0]
	start := 0
	quoted, isQuoted := "", false
	lastQuote := -1 // only a cell's first quote can open
	r.plain = true
	for ; ; at++ {
		var c byte
		at, c = skipPlain(text, at, separator)
		switch {
		case c == separator || c == '\n' || c == '\r':
			cell := text[start:at]
			if isQuoted {
				if trim(cell) != "" {
					return at, breaks, errAfterQuote
				}
				cell, isQuoted = quoted, false
			}
			cells = append(cells, cell)
			start = at + 1
			if c != separator {
				r.cells = cells
				return at, breaks, nil
			}
			if len(cells) == MaxColumns {
				return at, breaks, errManyColumns
			}
		case c == '"' && !isQuoted && lastQuote < start && trim(text[start:at]) == "":
			length := closingQuote(text[at+1:])
			if length < 0 {
				return len(text), breaks, errOpenQuote
			}
			quoted = strings.ReplaceAll(text[at+1:][:length], `""`, `"`)
			isQuoted = true
			r.plain = false
			breaks += strings.Count(quoted, "\n") + strings.Count(quoted, "\r") - strings.Count(quoted, "\r\n")
			at += length + 1
			start = at + 1
		case c == '"':
			lastQuote = at
		default:
			r.plain = false
		}
	}
}

// skipPlain returns the next separator, quote, space, control character or byte beyond
// ASCII, and its index. The end of the text counts as a line feed.
func skipPlain(text string, at int, separator byte) (int, byte) {
	for i, c := range []byte(text[at:]) {
		if c == separator || c-'#' > '~'-'#' {
			return at + i, c
		}
	}
	return len(text), '\n'
}

// closingQuote returns the index of the first quote that is not doubled, or -1.
func closingQuote(text string) int {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		at += next
		if !strings.HasPrefix(text[at+1:], `"`) {
			return at
		}
	}
}
