package term

import (
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/schemas"
)

const (
	minutesPerHour = 60
	// sharePlaces are the decimal places of a [schemas.Ratio].
	sharePlaces = 6
)

// OrderText returns a term of the whole order as a desk would give it, for an order that was given
// as this kind. It is empty where leaving the term out says the same.
func (t *Term) OrderText(units *schemas.Units, order *schemas.Order, kind schemas.Kind) string {
	if order.Terms == nil || !t.TakenBy(kind) {
		return ""
	}
	value := t.Get(order)
	isImplied := value.IsEmpty()
	if t.Default != nil {
		isImplied = value.First() == t.Default(order)
	}
	switch {
	case isImplied && !slices.Contains(t.NeededBy, kind):
		return ""
	case t.Type == Name:
		return value.Text
	}
	return t.text(units, value.First())
}

// StepText returns a term of one period as a desk would give it beside one of an order's steps.
// The value is the order's.
func (t *Term) StepText(units *schemas.Units, value Value, step int, period int) string {
	if value.IsEmpty() {
		return ""
	}
	place := period - 1
	if t.Shape == ByStep {
		place = step
	}
	if value.Numbers[place] == 0 {
		return ""
	}
	return t.text(units, value.Numbers[place])
}

// text undoes [Term.ticks].
func (t *Term) text(units *schemas.Units, ticks int64) string {
	switch t.Type {
	case Power:
		return string(units.Power(schemas.Power(ticks)))
	case Energy:
		return string(units.Energy(schemas.Power(ticks)))
	case Price:
		return string(units.Price(schemas.Price(ticks)))
	case Money:
		return string(units.Money(schemas.MoneyOf(ticks)))
	case Share:
		return string(schemas.Round(float64(ticks)/float64(schemas.Whole), sharePlaces))
	case Time:
		return strconv.FormatInt(ticks*minutesPerHour/int64(units.PerHour), 10) + "m"
	}
	return Yes
}
