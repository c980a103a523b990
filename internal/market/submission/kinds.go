package submission

import "github.com/gridclear/gridclear/schemas"

// checkKind holds an order's steps and terms against each other.
func (c *converter) checkKind(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	switch order.Kind {
	case schemas.KindHydro:
		return checkHydro(order)
	case schemas.KindBlock:
		return checkBlock(order)
	case schemas.KindComplex:
		return c.checkComplex(order, spec)
	}
	return nil
}

func checkHydro(order *schemas.Order) *schemas.RejectedError {
	if order.Side != schemas.Sell {
		return Reject("side", "must be sell in a hydro order: a reservoir only gives")
	}
	return nil
}

func checkBlock(order *schemas.Order) *schemas.RejectedError {
	first := order.Steps[0]
	for i, step := range order.Steps {
		if step.Price != first.Price {
			return atStep(i+1, Reject("price", "in period %d differs from that in period %d: a block has one price", step.Period, first.Period))
		}
	}
	return nil
}

func (c *converter) checkComplex(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	var offered [schemas.MaxPeriods + 1]schemas.Power
	for _, step := range order.Steps {
		offered[step.Period] += step.Quantity
	}
	before := 0 // steps
	for _, period := range spec.Periods {
		most := offered[period.Period]
		if period.MinVolume != "" && order.Terms.MinVolume[period.Period-1] > most {
			fault := Reject("min_volume", "%s is more than the %s MW of period %d", period.MinVolume, c.day.Units.Power(most), period.Period)
			return atStep(before+1, fault)
		}
		before += len(period.Steps)
	}
	return nil
}
