package submission

import (
	"strings"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// terms checks and converts an order's terms, each by its declaration, and then checks
// what its kind asks of them together. Its steps are still in the order of the spec.
func (c *converter) terms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	for i := range term.All {
		if t := &term.All[i]; t.GivenIn(spec) && !t.TakenBy(order.Kind) {
			return misplaced(t, order.Kind)
		}
	}
	if !order.Kind.DayWide() {
		return nil
	}
	order.Terms = &schemas.Terms{}
	for _, t := range term.OfOrder {
		if fault := c.orderTerm(t, order, spec); fault != nil {
			return fault
		}
	}
	for _, t := range term.OfPeriod {
		if fault := c.periodTerm(t, order, spec); fault != nil {
			return fault
		}
	}
	return c.checkKind(order, spec)
}

func misplaced(t *term.Term, kind schemas.Kind) *schemas.RejectedError {
	owners := make([]string, len(t.Kinds))
	for i, owner := range t.Kinds {
		owners[i] = string(owner)
	}
	return Reject(t.Name, "belongs to a %s order, and this is a %s order", strings.Join(owners, " or "), kind)
}

func (c *converter) orderTerm(t *term.Term, order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	text := t.InOrder(spec)
	if text == "" {
		if t.Default != nil && t.TakenBy(order.Kind) {
			t.Set(order, term.Number(t.Default(order)))
		}
		return nil
	}
	value, err := t.Parse(c.day, text)
	if err != nil {
		return Reject(t.Name, "%v", err)
	}
	t.Set(order, value)
	return nil
}

// periodTerm gathers a term from all the periods that give it.
func (c *converter) periodTerm(t *term.Term, order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if !t.GivenIn(spec) {
		return nil
	}
	numbers := make([]int64, len(c.day.Periods))
	before := 0 // steps
	for i := range spec.Periods {
		period := &spec.Periods[i]
		if text := t.InPeriod(period); text != "" {
			value, err := t.Parse(c.day, text)
			if err != nil {
				return atStep(before+1, Reject(t.Name, "%v", err))
			}
			numbers[period.Period-1] = value.First()
		}
		before += len(period.Steps)
	}
	t.Set(order, term.Value{Numbers: numbers})
	return nil
}
