// Package term declares the terms of an order: what a desk may say of it beyond its
// zone, side and steps. Each term's column in order files, its JSON field, its column
// in Arrow books, its validation, its part in the digest and its JSON Schema all come
// from its entry in [All].
package term

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A Term is one condition that an order may carry. On the wire it is a text, which is
// empty if the term is not given.
type Term struct {
	// Name is that of its column in files and of its field in JSON.
	Name string
	// Aliases are other names of the column, the likeliest first.
	Aliases []string
	// Meaning describes it in the JSON Schema.
	Meaning string
	Type    Type
	// Bounds hold for a number, in the unit in which it is given.
	Bounds Bounds
	// Kinds are the kinds of order that take it.
	Kinds []schemas.Kind
	// NeededBy are those of them that must give it.
	NeededBy []schemas.Kind
	// Default, if there is one, gives it in ticks for an order that leaves it out.
	// The order has its steps, and the terms that are declared earlier.
	Default func(*schemas.Order) int64
	// ZeroIsNone is set if a 0 says no more than an empty cell.
	ZeroIsNone bool
	// InEveryRow is set if all of an order's rows in a file must give it, or none. Other
	// terms of the whole order need only be in one.
	InEveryRow bool

	// One of these points to its field on the wire: it is said of the whole order, or
	// of one of its periods.
	inOrder  func(*schemas.OrderSpec) any
	inPeriod func(*schemas.PeriodSpec) any
	// Slot is its place in a valid order.
	Slot
}

// TakenBy reports whether orders of a kind may carry the term.
func (t *Term) TakenBy(kind schemas.Kind) bool { return slices.Contains(t.Kinds, kind) }

// These divide [All] by what the terms are said of.
var (
	OfOrder  = saidOfPeriod(false)
	OfPeriod = saidOfPeriod(true)
)

func saidOfPeriod(perPeriod bool) (terms []*Term) {
	for i := range All {
		if All[i].PerPeriod() == perPeriod {
			terms = append(terms, &All[i])
		}
	}
	return terms
}

// PerPeriod reports whether the term is said of one period, and not of the whole order.
func (t *Term) PerPeriod() bool { return t.inPeriod != nil }

// InOrder returns the text of a term of the whole order.
func (t *Term) InOrder(spec *schemas.OrderSpec) string { return read(t.inOrder(spec)) }

// SetInOrder gives an order a term of the whole order.
func (t *Term) SetInOrder(spec *schemas.OrderSpec, text string) { write(t.inOrder(spec), text) }

// InPeriod returns the text of a term of one period.
func (t *Term) InPeriod(spec *schemas.PeriodSpec) string { return read(t.inPeriod(spec)) }

// SetInPeriod gives a period a term of one period.
func (t *Term) SetInPeriod(spec *schemas.PeriodSpec, text string) { write(t.inPeriod(spec), text) }

// GivenIn reports whether an order carries the term, or any of its periods does.
func (t *Term) GivenIn(spec *schemas.OrderSpec) bool {
	if !t.PerPeriod() {
		return t.InOrder(spec) != ""
	}
	for i := range spec.Periods {
		if t.InPeriod(&spec.Periods[i]) != "" {
			return true
		}
	}
	return false
}

// MayBeIn is false for an order that carries no term and lists no periods, as nearly all do.
// Asking each term in turn costs as much as all other checks of such an order.
func MayBeIn(spec *schemas.OrderSpec) bool {
	return len(spec.Periods) > 0 ||
		spec.MaxMW != "" || spec.MinRatio != "" || spec.Parent != "" || spec.Group != "" || spec.FixedCost != "" ||
		spec.VariableCost != "" || spec.RampUp != "" || spec.RampDown != "" ||
		spec.ChargeMW != "" || spec.Efficiency != "" || spec.StartMWh != "" || spec.EndMWh != "" ||
		spec.Duration != ""
}

// Yes is the text of a [Flag] that is set.
const Yes = "true"

func read(field any) string {
	switch field := field.(type) {
	case *schemas.Decimal:
		return string(*field)
	case *bool:
		if *field {
			return Yes
		}
		return ""
	}
	return *field.(*string)
}

func write(field any, text string) {
	switch field := field.(type) {
	case *schemas.Decimal:
		*field = schemas.Decimal(text)
	case *bool:
		*field = text == Yes
	default:
		*field.(*string) = text
	}
}
