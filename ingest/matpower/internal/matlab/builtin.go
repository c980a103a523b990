package matlab

import (
	"errors"
	"math"
)

var constants = map[string]float64{"pi": math.Pi, "true": 1, "false": 0}

// cellwise holds the functions that apply to each cell. Where MATLAB's result is complex,
// theirs is NaN.
var cellwise = map[string]func(float64) float64{
	"abs": math.Abs, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "round": math.Round,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
}

var errArguments = errors.New("is not evaluated with these arguments")

// builtin returns one of MATLAB's own functions or constants, or nil.
func (m *machine) builtin(name string) func([]Value) ([]Value, error) {
	constant, isConstant := constants[name]
	if !isConstant {
		constant, isConstant = parseNumber(name)
	}
	switch {
	case isConstant:
		return taking(0, func([]Value) Value { return Scalar(constant) })
	case cellwise[name] != nil:
		return taking(1, func(arguments []Value) Value {
			matrix := m.matrix(arguments[0])
			rows, columns := m.size(matrix)
			return m.build(rows, columns, func(i, j int) float64 { return cellwise[name](matrix[i].Cells[j]) })
		})
	case name == "zeros":
		return m.filled(0)
	case name == "ones":
		return m.filled(1)
	case name == "size":
		return taking(2, m.dimension)
	case name == "struct":
		return taking(0, func([]Value) Value { return Struct{} })
	case name == "disp" || name == "fprintf" || name == "warning": // they change nothing
		return func([]Value) ([]Value, error) { return nil, nil }
	}
	return nil
}

// taking returns a function of so many arguments, with one result.
func taking(count int, function func([]Value) Value) func([]Value) ([]Value, error) {
	return func(arguments []Value) ([]Value, error) {
		if len(arguments) != count {
			return nil, errArguments
		}
		return []Value{function(arguments)}, nil
	}
}

// filled returns a function that makes a matrix of so many rows and columns of one figure.
func (m *machine) filled(figure float64) func([]Value) ([]Value, error) {
	return taking(2, func(arguments []Value) Value {
		return m.build(m.number(arguments[0]), m.number(arguments[1]), func(int, int) float64 { return figure })
	})
}

// dimension is size(matrix, 1) or size(matrix, 2).
func (m *machine) dimension(arguments []Value) Value {
	matrix := m.matrix(arguments[0])
	switch m.number(arguments[1]) {
	case 1:
		return Scalar(float64(len(matrix)))
	case 2:
		_, columns := m.size(matrix)
		return Scalar(columns)
	}
	return Scalar(1)
}
