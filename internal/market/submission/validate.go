package submission

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxOrderSteps bounds the steps of one order, over all its periods.
const maxOrderSteps = 20_000

// Reject returns a fault whose reason reads on from its field's name.
func Reject(field, format string, args ...any) *schemas.RejectedError {
	reason := field + " " + fmt.Sprintf(format, args...)
	return &schemas.RejectedError{Rejection: schemas.Rejection{Field: field, Reason: reason}}
}

// orderLabel names an order by its id, or by its place if it has no fit one.
func orderLabel(id string, index int) string {
	if schemas.CheckName(id) != nil {
		return fmt.Sprintf("#%d", index+1)
	}
	return id
}

// A converter turns one submission's orders into ticks.
type converter struct {
	day   *schemas.TradingDay
	steps []schemas.Step // all orders' steps, allocated together
}

func (c *Change) convert(day *schemas.TradingDay, participant string, specs []schemas.OrderSpec) *schemas.RejectedError {
	count := 0
	for i := range specs {
		count += stepCount(&specs[i])
	}
	c.orders, c.store = room(c.orders, len(specs)), room(c.store, count)
	to := converter{day: day, steps: c.store[:0]}
	for i := range specs {
		order, spec := &c.orders[i], &specs[i]
		order.Participant = participant
		order.ID = spec.ID
		order.Zone = spec.Zone
		order.Node = spec.Node
		order.Side = spec.Side
		order.Kind = cmp.Or(spec.Kind, schemas.KindStep)
		order.Terms = nil
		if fault := to.order(order, spec); fault != nil {
			return about(orderLabel(spec.ID, i), fault)
		}
	}
	return nil
}

// room returns a slice of some length and any content, in the memory of old if that will do.
func room[T any](old []T, length int) []T {
	if cap(old) < length {
		return make([]T, length)
	}
	return old[:length]
}

func stepCount(spec *schemas.OrderSpec) int {
	count := len(spec.Steps)
	for _, period := range spec.Periods {
		count += len(period.Steps)
	}
	return count
}

var kinds = []schemas.Kind{
	schemas.KindStep, schemas.KindLinear, schemas.KindHydro, schemas.KindFlexible, schemas.KindBlock, schemas.KindComplex,
}

func (c *converter) order(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if err := schemas.CheckName(order.ID); err != nil {
		return Reject("id", "%v", err)
	}
	if fault := checkZone(c.day, "zone", order.Zone); fault != nil {
		return fault
	}
	if order.Node != "" || c.day.Rules.RequireNode {
		if err := schemas.CheckName(order.Node); err != nil {
			return Reject("node", "%v", err)
		}
		if !c.day.HasNode(order.Node) {
			return Reject("node", "%s is unknown: the network has no bus with that number", order.Node)
		}
	}
	switch count := stepCount(spec); {
	case order.Side != schemas.Buy && order.Side != schemas.Sell:
		return Reject("side", "%.40q is neither buy nor sell", order.Side)
	case !slices.Contains(kinds, order.Kind):
		return Reject("kind", "%.40q is not one of %q", order.Kind, kinds)
	case count > maxOrderSteps:
		return Reject("steps", "number %d, and an order may have %d", count, maxOrderSteps)
	}

	first := len(c.steps)
	if fault := c.periods(order, spec); fault != nil {
		return fault
	}
	order.Steps = slices.Clip(c.steps[first:])
	if fault := c.terms(order, spec); fault != nil {
		return fault
	}
	if len(spec.Periods) > 1 {
		slices.SortStableFunc(order.Steps, func(a, b schemas.Step) int { return int(a.Period - b.Period) })
	}
	return nil
}

func checkZone(day *schemas.TradingDay, field, zone string) *schemas.RejectedError {
	if err := schemas.CheckName(zone); err != nil {
		return Reject(field, "%v", err)
	}
	if !day.HasZone(zone) {
		return Reject(field, "%s is unknown: the zones are %.200s", zone, fmt.Sprint(day.Rules.Zones))
	}
	return nil
}

func (c *converter) periods(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	switch {
	case order.Kind == schemas.KindHydro || order.Kind == schemas.KindFlexible:
		if spec.Period != 0 || len(spec.Periods) > 0 {
			return Reject("period", "must be left out of a %s order: the optimiser picks it", order.Kind)
		}
		if len(spec.Steps) != 1 {
			return Reject("steps", "number %d, and a %s order has one", len(spec.Steps), order.Kind)
		}
		return c.period(order, schemas.PeriodSpec{Steps: spec.Steps}, 0)
	case len(spec.Periods) == 0:
		return c.dated(order, schemas.PeriodSpec{Period: spec.Period, Steps: spec.Steps}, 0)
	case spec.Period != 0 || len(spec.Steps) > 0:
		return Reject("periods", "cannot be given together with period or steps")
	}
	var seen [schemas.MaxPeriods + 1]bool
	before := 0
	for _, period := range spec.Periods {
		if fault := c.dated(order, period, before); fault != nil {
			return fault
		}
		if seen[period.Period] {
			return Reject("periods", "lists period %d twice", period.Period)
		}
		seen[period.Period] = true
		before += len(period.Steps)
	}
	return nil
}

// dated converts the steps of a period that the day must have.
func (c *converter) dated(order *schemas.Order, spec schemas.PeriodSpec, before int) *schemas.RejectedError {
	var fault *schemas.RejectedError
	switch last, most := len(c.day.Periods), c.day.Rules.MaxSteps; {
	case spec.Period == 0:
		fault = Reject("period", "is missing or 0: %s has periods 1 to %d", c.day.Day, last)
	case spec.Period < 0 || spec.Period > last:
		fault = Reject("period", "%d does not exist: %s has periods 1 to %d", spec.Period, c.day.Day, last)
	case len(spec.Steps) == 0:
		return Reject("steps", "are missing")
	case most > 0 && len(spec.Steps) > most:
		fault = Reject("steps", "number %d in period %d, and max_steps is %d", len(spec.Steps), spec.Period, most)
		before += most
	default:
		return c.period(order, spec, before)
	}
	fault.Step = before + 1
	return fault
}

// period converts steps that follow so many others of the order.
func (c *converter) period(order *schemas.Order, spec schemas.PeriodSpec, before int) *schemas.RejectedError {
	limits := c.limits(order.Kind, spec.Period)
	for i := range spec.Steps {
		c.steps = c.steps[:len(c.steps)+1]
		step := &c.steps[len(c.steps)-1]
		*step = schemas.Step{Period: int32(spec.Period)}
		if fault := c.step(step, order, &spec.Steps[i], limits); fault != nil {
			fault.Step = before + i + 1
			return fault
		}
	}
	return nil
}

// limits returns a period's limits, or the day's widest for a price that holds
// in many periods.
func (c *converter) limits(kind schemas.Kind, period int) schemas.Limits {
	if period != 0 && kind != schemas.KindBlock {
		return c.day.Periods[period-1].Limits
	}
	widest := c.day.Periods[0].Limits
	for i := range c.day.Periods {
		widest = widest.Union(c.day.Periods[i].Limits)
	}
	return widest
}

func (c *converter) step(step *schemas.Step, order *schemas.Order, spec *schemas.StepSpec, limits schemas.Limits) *schemas.RejectedError {
	var err error
	switch {
	case spec.Price != "" && order.Kind == schemas.KindHydro:
		return Reject("price", "must be left out of a hydro order: it sells at any price")
	case spec.Price != "":
		if step.Price, err = c.day.Price(spec.Price, limits); err != nil {
			return Reject("price", "%v", err)
		}
	case order.Kind == schemas.KindBlock || order.Kind == schemas.KindFlexible:
		step.Price = limits.Of(order.Side)
	default:
		step.Pricing = schemas.AnyPrice
	}
	if step.Quantity, err = c.day.Power(spec.Quantity); err != nil {
		return Reject("quantity", "%v", err)
	}
	if spec.PriceTo == "" {
		return nil
	}

	to, err := c.day.Price(spec.PriceTo, limits)
	switch {
	case order.Kind != schemas.KindLinear:
		return Reject("price_to", "belongs to a linear order, and this is a %s order", order.Kind)
	case err != nil:
		return Reject("price_to", "%v", err)
	case spec.Price == "":
		return Reject("price", "is missing: a linear step runs from price to price_to")
	case order.Side == schemas.Sell && to < step.Price:
		return Reject("price_to", "%s is below the price of %s: an offer grows as the price rises", spec.PriceTo, spec.Price)
	case order.Side == schemas.Buy && to > step.Price:
		return Reject("price_to", "%s is above the price of %s: a bid grows as the price falls", spec.PriceTo, spec.Price)
	case to != step.Price:
		step.Pricing = schemas.Linear
		step.PriceTo = to
	}
	return nil
}
