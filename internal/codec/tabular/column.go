// Package tabular describes a table by its columns, each with its name, its type and
// the way to its cell in a row. It knows no file format: package tablefile has those.
package tabular

import (
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// A Type is what a column holds. In any of them, an empty cell is null.
type Type int

// The types.
const (
	TypeText Type = iota
	TypeInteger
	TypeNumber
	TypeDate
	TypeInstant
)

// A Heading is what a file says of a column.
type Heading struct {
	Name string
	Type Type
	// Optional marks a column that a file has only if one of its rows calls for it.
	Optional bool
}

// A Column is a column of a table that has a row for each R.
type Column[R any] struct {
	heading   Heading
	write     func(*R, Encoder)
	calledFor func(*R) bool // nil unless the column is optional
}

// Headings returns the headings of columns.
func Headings[R any](columns []Column[R]) []Heading {
	headings := make([]Heading, len(columns))
	for i, c := range columns {
		headings[i] = c.heading
	}
	return headings
}

// OnlyIf returns the column as one that is left out unless some row calls for it.
func (c Column[R]) OnlyIf(calledFor func(*R) bool) Column[R] {
	c.heading.Optional = true
	c.calledFor = calledFor
	return c
}

func newColumn[R any](name string, holds Type, write func(*R, Encoder)) Column[R] {
	return Column[R]{heading: Heading{Name: name, Type: holds}, write: write}
}

// Text returns a column of text.
func Text[R any, S ~string](name string, cell func(*R) S) Column[R] {
	return newColumn(name, TypeText, func(row *R, e Encoder) { e.Text(string(cell(row))) })
}

// Date returns a column of days.
func Date[R any](name string, cell func(*R) schemas.Day) Column[R] {
	return newColumn(name, TypeDate, func(row *R, e Encoder) { e.Text(string(cell(row))) })
}

// Instant returns a column of times, to the second.
func Instant[R any](name string, cell func(*R) time.Time) Column[R] {
	return newColumn(name, TypeInstant, func(row *R, e Encoder) { e.Text(cell(row).Format(time.RFC3339)) })
}

// Integer returns a column of whole numbers.
func Integer[R any](name string, cell func(*R) int) Column[R] {
	return newColumn(name, TypeInteger, func(row *R, e Encoder) { e.Integer(cell(row)) })
}

// Ordinal returns a column of whole numbers that count from 1, as periods do. 0 is null.
func Ordinal[R any](name string, cell func(*R) int) Column[R] {
	return newColumn(name, TypeInteger, func(row *R, e Encoder) {
		if n := cell(row); n != 0 {
			e.Integer(n)
		} else {
			e.Text("")
		}
	})
}

// Number returns a column of exact numbers.
func Number[R any](name string, cell func(*R) schemas.Decimal) Column[R] {
	return newColumn(name, TypeNumber, func(row *R, e Encoder) { e.Number(cell(row)) })
}

// Ticks returns a column of exact numbers, each given as a count of a tick. It is
// faster than [Number], since it makes no string.
func Ticks[R any, N ~int64](name string, cell func(*R) (schemas.Tick, N)) Column[R] {
	return newColumn(name, TypeNumber, func(row *R, e Encoder) {
		tick, count := cell(row)
		e.Ticks(tick, int64(count))
	})
}

// floatPlaces is more decimals than the figures of a floating-point solver have.
const floatPlaces = 6

// Float returns a column of a floating-point solver's figures. NaN and the infinities are null.
func Float[R any](name string, cell func(*R) float64) Column[R] {
	return Number(name, func(row *R) schemas.Decimal { return schemas.Round(cell(row), floatPlaces) })
}
