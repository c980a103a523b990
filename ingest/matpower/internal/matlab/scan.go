package matlab

import (
	"slices"
	"strings"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	// A numeral starts as a number does, and need not be one.
	numeral
	identifier
	// A quotation is a string with its quotes.
	quotation
	// A mark is an operator, a bracket, a separator or the end of a line.
	mark
)

type token struct {
	kind tokenKind
	text string
	line int
	// spaced is set if a blank comes before it. Within brackets, that parts cells.
	spaced bool
}

// A scanner cuts MATLAB text into tokens. It drops comments and continuations.
type scanner struct {
	// token is the one at hand. rest follows it, and starts on restLine.
	token
	rest     string
	restLine int
}

func newScanner(text string) scanner {
	s := scanner{token: token{kind: mark, text: "\n"}, rest: text, restLine: 1}
	s.advance()
	return s
}

var longMarks = []string{".*", "./", ".^", ".'", "==", "~=", "!=", "<=", ">=", "&&", "||"}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isLetter(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' || c >= 0x80
}
func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\f' || c == '\v' }

// advance moves to the next token.
func (s *scanner) advance() {
	s.spaced = s.skipBlanks()
	s.line = s.restLine
	if s.rest == "" {
		s.kind = endOfFile
		s.text = ""
		return
	}
	kind := mark
	n := 1
	switch c := s.rest[0]; {
	case isDigit(c) || c == '.' && len(s.rest) > 1 && isDigit(s.rest[1]):
		kind = numeral
		n = numeralLength(s.rest)
	case isLetter(c):
		kind = identifier
		for n < len(s.rest) && (isLetter(s.rest[n]) || isDigit(s.rest[n])) {
			n++
		}
	case c == '\n':
		s.restLine++
	case c == '"' || c == '\'' && (s.spaced || !s.endsValue()):
		kind = quotation
		n = quotedLength(s.rest)
	case len(s.rest) > 1 && slices.Contains(longMarks, s.rest[:2]):
		n = 2
	}
	s.kind = kind
	s.text = s.rest[:n]
	s.rest = s.rest[n:]
}

// endsValue reports whether a quote right after the token transposes, and opens no string.
func (t token) endsValue() bool {
	return t.kind != mark || t.text == ")" || t.text == "]" || t.text == "}" || t.text == "'"
}

func (t token) endsStatement() bool {
	return t.kind == endOfFile || t.text == "\n" || t.text == ";" || t.text == ","
}

// accept moves past the token at hand if it has this text.
func (s *scanner) accept(text string) bool {
	found := s.text == text
	if found {
		s.advance()
	}
	return found
}

// skipBlanks skips what lies before the next token, and reports whether anything does.
func (s *scanner) skipBlanks() (skipped bool) {
	for ; s.rest != ""; skipped = true {
		switch c := s.rest[0]; {
		case isBlank(c):
			s.rest = s.rest[1:]
		case c == '%' || c == '#':
			s.skipComment()
		case strings.HasPrefix(s.rest, "..."):
			_, s.rest, _ = strings.Cut(s.rest, "\n")
			s.restLine++
		default:
			return skipped
		}
	}
	return skipped
}

// skipComment stops before the end of the comment's last line. A block comment runs from
// a line that holds only %{ to one that holds only %}, and may hold others.
func (s *scanner) skipComment() {
	startsLine := s.text == "\n"
	for depth := 0; ; s.restLine++ {
		line, rest, more := strings.Cut(s.rest, "\n")
		switch strings.TrimSpace(line) {
		case "%{", "#{":
			depth++
		case "%}", "#}":
			depth--
		}
		if depth <= 0 || !more || !startsLine {
			s.rest = s.rest[len(line):]
			return
		}
		s.rest = rest
	}
}

// numeralLength returns the length of the numeral that starts the text. It takes in any
// letters, so that a typing error is not read as a number and a name.
func numeralLength(text string) int {
	for n := 1; n < len(text); n++ {
		switch c := text[n]; {
		case isDigit(c) || isLetter(c):
		case c == '.' && (n+1 == len(text) || isDigit(text[n+1]) || strings.IndexByte("*/^'.", text[n+1]) < 0):
		case (c == '+' || c == '-') && strings.IndexByte("eEdD", text[n-1]) >= 0:
		default:
			return n
		}
	}
	return len(text)
}

// quotedLength returns the length of the string that starts the text. A doubled
// quote stands for itself, and a string that is not closed ends with its line.
func quotedLength(text string) int {
	for n := 1; n < len(text); n++ {
		switch {
		case text[n] == '\n':
			return n
		case text[n] != text[0]:
		case n+1 < len(text) && text[n+1] == text[0]:
			n++
		default:
			return n + 1
		}
	}
	return len(text)
}
