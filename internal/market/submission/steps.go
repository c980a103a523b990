package submission

import (
	"slices"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// periods converts all the steps of an order.
func (c *converter) periods(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	switch {
	case order.Kind == schemas.KindHydro || order.Kind == schemas.KindFlexible || order.Kind == schemas.KindStorage:
		if spec.Period != 0 || len(spec.Periods) > 0 {
			return Reject("period", "must be left out of a %s order: the optimiser picks it", order.Kind)
		}
		if len(spec.Steps) != 1 {
			return Reject("steps", "number %d, and a %s order has one", len(spec.Steps), order.Kind)
		}
		return c.period(order, schemas.PeriodSpec{Steps: spec.Steps}, 0)
	case len(spec.Periods) == 0:
		return c.dated(order, schemas.PeriodSpec{Period: spec.Period, Steps: spec.Steps}, 0, 0)
	case spec.Period != 0 || len(spec.Steps) > 0:
		return Reject("periods", "cannot be given together with period or steps")
	}
	var stepsIn [schemas.MaxPeriods + 1]int
	before := 0
	for i, period := range spec.Periods {
		earlier := 0
		if 0 < period.Period && period.Period < len(stepsIn) {
			earlier = stepsIn[period.Period]
		}
		if earlier > 0 && repeats(spec.Periods[:i], period) {
			return Reject("periods", "lists period %d twice", period.Period)
		}
		if fault := c.dated(order, period, before, earlier); fault != nil {
			return fault
		}
		stepsIn[period.Period] += len(period.Steps)
		before += len(period.Steps)
	}
	return nil
}

// repeats reports whether a period is listed already, with the same terms for its steps.
func repeats(listed []schemas.PeriodSpec, period schemas.PeriodSpec) bool {
	return slices.ContainsFunc(listed, func(other schemas.PeriodSpec) bool {
		differs := func(t *term.Term) bool { return t.Shape == term.ByStep && t.InPeriod(&other) != t.InPeriod(&period) }
		return other.Period == period.Period && !slices.ContainsFunc(term.OfPeriod, differs)
	})
}

// dated converts the steps of a period that the day must have. They follow so many
// others of the order, of which the earlier ones are in the same period.
func (c *converter) dated(order *schemas.Order, spec schemas.PeriodSpec, before, earlier int) *schemas.RejectedError {
	var fault *schemas.RejectedError
	last := len(c.day.Periods)
	most := c.day.Rules.MaxSteps
	switch {
	case spec.Period == 0:
		fault = Reject("period", "is missing or 0: %s has periods 1 to %d", c.day.Day, last)
	case spec.Period < 0 || spec.Period > last:
		fault = Reject("period", "%d does not exist: %s has periods 1 to %d", spec.Period, c.day.Day, last)
	case len(spec.Steps) == 0:
		return Reject("steps", "are missing")
	case most > 0 && earlier+len(spec.Steps) > most:
		fault = Reject("steps", "number %d in period %d, and max_steps is %d", earlier+len(spec.Steps), spec.Period, most)
		before += most - earlier
	default:
		return c.period(order, spec, before)
	}
	return atStep(before+1, fault)
}

// period converts steps that follow so many others of the order.
func (c *converter) period(order *schemas.Order, spec schemas.PeriodSpec, before int) *schemas.RejectedError {
	limits := c.limits(order.Kind, spec.Period)
	for i := range spec.Steps {
		c.steps = c.steps[:len(c.steps)+1]
		step := &c.steps[len(c.steps)-1]
		*step = schemas.Step{Period: int32(spec.Period)}
		if fault := c.step(step, order, &spec.Steps[i], limits); fault != nil {
			return atStep(before+i+1, fault)
		}
	}
	return nil
}

// limits returns a period's limits, or the day's widest for a price that holds
// in many periods. A store's price is a cost, which may be 0 whatever the floor.
func (c *converter) limits(kind schemas.Kind, period int) schemas.Limits {
	if period != 0 && kind != schemas.KindBlock {
		return c.day.Periods[period-1].Limits
	}
	widest := c.day.Periods[0].Limits
	for i := range c.day.Periods {
		widest = widest.Union(c.day.Periods[i].Limits)
	}
	if kind == schemas.KindStorage {
		return schemas.Limits{Floor: 0, Cap: max(0, widest.Cap)}
	}
	return widest
}

func (c *converter) step(step *schemas.Step, order *schemas.Order, spec *schemas.StepSpec, limits schemas.Limits) *schemas.RejectedError {
	var err error
	switch {
	case spec.Price != "" && order.Kind == schemas.KindHydro:
		return Reject("price", "must be left out of a hydro order: it sells at any price")
	case order.Kind == schemas.KindStorage && spec.Price.Float() < 0:
		return Reject("price", "%.40s is negative: a store's price is its cost for each MWh that it sells", spec.Price)
	case spec.Price != "":
		step.Price, err = c.day.Price(spec.Price, limits)
		if err != nil {
			return Reject("price", "%v", err)
		}
	case order.Kind == schemas.KindBlock || order.Kind == schemas.KindFlexible:
		step.Price = limits.Of(order.Side)
	case order.Kind == schemas.KindStorage: // which then has no cost
	default:
		step.Pricing = schemas.AnyPrice
	}
	step.Quantity, err = c.day.Power(spec.Quantity)
	if err != nil {
		return Reject("quantity", "%v", err)
	}
	if order.Kind == schemas.KindHydro || order.Kind == schemas.KindStorage { // whose quantity is given in MWh
		step.Quantity *= schemas.Power(c.day.Units.PerHour)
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
