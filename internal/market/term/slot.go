package term

import "github.com/gridclear/gridclear/schemas"

// A Value is a term as a valid order holds it. It is empty if the order lacks the term.
type Value struct {
	Text    string
	Numbers []int64
}

// Number returns the value that is one number.
func Number(ticks int64) Value { return Value{Numbers: []int64{ticks}} }

// IsEmpty reports whether the value says nothing.
func (v Value) IsEmpty() bool { return v.Text == "" && len(v.Numbers) == 0 }

// First returns the value's first number, or 0 if it has none.
func (v Value) First() int64 {
	if len(v.Numbers) == 0 {
		return 0
	}
	return v.Numbers[0]
}

// A Shape says what a term's [Value] consists of.
type Shape int

// The shapes.
const (
	OneText        Shape = iota
	OneNumber            // which is left out if it is 0
	OptionalNumber       // which may be 0
	ByPeriod             // a number for each of the day's periods
	ByStep               // a number for each of the order's steps
)

// A Slot is where a valid order holds a term. The order must have [schemas.Terms].
type Slot struct {
	// Column is its name in Arrow books.
	Column string
	Shape  Shape
	Get    func(*schemas.Order) Value
	// Set takes a value that is not empty.
	Set func(*schemas.Order, Value)
}

func text(column string, field func(*schemas.Terms) *string) Slot {
	return Slot{
		Column: column,
		Shape:  OneText,
		Get:    func(o *schemas.Order) Value { return Value{Text: *field(o.Terms)} },
		Set:    func(o *schemas.Order, v Value) { *field(o.Terms) = v.Text },
	}
}

func number[T ~int64 | ~int](column string, field func(*schemas.Terms) *T) Slot {
	return Slot{
		Column: column,
		Shape:  OneNumber,
		Get: func(o *schemas.Order) Value {
			if ticks := *field(o.Terms); ticks != 0 {
				return Number(int64(ticks))
			}
			return Value{}
		},
		Set: func(o *schemas.Order, v Value) { *field(o.Terms) = T(v.First()) },
	}
}

func byPeriod[T ~int64](column string, field func(*schemas.Terms) *[]T) Slot {
	return Slot{
		Column: column,
		Shape:  ByPeriod,
		Get:    func(o *schemas.Order) Value { return Value{Numbers: convert[int64](*field(o.Terms))} },
		Set:    func(o *schemas.Order, v Value) { *field(o.Terms) = convert[T](v.Numbers) },
	}
}

func optional[T ~int64](column string, field func(*schemas.Terms) *schemas.Optional[T]) Slot {
	return Slot{
		Column: column,
		Shape:  OptionalNumber,
		Get: func(o *schemas.Order) Value {
			if ticks := field(o.Terms); ticks.Set {
				return Number(int64(ticks.Value))
			}
			return Value{}
		},
		Set: func(o *schemas.Order, v Value) { *field(o.Terms) = schemas.Some(T(v.First())) },
	}
}

func flagByStep(column string, field func(*schemas.Step) *bool) Slot {
	return Slot{
		Column: column,
		Shape:  ByStep,
		Get: func(o *schemas.Order) (v Value) {
			for i := range o.Steps {
				if !*field(&o.Steps[i]) {
					continue
				}
				if v.Numbers == nil {
					v.Numbers = make([]int64, len(o.Steps))
				}
				v.Numbers[i] = 1
			}
			return v
		},
		Set: func(o *schemas.Order, v Value) {
			for i := range o.Steps {
				*field(&o.Steps[i]) = v.Numbers[i] != 0
			}
		},
	}
}

func convert[To, From ~int64](numbers []From) []To {
	converted := make([]To, len(numbers))
	for i, n := range numbers {
		converted[i] = To(n)
	}
	return converted
}
