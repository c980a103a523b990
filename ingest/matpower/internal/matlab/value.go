package matlab

import (
	"maps"
	"strings"
)

// A Value is a [Matrix], a [Text], a [List], a [Struct] or [Unread]. None is ever changed
// in place, so variables may share their parts.
type Value any

// A Matrix holds numbers. Unlike in MATLAB, its rows may differ in length. None is empty.
type Matrix []Row

// A Row is a row of a matrix, with the line on which it was written.
type Row struct {
	Line  int
	Cells []float64
}

// A Text is a string.
type Text string

// A List is a cell array, or a matrix that holds text, by rows.
type List [][]Value

// A Struct holds fields by name.
type Struct map[string]Value

// Unread stands for a value that the [Library] did not want.
type Unread struct{}

// Scalar returns a matrix of one number.
func Scalar(x float64) Matrix { return Matrix{{Cells: []float64{x}}} }

// scalar returns the number of a matrix that has just one.
func (m Matrix) scalar() (x float64, is bool) {
	if len(m) != 1 || len(m[0].Cells) != 1 {
		return 0, false
	}
	return m[0].Cells[0], true
}

// width returns the length of the longest row.
func (m Matrix) width() (longest int) {
	for _, row := range m {
		longest = max(longest, len(row.Cells))
	}
	return longest
}

// Field returns the value at a path such as "if.map", or nil if there is none.
func (s Struct) Field(path string) Value {
	name, rest, nested := strings.Cut(path, ".")
	if !nested {
		return s[name]
	}
	inner, _ := s[name].(Struct)
	return inner.Field(rest)
}

// With returns a copy of the struct with a value at a path.
func (s Struct) With(path string, value Value) Struct {
	changed := make(Struct, len(s)+1)
	maps.Copy(changed, s)
	changed.set(path, value)
	return changed
}

// set changes the struct itself, and copies those within it that lie on the path.
func (s Struct) set(path string, value Value) {
	name, rest, nested := strings.Cut(path, ".")
	if nested {
		inner, _ := s[name].(Struct)
		value = inner.With(rest, value)
	}
	s[name] = value
}
