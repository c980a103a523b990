package firstcase

import (
	"fmt"
	"slices"
	"strings"
)

// A file holds the fields of a case that were asked for, each as a matrix.
type file struct {
	name   string
	fields map[string][]row
	// structure names the struct that has the fields. It is empty in version 1.
	structure string
	// unitNames holds the first column of gen_name.
	unitNames []string
}

// A row is a row of a matrix, with the line on which it starts.
type row struct {
	line  int
	cells []float64
}

func (f *file) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %s", f.name, line, fmt.Sprintf(format, args...))
}

// readFile reads the assignments to the wanted fields, with or without the name of
// a struct before them. It runs no code, so it refuses a statement that would change
// a wanted field in any other way.
func readFile(name, text string, wanted ...string) (*file, error) {
	f := &file{name: name, fields: map[string][]row{}}
	plain := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(strings.TrimPrefix(text, "\ufeff"))
	s := &scanner{text: plain, line: 1}
	for token := s.next(); token != endOfFile; token = s.next() {
		dot := strings.IndexByte(token, '.')
		var err error
		switch field, line := token[dot+1:], s.line; {
		case slices.Contains(wanted, field):
			f.structure = token[:max(0, dot)]
			err = f.readField(s, token, field)
		case token == f.structure:
			// MATPOWER needs toggle_dcline to heed DC lines at all.
			if tokens := skipStatement(s, token); len(tokens) > 2 && tokens[1] == "=" && tokens[2] != "toggle_dcline" {
				err = f.computed(line, token)
			}
		case field == "gen_name":
			f.unitNames = firstStrings(skipStatement(s, token))
		default:
			skipStatement(s, token)
		}
		if err != nil {
			return nil, err
		}
	}
	return f, nil
}

func endsStatement(token string) bool {
	return token == endOfLine || token == ";" || token == "," || token == endOfFile
}

// skipStatement returns the tokens of the statement that starts with the token.
func skipStatement(s *scanner, token string) (tokens []string) {
	for depth := 0; token != endOfFile && (depth > 0 || !endsStatement(token)); token = s.next() {
		switch token {
		case "[", "{", "(":
			depth++
		case "]", "}", ")":
			depth--
		}
		tokens = append(tokens, token)
	}
	return tokens
}

// firstStrings returns the string that starts each row of a cell array.
func firstStrings(tokens []string) (names []string) {
	for i, token := range tokens[1:] {
		if before := tokens[i]; strings.ContainsAny(token[:1], `'"`) && (before == "{" || endsStatement(before) && before != ",") {
			names = append(names, strings.Trim(token, `'" `))
		}
	}
	return names
}

func (f *file) computed(line int, name string) error {
	return f.errorAt(line, "%.40s is computed by code, which is not run here: save the case with MATPOWER's savecase", name)
}

func (f *file) readField(s *scanner, name, field string) (err error) {
	line := s.line
	if token := s.next(); token != "=" {
		if slices.Contains(skipStatement(s, token), "=") {
			return f.computed(line, name)
		}
		return nil
	}
	if token := s.next(); token == "[" {
		if f.fields[field], err = f.readMatrix(s, name); err != nil {
			return err
		}
	} else if value, err := parseNumber(token); err == nil {
		f.fields[field] = []row{{line, []float64{value}}}
	} else {
		return f.computed(line, name)
	}
	if !endsStatement(s.next()) {
		return f.computed(line, name)
	}
	return nil
}

// readMatrix reads the rows after an opening bracket.
func (f *file) readMatrix(s *scanner, name string) ([]row, error) {
	rows := []row{}
	opened := s.line
	var current row
	for {
		switch token := s.next(); token {
		case endOfFile:
			return nil, f.errorAt(opened, "%s has no closing ]: the file may be cut short", name)
		case ",":
		case ";", endOfLine, "]":
			if width := len(current.cells); width > 0 {
				rows = append(rows, current)
				current = row{cells: make([]float64, 0, width)}
			}
			if token == "]" {
				return rows, nil
			}
		default:
			value, err := parseNumber(token)
			if err != nil {
				return nil, f.errorAt(s.line, "%s: %v", name, err)
			}
			if len(current.cells) == 0 {
				current.line = s.line
			}
			current.cells = append(current.cells, value)
		}
	}
}
