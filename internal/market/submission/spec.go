package submission

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// Specs turns valid orders back into what a desk would send for them, in order of
// their first period and then of id.
func Specs(units *schemas.Units, orders []*schemas.Order) []schemas.OrderSpec {
	// Keys that lie together spare the sort a look at the orders, which lie all over memory.
	type keyed struct {
		period int32
		id     string
		order  *schemas.Order
	}
	keys := make([]keyed, len(orders))
	for i, order := range orders {
		keys[i] = keyed{order.Steps[0].Period, order.ID, order}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		if a.period != b.period {
			return cmp.Compare(a.period, b.period)
		}
		return strings.Compare(a.id, b.id)
	})
	specs := make([]schemas.OrderSpec, len(orders))
	for i, key := range keys {
		describe(&specs[i], units, key.order)
	}
	return specs
}

func describe(spec *schemas.OrderSpec, units *schemas.Units, order *schemas.Order) {
	spec.ID = order.ID
	spec.Zone = order.Zone
	spec.Node = order.Node
	spec.Side = order.Side
	if order.Kind != schemas.KindStep && order.Kind != schemas.KindLong {
		spec.Kind = order.Kind
	}
	steps := make([]schemas.StepSpec, len(order.Steps))
	for i, step := range order.Steps {
		steps[i] = stepSpec(units, order.Kind, step)
	}
	first := order.Steps[0].Period
	isPlain := first == order.Steps[len(steps)-1].Period
	if order.Terms != nil {
		for _, t := range term.OfOrder {
			t.SetInOrder(spec, t.OrderText(units, order, cmp.Or(spec.Kind, schemas.KindStep)))
		}
		isPlain = isPlain && !slices.ContainsFunc(term.OfPeriod, func(t *term.Term) bool { return !t.Get(order).IsEmpty() })
	}
	if isPlain {
		spec.Period = int(first)
		spec.Steps = steps
	} else {
		spec.Periods = periodSpecs(units, order, steps)
	}
}

func stepSpec(units *schemas.Units, kind schemas.Kind, step schemas.Step) (spec schemas.StepSpec) {
	if step.Pricing != schemas.AnyPrice {
		spec.Price = units.Price(step.Price)
	}
	if step.Pricing == schemas.Linear {
		spec.PriceTo = units.Price(step.PriceTo)
	}
	if kind == schemas.KindHydro || kind == schemas.KindStorage {
		spec.Quantity = units.Energy(step.Quantity)
	} else {
		spec.Quantity = units.Power(step.Quantity)
	}
	return spec
}

// periodSpecs deals an order's steps out to periods. A period is listed again where its steps differ in a term.
func periodSpecs(units *schemas.Units, order *schemas.Order, steps []schemas.StepSpec) (periods []schemas.PeriodSpec) {
	values := make([]term.Value, len(term.OfPeriod))
	if order.Terms != nil {
		for i, t := range term.OfPeriod {
			values[i] = t.Get(order)
		}
	}
	var period schemas.PeriodSpec
	for step := range steps {
		period = schemas.PeriodSpec{Period: int(order.Steps[step].Period)}
		for i, t := range term.OfPeriod {
			t.SetInPeriod(&period, t.StepText(units, values[i], step, period.Period))
		}
		if !repeats(periods[max(0, len(periods)-1):], period) {
			periods = append(periods, period)
		}
		last := &periods[len(periods)-1]
		last.Steps = append(last.Steps, steps[step])
	}
	return periods
}
