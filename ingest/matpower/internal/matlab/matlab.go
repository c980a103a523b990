// Package matlab evaluates the small part of MATLAB in which grid cases are written:
//
//	statement    function header | if … elseif … else … end | return | script
//	             | path [subscripts] = expression | [name …] = call | expression
//	path         name {. name}
//	subscripts   ( subscript [, subscript] ), each an expression, with "end", or a colon
//	expression   numbers, strings, [matrices], {cell arrays}, paths and calls, joined by
//	             : + - * / ^ .* ./ .^ and the transposing quote
//
// It reads and evaluates in one pass, by recursive descent. Every other statement that
// would run is refused, with its line. Code that would not run is passed over.
package matlab

import (
	"fmt"
	"slices"
)

const (
	// maxDepth bounds the nesting of expressions, of fields and of if statements.
	maxDepth = 100
	// A file may compute baseWork cells, and workPerByte more for each of its bytes. That is
	// many times what converting every table takes, and keeps a short file from using up memory.
	baseWork, workPerByte = 1_000_000, 10
)

// A Library is what a file may use beside the language itself.
type Library struct {
	// Functions return their results in order.
	Functions map[string]func(arguments []Value) ([]Value, error)
	// Scripts hold the variables that each sets.
	Scripts map[string]Struct
	// Unwanted, if set, tells the paths whose assignments are passed over, as [Unread].
	Unwanted func(path string) bool
}

// A Result is the state in which a file ends.
type Result struct {
	Variables Struct
	// Outputs holds the names that the file's function returns. A script has none.
	Outputs []string
	// Lines holds the line of the last assignment to each path, or to a field within it.
	Lines map[string]int
}

// An Error is a statement that is wrong, or beyond this package.
type Error struct {
	Line int
	// Target is the path that the statement assigns to, if any.
	Target string
	Cause  string
	// Unsupported is set if MATLAB itself may well run it.
	Unsupported bool
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// A machine runs a file. After its first error it sees only the end of the file, and its
// values mean nothing, so that only the end of a run needs to test for one.
type machine struct {
	scanner
	Result
	library Library
	err     *Error

	// target is the path that is being assigned to.
	target string
	// inBrackets is set where blanks part cells.
	inBrackets bool
	// extent is what "end" stands for within a subscript.
	extent   Value
	depth    int
	workLeft int
	returned bool
}

// Run runs a script, or the first function of a file.
func Run(text string, library Library) (*Result, *Error) {
	m := &machine{scanner: newScanner(text), library: library, workLeft: baseWork + workPerByte*len(text)}
	m.Variables = Struct{}
	m.Lines = map[string]int{}
	m.skipSeparators()
	isFunction := m.accept("function")
	if isFunction {
		m.header()
	}
	m.block()
	if isFunction && slices.Contains(blockEnds, m.text) && !m.returned {
		m.advance()
		for m.skipSeparators(); m.accept("function"); m.skipSeparators() {
			m.skipFunction()
		}
	}
	if m.kind != endOfFile && !m.returned {
		m.unexpected()
	}
	return &m.Result, m.err
}

// fail records the first error, and ends the run.
func (m *machine) fail(line int, format string, args ...any) {
	if m.err == nil {
		m.err = &Error{Line: line, Target: m.target, Cause: fmt.Sprintf(format, args...)}
	}
	m.scanner = scanner{}
}

// refuse fails for something that is not evaluated here.
func (m *machine) refuse(format string, args ...any) {
	first := m.err == nil
	m.fail(m.line, format, args...)
	if first {
		m.err.Unsupported = true
	}
}

func (m *machine) unexpected() {
	if m.kind == endOfFile || m.text == "\n" {
		m.fail(m.line, "the statement is cut short")
		return
	}
	m.refuse("%.40q is not understood here", m.text)
}

func (m *machine) expect(text string) {
	if !m.accept(text) {
		m.unexpected()
	}
}

// spend counts cells that are about to be computed, and reports whether they may be.
func (m *machine) spend(cells float64) bool {
	if !(cells <= float64(m.workLeft)) {
		m.refuse("it computes far more figures than the file holds")
	} else {
		m.workLeft -= int(cells)
	}
	return m.err == nil
}

// descend goes one level deeper, until ascend is called.
func (m *machine) descend() {
	m.depth++
	if m.depth > maxDepth {
		m.refuse("it nests more than %d deep", maxDepth)
	}
}

func (m *machine) ascend() { m.depth-- }
