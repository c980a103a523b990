package submission

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxFixedCost bounds a complex order's fixed cost, in the unit of [schemas.Money].
const maxFixedCost = 1 << 62

// terms checks and converts what belongs to the order's kind.
func (c *converter) terms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if !order.Kind.DayWide() && len(spec.Periods)+len(spec.MaxMW)+len(spec.MinRatio)+len(spec.Parent)+len(spec.Group)+len(spec.FixedCost) == 0 {
		return nil // as for nearly all orders
	}
	hasMinVolume := slices.ContainsFunc(spec.Periods, func(p schemas.PeriodSpec) bool { return p.MinVolume != "" })
	for _, term := range [...]struct {
		field string
		given bool
		kind  schemas.Kind
	}{
		{"max_mw", spec.MaxMW != "", schemas.KindHydro},
		{"min_ratio", spec.MinRatio != "", schemas.KindBlock},
		{"parent", spec.Parent != "", schemas.KindBlock},
		{"group", spec.Group != "", schemas.KindBlock},
		{"fixed_cost", spec.FixedCost != "", schemas.KindComplex},
		{"min_volume", hasMinVolume, schemas.KindComplex},
	} {
		if term.given && term.kind != order.Kind {
			return Reject(term.field, "belongs to a %s order, and this is a %s order", term.kind, order.Kind)
		}
	}
	if !order.Kind.DayWide() {
		return nil
	}
	order.Terms = &schemas.Terms{}
	switch order.Kind {
	case schemas.KindHydro:
		return c.hydroTerms(order, spec)
	case schemas.KindBlock:
		return blockTerms(order, spec)
	case schemas.KindComplex:
		return c.complexTerms(order, spec)
	}
	return nil
}

func (c *converter) hydroTerms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if order.Side != schemas.Sell {
		return Reject("side", "must be sell in a hydro order: a reservoir only gives")
	}
	energy := &order.Steps[0].Quantity
	*energy *= schemas.Power(c.day.Units.PerHour)
	order.Terms.MaxPower = *energy
	if spec.MaxMW == "" {
		return nil
	}
	var err error
	if order.Terms.MaxPower, err = c.day.Power(spec.MaxMW); err != nil {
		return Reject("max_mw", "%v", err)
	}
	return nil
}

func blockTerms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	for i, step := range order.Steps {
		if step.Price != order.Steps[0].Price {
			fault := Reject("price", "in period %d differs from that in period %d: a block has one price", step.Period, order.Steps[0].Period)
			fault.Step = i + 1
			return fault
		}
	}
	*order.Terms = schemas.Terms{MinRatio: schemas.Whole, Parent: spec.Parent, Group: spec.Group}
	if spec.MinRatio != "" {
		ratio := spec.MinRatio.Float()
		if !(0 <= ratio && ratio <= 1) {
			return Reject("min_ratio", "%.40s is not between 0 and 1", spec.MinRatio)
		}
		order.Terms.MinRatio = schemas.Ratio(math.Round(ratio * float64(schemas.Whole)))
	}
	if err := schemas.CheckName(spec.Parent); err != nil && spec.Parent != "" {
		return Reject("parent", "%v", err)
	}
	if err := schemas.CheckName(spec.Group); err != nil && spec.Group != "" {
		return Reject("group", "%v", err)
	}
	return nil
}

func (c *converter) complexTerms(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	if spec.FixedCost != "" {
		tick := c.day.Units.MoneyTick()
		cost := math.Round(tick.Ticks(spec.FixedCost.Float()))
		if !(0 <= cost && cost <= maxFixedCost) {
			return Reject("fixed_cost", "%.40s is not between 0 and %s", spec.FixedCost, tick.Decimal(maxFixedCost))
		}
		order.Terms.FixedCost = int64(cost)
	}
	steps := order.Steps
	for _, period := range spec.Periods {
		var offered schemas.Power
		for _, step := range steps[:len(period.Steps)] {
			offered += step.Quantity
		}
		if period.MinVolume != "" {
			least, err := c.day.Power(period.MinVolume)
			var fault *schemas.RejectedError
			if err != nil {
				fault = Reject("min_volume", "%v", err)
			} else if least > offered {
				fault = Reject("min_volume", "%s is more than the %s MW of period %d", period.MinVolume, c.day.Units.Power(offered), period.Period)
			}
			if fault != nil {
				fault.Step = len(order.Steps) - len(steps) + 1
				return fault
			}
			if order.Terms.MinVolume == nil {
				order.Terms.MinVolume = make([]schemas.Power, len(c.day.Periods))
			}
			order.Terms.MinVolume[period.Period-1] = least
		}
		steps = steps[len(period.Steps):]
	}
	return nil
}
