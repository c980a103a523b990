package submission

import (
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// terms checks and converts an order's terms, each by its declaration, and then checks
// what its kind asks of them together. Its steps are still in the order of the spec.
func (c *converter) terms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	hasTerms := order.Kind.DayWide()
	if !hasTerms && !term.MayBeIn(spec) {
		return nil
	}
	for i := range term.All {
		t := &term.All[i]
		if !c.gives(spec, t) {
			continue
		}
		if !t.TakenBy(order.Kind) {
			return misplaced(t, order.Kind)
		}
		hasTerms = true
	}
	if !hasTerms {
		return nil
	}
	if order.Kind == schemas.KindStep { // whose only term is a duration
		order.Kind = schemas.KindLong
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

// gives reports whether an order gives a term. A length of one period says nothing,
// so that orders of all kinds may stand in a file whose durations are all filled in.
func (c *converter) gives(spec *schemas.OrderSpec, t *term.Term) bool {
	if !t.GivenIn(spec) {
		return false
	}
	if t.Type != term.Time {
		return true
	}
	periods, err := t.Parse(c.day, t.InOrder(spec))
	return err != nil || periods.First() != 1
}

func misplaced(t *term.Term, kind schemas.Kind) *schemas.RejectedError {
	owners := make([]string, len(t.Kinds))
	for i, owner := range t.Kinds {
		owners[i] = string(owner)
	}
	return Reject(t.Name, "belongs to a %s order, and this is a %s order", strings.Join(owners, " or "), kind)
}

func (c *converter) orderTerm(t *term.Term, order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if !c.gives(spec, t) {
		if t.Default != nil && t.TakenBy(order.Kind) {
			t.Set(order, term.Number(t.Default(order)))
		}
		return nil
	}
	value, err := t.Parse(c.day, t.InOrder(spec))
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
	count := len(c.day.Periods)
	if t.Shape == term.ByStep {
		count = len(order.Steps)
	}
	numbers := make([]int64, count)
	before := 0 // steps
	for i := range spec.Periods {
		period := &spec.Periods[i]
		if text := t.InPeriod(period); text != "" {
			value, err := t.Parse(c.day, text)
			if err != nil {
				return atStep(before+1, Reject(t.Name, "%v", err))
			}
			if t.Shape == term.ByStep {
				copy(numbers[before:], slices.Repeat(value.Numbers, len(period.Steps)))
			} else { // of a period that is listed twice, the greater number holds
				numbers[period.Period-1] = max(numbers[period.Period-1], value.First())
			}
		}
		before += len(period.Steps)
	}
	t.Set(order, term.Value{Numbers: numbers})
	return nil
}
