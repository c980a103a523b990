package firstcase

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A scanner cuts MATLAB text into tokens. It drops comments and continuations.
type scanner struct {
	text string
	line int
	// glued is set if the last token was a value and nothing has come since, so
	// that a quote transposes it and does not open a string.
	glued bool
}

const (
	endOfFile   = ""
	endOfLine   = "\n"
	punctuation = "[]{}(),;=\n"
)

// endsWord marks the bytes that cannot be part of a name or a number.
var endsWord = func() (marks [256]bool) {
	for _, c := range []byte(punctuation + " \t\f\v%#'\"") {
		marks[c] = true
	}
	return marks
}()

// next returns a word, a string with its quotes, or one mark of punctuation.
func (s *scanner) next() string {
	s.skipBlanks()
	if s.text == "" {
		return endOfFile
	}
	n := 1
	switch c := s.text[0]; {
	case c == '\n':
		s.line++
	case c == '"' || c == '\'' && !s.glued:
		n = quotedLength(s.text)
	case !endsWord[c]:
		for n < len(s.text) && !endsWord[s.text[n]] && !strings.HasPrefix(s.text[n:], "...") {
			n++
		}
	}
	token := s.text[:n]
	s.text = s.text[n:]
	s.glued = n > 1 || !strings.Contains("[{(,;=\n", token)
	return token
}

func (s *scanner) skipBlanks() {
	for s.text != "" {
		switch c := s.text[0]; {
		case c == ' ' || c == '\t' || c == '\f' || c == '\v':
			s.text = s.text[1:]
		case c == '%' || c == '#':
			s.skipComment()
		case strings.HasPrefix(s.text, "..."):
			_, s.text, _ = strings.Cut(s.text, "\n")
			s.line++
		default:
			return
		}
		s.glued = false
	}
}

// skipComment stops before the end of the comment's last line. A block comment
// runs from a line %{ to a line %}, and may hold others.
func (s *scanner) skipComment() {
	for depth := 0; ; s.line++ {
		line, rest, more := strings.Cut(s.text, "\n")
		switch strings.TrimSpace(line) {
		case "%{", "#{":
			depth++
		case "%}", "#}":
			depth--
		}
		if depth <= 0 || !more {
			s.text = s.text[len(line):]
			return
		}
		s.text = rest
	}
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

// parseNumber reads a MATLAB number, or a quotient of two. Inf and NaN are numbers.
func parseNumber(token string) (float64, error) {
	value, err := strconv.ParseFloat(token, 64)
	if err == nil && !strings.ContainsAny(token, "_xX") {
		return value, nil
	}
	if above, below, found := strings.Cut(token, "/"); found && !strings.Contains(below, "/") {
		numerator, err1 := parseNumber(above)
		denominator, err2 := parseNumber(below)
		if err1 == nil && err2 == nil {
			return numerator / denominator, nil
		}
	}
	if at := strings.IndexAny(token, "dD"); at > 0 { // an exponent, as Fortran writes it
		if value, err := strconv.ParseFloat(token[:at]+"e"+token[at+1:], 64); err == nil {
			return value, nil
		}
	}
	return math.NaN(), fmt.Errorf("%.40q is not a number", token)
}
