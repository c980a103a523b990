// Package jsonscan walks JSON without copying it: strings and numbers are parts of the
// text. Submissions and fills are long lists of like objects with short numbers, on which
// general decoders spend several times as long. Whatever is unusual is left to encoding/json.
package jsonscan

import (
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// A Scanner stops at the first fault of syntax. From there on it yields nothing, and
// [Scanner.Done] is false.
type Scanner struct {
	text   string
	at     int
	broken bool
}

// New returns a scanner of the text.
func New(text string) Scanner { return Scanner{text: text} }

// A Kind is what the next value is.
type Kind byte

// The kinds that callers tell apart. Others are their first byte.
const (
	Object Kind = '{'
	Array  Kind = '['
	String Kind = '"'
	Number Kind = '0'
	Null   Kind = 'n'
)

// Peek returns the kind of the next value, or 0 at the end.
func (s *Scanner) Peek() Kind {
	c := s.next()
	if c == '-' || c-'0' <= 9 {
		return Number
	}
	return Kind(c)
}

// next moves past space, and returns the byte there.
func (s *Scanner) next() byte {
	for ; uint(s.at) < uint(len(s.text)); s.at++ {
		const space uint64 = 1<<' ' | 1<<'\n' | 1<<'\t' | 1<<'\r'
		if c := s.text[s.at]; c > ' ' || space>>c&1 == 0 {
			return c
		}
	}
	return 0
}

func (s *Scanner) fail() {
	s.at = len(s.text)
	s.broken = true
}

// Done reports whether the text was valid, and has been read to its end.
func (s *Scanner) Done() bool { return s.next() == 0 && s.at == len(s.text) && !s.broken }

// Item moves to item i of an array, and reports whether there is one. Count from 0.
func (s *Scanner) Item(i int) bool { return s.step(i, '[', ']') }

func (s *Scanner) step(i int, opening, closing byte) bool {
	c := s.next()
	s.at++
	switch {
	case i > 0 && c == ',':
		return true
	case i > 0 && c == closing:
	case i > 0 || c != opening:
		s.fail()
	case s.next() != closing:
		return true
	default:
		s.at++
	}
	return false
}

// ordinary marks the bytes that stand for themselves in a string.
var ordinary = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// String reads a string.
func (s *Scanner) String() string {
	if s.next() != '"' {
		s.fail()
		return ""
	}
	rest := s.text[s.at+1:]
	length := 0
	for length < len(rest) && ordinary[rest[length]] {
		length++
	}
	if length == len(rest) || rest[length] != '"' {
		return s.unusualString()
	}
	s.at += length + 2
	return rest[:length]
}

func (s *Scanner) unusualString() (text string) {
	rest := s.text[s.at:]
	end := 1
	for ; end < len(rest) && rest[end] != '"'; end++ {
		if rest[end] == '\\' {
			end++
		}
	}
	// encoding/json would replace bytes that are not UTF-8, and so change a name.
	if end >= len(rest) || !utf8.ValidString(rest[:end]) || json.Unmarshal([]byte(rest[:end+1]), &text) != nil {
		s.fail()
		return ""
	}
	s.at += end + 1
	return text
}

// Number reads the text of a number. It reads null as no text.
func (s *Scanner) Number() string {
	first := s.next()
	rest := s.text[s.at:]
	start := 0
	if first == '-' {
		start++
	}
	end := skipDigits(rest, start)
	if end == start || rest[start] == '0' && end > start+1 {
		return s.unusualNumber()
	}
	if end+1 < len(rest) && rest[end] == '.' && rest[end+1]-'0' <= 9 {
		end = skipDigits(rest, end+2)
	}
	if end < len(rest) && rest[end]|0x20 == 'e' {
		return s.unusualNumber()
	}
	s.at += end
	return rest[:end]
}

func skipDigits(text string, at int) int {
	for uint(at) < uint(len(text)) && text[at]-'0' <= 9 {
		at++
	}
	return at
}

func (s *Scanner) unusualNumber() string {
	if s.word("null") {
		return ""
	}
	rest := s.text[s.at:]
	text := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789+-.eE"))]
	s.at += len(text)
	if !json.Valid([]byte(text)) {
		s.fail()
		return ""
	}
	return text
}

// word moves past some text, if that comes next.
func (s *Scanner) word(text string) bool {
	if !strings.HasPrefix(s.text[s.at:], text) {
		return false
	}
	s.at += len(text)
	return true
}

// maxDepth bounds the nesting of a value that is skipped.
const maxDepth = 100

// Skip reads any value, and returns its text.
func (s *Scanner) Skip() string {
	s.next()
	start := s.at
	s.skip(0)
	return s.text[start:s.at]
}

func (s *Scanner) skip(depth int) {
	switch kind := s.Peek(); {
	case depth > maxDepth:
		s.fail()
	case kind == Object:
		for i := 0; s.step(i, '{', '}'); i++ {
			s.key()
			s.skip(depth + 1)
		}
	case kind == Array:
		for i := 0; s.Item(i); i++ {
			s.skip(depth + 1)
		}
	case kind == String:
		_ = s.String()
	case !s.word("true") && !s.word("false"):
		s.Number()
	}
}
