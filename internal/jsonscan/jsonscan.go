// Package jsonscan walks JSON without copying it: strings and numbers are parts of the
// text. Submissions and fills are mostly short numbers, on which general decoders
// spend three times as long. Whatever is unusual is left to encoding/json.
package jsonscan

import (
	"encoding/json"
	"iter"
	"strings"
	"unicode/utf8"
)

// A Scanner stops at the first fault of syntax. From there on it yields nothing, and
// [Scanner.Done] is false.
type Scanner struct {
	rest   string
	broken bool
}

// New returns a scanner of the text.
func New(text string) Scanner { return Scanner{rest: text} }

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

func (s *Scanner) next() byte {
	for s.rest != "" {
		if c := s.rest[0]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
		s.rest = s.rest[1:]
	}
	return 0
}

func (s *Scanner) fail() { s.rest, s.broken = "", true }

// Done reports whether the text was valid, and has been read to its end.
func (s *Scanner) Done() bool { return s.next() == 0 && s.rest == "" && !s.broken }

func (s *Scanner) take(c byte) bool {
	if s.next() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// Item moves to item i of an array, and reports whether there is one. Count from 0.
func (s *Scanner) Item(i int) bool { return s.step(i, '[', ']') }

// Members yields the keys of an object. The caller reads each one's value.
func (s *Scanner) Members() iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 0; s.step(i, '{', '}'); i++ {
			key := s.String()
			if !s.take(':') {
				s.fail()
			}
			if s.broken || !yield(key) {
				return
			}
		}
	}
}

func (s *Scanner) step(i int, opening, closing byte) bool {
	switch {
	case i == 0 && s.take(opening):
		return !s.take(closing)
	case i > 0 && s.take(','):
		return true
	case i == 0 || !s.take(closing):
		s.fail()
	}
	return false
}

// String reads a string.
func (s *Scanner) String() (text string) {
	if s.next() != '"' {
		s.fail()
		return ""
	}
	for i := 1; i < len(s.rest); i++ {
		c := s.rest[i]
		if c == '"' {
			text, s.rest = s.rest[1:i], s.rest[i+1:]
			return text
		}
		if c == '\\' || c < ' ' || c >= utf8.RuneSelf {
			break
		}
	}
	return s.unusualString()
}

func (s *Scanner) unusualString() (text string) {
	end := 1
	for ; end < len(s.rest) && s.rest[end] != '"'; end++ {
		if s.rest[end] == '\\' {
			end++
		}
	}
	// encoding/json would replace bytes that are not UTF-8, and so change a name.
	if end >= len(s.rest) || !utf8.ValidString(s.rest[:end]) || json.Unmarshal([]byte(s.rest[:end+1]), &text) != nil {
		s.fail()
		return ""
	}
	s.rest = s.rest[end+1:]
	return text
}

// Number reads the text of a number. It reads null as no text.
func (s *Scanner) Number() (text string) {
	if s.next() == 'n' && strings.HasPrefix(s.rest, "null") {
		s.rest = s.rest[len("null"):]
		return ""
	}
	length := NumberLength(s.rest)
	if text, s.rest = s.rest[:length], s.rest[length:]; length == 0 {
		s.fail()
	}
	return text
}

// NumberLength returns the length of the JSON number with which text begins, or 0.
func NumberLength(text string) int {
	at := 0
	if text != "" && text[0] == '-' {
		at++
	}
	end := skipDigits(text, at)
	if end == at || text[at] == '0' && end > at+1 {
		return 0
	}
	if end < len(text) && text[end] == '.' {
		if at, end = end+1, skipDigits(text, end+1); end == at {
			return 0
		}
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		if at = end + 1; at < len(text) && (text[at] == '+' || text[at] == '-') {
			at++
		}
		if end = skipDigits(text, at); end == at {
			return 0
		}
	}
	return end
}

func skipDigits(text string, at int) int {
	for at < len(text) && text[at]-'0' <= 9 {
		at++
	}
	return at
}

// maxDepth bounds the nesting of a value that is skipped.
const maxDepth = 100

// Skip reads any value, and returns its text.
func (s *Scanner) Skip() string {
	s.next()
	start := s.rest
	s.skip(0)
	return start[:len(start)-len(s.rest)]
}

func (s *Scanner) skip(depth int) {
	switch kind := s.Peek(); {
	case depth > maxDepth:
		s.fail()
	case kind == Object:
		for range s.Members() {
			s.skip(depth + 1)
		}
	case kind == Array:
		for i := 0; s.Item(i); i++ {
			s.skip(depth + 1)
		}
	case kind == String:
		_ = s.String()
	case strings.HasPrefix(s.rest, "true"):
		s.rest = s.rest[len("true"):]
	case strings.HasPrefix(s.rest, "false"):
		s.rest = s.rest[len("false"):]
	default:
		s.Number()
	}
}
