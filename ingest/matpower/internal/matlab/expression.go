package matlab

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// The operators that join two values, from the loosest to the tightest.
var (
	sums     = []string{"+", "-"}
	products = []string{"*", "/", ".*", "./"}
	powers   = []string{"^", ".^"}
)

// expression evaluates a sum, or a range first:last or first:step:last.
func (m *machine) expression() Value {
	value := m.sum()
	if !m.accept(":") {
		return value
	}
	first := m.number(value)
	step := 1.0
	last := m.number(m.sum())
	if m.accept(":") {
		step = last
		last = m.number(m.sum())
	}
	if first != math.Trunc(first) || step != math.Trunc(step) || step == 0 {
		m.refuse("a range must run over whole numbers")
	}
	count := math.Floor((last-first)/step) + 1
	return m.build(1, count, func(_, k int) float64 { return first + step*float64(k) })
}

func (m *machine) sum() Value { return m.chain(sums, m.product) }

func (m *machine) product() Value {
	return m.chain(products, func() Value { return m.signed(m.power) })
}

func (m *machine) power() Value {
	return m.chain(powers, func() Value { return m.signed(m.transposed) })
}

// chain evaluates operands that some operators join, from the left.
func (m *machine) chain(operators []string, operand func() Value) Value {
	value := operand()
	for slices.Contains(operators, m.text) && !m.startsCell() {
		operator := m.text
		m.advance()
		value = m.combine(operator, m.matrix(value), m.matrix(operand()))
	}
	return value
}

// startsCell reports whether the token at hand starts the next cell of a matrix. A sign
// does so if it has a blank before it and none after: [1 -2] has two cells, and [1 - 2] one.
func (m *machine) startsCell() bool {
	if !m.inBrackets || !m.spaced {
		return false
	}
	if m.text == "+" || m.text == "-" {
		return m.rest != "" && !isBlank(m.rest[0])
	}
	return m.kind != mark || m.text == "(" || m.text == "[" || m.text == "{"
}

// signed evaluates an operand after any signs.
func (m *machine) signed(operand func() Value) Value {
	m.descend()
	defer m.ascend()
	switch {
	case m.accept("-"):
		return m.combine("*", Scalar(-1), m.matrix(m.signed(operand)))
	case m.accept("+"):
		return m.matrix(m.signed(operand))
	}
	return operand()
}

func (m *machine) transposed() Value {
	value := m.primary()
	for m.kind == mark && (m.accept("'") || m.accept(".'")) {
		value = m.transpose(value)
	}
	return value
}

func (m *machine) primary() Value {
	t := m.token
	switch {
	case t.kind == numeral:
		x, valid := parseNumber(t.text)
		if !valid {
			m.fail(t.line, "%.40q is not a number", t.text)
		}
		m.advance()
		return Scalar(x)
	case t.kind == quotation:
		quote := t.text[:1]
		if strings.Count(t.text, quote)%2 != 0 {
			m.fail(t.line, "the string %.40q is not closed", t.text)
		}
		m.advance()
		return Text(strings.ReplaceAll(strings.TrimSuffix(t.text[1:], quote), quote+quote, quote))
	case t.text == "end" && m.extent != nil:
		m.advance()
		return m.extent
	case t.kind == identifier:
		return m.reference()
	case t.text == "[" || t.text == "{":
		return m.literal()
	case t.text == "(":
		var value Value
		m.inParentheses(func() { value = m.expression() })
		return value
	}
	m.unexpected()
	return nil
}

// parseNumber also reads Inf, NaN, and an exponent as Fortran writes it.
func parseNumber(text string) (x float64, valid bool) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		x, err = strconv.ParseFloat(strings.Replace(strings.ToLower(text), "d", "e", 1), 64)
	}
	isGoSyntax := strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X") || strings.Contains(text, "_")
	return x, err == nil && !isGoSyntax
}

// inParentheses reads something between them. Blanks part no cells there.
func (m *machine) inParentheses(read func()) {
	outer := m.inBrackets
	m.inBrackets = false
	m.expect("(")
	read()
	m.inBrackets = outer
	m.expect(")")
}

func (m *machine) opensArguments() bool { return m.text == "(" && !m.startsCell() }

// reference evaluates a variable, a part of one, or a call.
func (m *machine) reference() Value {
	path := m.path()
	value := m.Variables.Field(path)
	if value == nil {
		results := append(m.call(path), nil) // a function may give none
		return results[0]
	}
	if !m.opensArguments() {
		return value
	}
	whole := m.matrix(value)
	rows, columns := m.subscripts(whole)
	return m.build(float64(len(rows)), float64(len(columns)), func(i, j int) float64 { return whole[rows[i]].Cells[columns[j]] })
}

// call reads a function's arguments, if it has any, and returns its results.
func (m *machine) call(name string) []Value {
	function := m.library.Functions[name]
	if function == nil {
		function = m.builtin(name)
	}
	switch {
	case function == nil && m.inBrackets && !m.opensArguments():
		m.fail(m.line, "%.40q is not a number", name)
		return nil
	case function == nil:
		m.refuse("%.40q is not a variable, or a function that is known here", name)
		return nil
	}
	var arguments []Value
	if m.opensArguments() {
		m.inParentheses(func() {
			for more := m.text != ")"; more; more = m.accept(",") {
				arguments = append(arguments, m.expression())
			}
		})
	}
	results, err := function(arguments)
	if err != nil {
		m.refuse("%s %v", name, err)
	}
	return results
}
