package matlab

import (
	"math"
	"slices"
	"strings"
)

// The words that open a block, that start a further part of an if, and that close a block.
// Some are Octave's.
var (
	blockStarts = []string{"if", "for", "parfor", "while", "switch", "try", "function", "do", "unwind_protect"}
	elseWords   = []string{"elseif", "else"}
	blockEnds   = []string{
		"end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "endfunction", "until", "end_unwind_protect",
	}
)

func (m *machine) skipSeparators() {
	for m.kind != endOfFile && m.endsStatement() {
		m.advance()
	}
}

func (m *machine) endsBlock() bool {
	return m.kind == endOfFile || slices.Contains(blockEnds, m.text) || slices.Contains(elseWords, m.text)
}

// header reads what follows the word "function".
func (m *machine) header() {
	var names []string
	for ; !m.endsStatement() || m.text == ","; m.advance() {
		if m.kind == identifier {
			names = append(names, m.text)
		}
		if m.text == "=" {
			m.Outputs = names
		}
		if m.accept(")") {
			return
		}
	}
}

// block runs statements, up to a word that ends them.
func (m *machine) block() {
	for m.skipSeparators(); !m.endsBlock() && !m.returned; m.skipSeparators() {
		m.target = ""
		m.statement()
		if !m.endsStatement() && !m.endsBlock() && !m.returned {
			m.unexpected()
		}
	}
	m.target = ""
}

func (m *machine) statement() {
	script, isScript := m.library.Scripts[m.text]
	switch {
	case m.accept("return"):
		m.returned = true
	case m.accept("function"):
		m.skipFunction()
	case m.text == "if":
		m.conditional()
	case slices.Contains(blockStarts, m.text):
		m.refuse("%q is not evaluated", m.text)
	case isScript:
		m.advance()
		for name, value := range script {
			m.Variables[name] = value
		}
	case !m.assigns():
		m.expression()
	case m.text == "[":
		m.assignSeveral()
	default:
		m.assign()
	}
}

// assigns looks ahead for the equals sign of an assignment.
func (m *machine) assigns() bool {
	ahead := m.scanner
	ahead.skipUntil(func() bool { return ahead.text == "=" || ahead.endsStatement() })
	return ahead.text == "="
}

// skipUntil passes over tokens until one outside all brackets is a stop, or the file ends.
// It passes over the names of fields, which may be keywords. It reports whether a bracket
// is left open.
func (s *scanner) skipUntil(stop func() bool) (open bool) {
	depth := 0
	for ; s.kind != endOfFile && (depth > 0 || !stop()); s.advance() {
		switch s.text {
		case "[", "{", "(":
			depth++
		case "]", "}", ")":
			depth--
		case ".":
			if s.rest != "" && isLetter(s.rest[0]) {
				s.advance()
			}
		}
	}
	return depth > 0
}

// skipBlock passes over statements, up to the end of their block or of their part of an if.
func (m *machine) skipBlock() {
	for open := 0; ; m.advance() {
		m.skipUntil(func() bool { return m.endsBlock() || slices.Contains(blockStarts, m.text) })
		switch {
		case m.kind == endOfFile || open == 0 && m.endsBlock():
			return
		case slices.Contains(blockStarts, m.text):
			open++
		case slices.Contains(blockEnds, m.text):
			open--
		}
	}
}

// skipFunction passes over a further function, which runs only if it is called.
func (m *machine) skipFunction() {
	m.skipBlock()
	m.advance()
}

// conditional runs the first part of an if statement whose condition holds.
func (m *machine) conditional() {
	m.descend()
	defer m.ascend()
	line := m.line
	taken := false
	for first := true; first || slices.Contains(elseWords, m.text); first = false {
		isElse := m.text == "else"
		m.advance()
		if taken || !isElse && !m.condition() {
			m.skipBlock()
			continue
		}
		taken = true
		m.block()
		if m.returned {
			return
		}
	}
	if m.kind == endOfFile {
		m.fail(line, "the if has no end: the file may be cut short")
	}
	m.advance()
}

// condition evaluates a number, and reports whether it is other than zero.
func (m *machine) condition() bool {
	value := m.number(m.expression())
	if math.IsNaN(value) {
		m.fail(m.line, "the condition is NaN")
	}
	if m.kind == mark && !m.endsStatement() {
		m.unexpected()
	}
	return value != 0
}

// path reads a name and its fields.
func (m *machine) path() string {
	var names []string
	for more := true; more; more = !m.spaced && m.accept(".") {
		if m.kind != identifier || len(names) == maxDepth {
			m.unexpected()
		}
		names = append(names, m.text)
		m.advance()
	}
	return strings.Join(names, ".")
}

func (m *machine) assign() {
	line := m.line
	m.target = m.path()
	if m.library.Unwanted != nil && m.library.Unwanted(m.target) {
		open := m.skipUntil(func() bool { return m.endsStatement() || m.endsBlock() || m.text == "]" })
		if open {
			m.fail(line, "has no closing bracket: the file may be cut short")
		}
		m.store(m.target, Unread{}, line)
		return
	}
	if m.text != "(" {
		m.expect("=")
		m.store(m.target, m.expression(), line)
		return
	}
	whole := m.matrix(m.Variables.Field(m.target))
	rows, columns := m.subscripts(whole)
	m.expect("=")
	m.store(m.target, m.replace(whole, rows, columns, m.matrix(m.expression())), line)
}

// store sets a variable or a field.
func (m *machine) store(path string, value Value, line int) {
	if matrix, is := value.(Matrix); is && len(matrix) > 0 && matrix[0].Line == 0 && m.spend(float64(len(matrix))) {
		placed := slices.Clone(matrix)
		for i := range placed {
			placed[i].Line = line
		}
		value = placed
	}
	for end, c := range path {
		if c == '.' {
			outer, _ := m.Variables.Field(path[:end]).(Struct)
			m.spend(float64(len(outer)))
			m.Lines[path[:end]] = line
		}
	}
	m.Lines[path] = line
	m.Variables.set(path, value)
}

// assignSeveral gives names to the results of a function, in order. A tilde skips one.
func (m *machine) assignSeveral() {
	line := m.line
	var names []string
	for m.advance(); m.kind == identifier || m.text == "~"; m.accept(",") {
		names = append(names, m.text)
		m.advance()
	}
	m.expect("]")
	m.expect("=")
	function := m.path()
	results := m.call(function)
	if len(results) < len(names) {
		m.fail(line, "%.40s gives %d results, and not %d", function, len(results), len(names))
		return
	}
	for i, name := range names {
		m.store(name, results[i], line)
	}
}
