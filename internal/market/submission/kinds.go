package submission

import (
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// checkKind holds an order's steps and terms against each other.
func (c *converter) checkKind(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	switch order.Kind {
	case schemas.KindHydro:
		return checkHydro(order)
	case schemas.KindBlock:
		return checkBlock(order)
	case schemas.KindComplex:
		return c.checkComplex(order, spec)
	case schemas.KindStorage:
		return c.checkStore(order, spec)
	case schemas.KindLong:
		return c.checkLong(order, spec)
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
	if order.Terms.VariableCost.Set && order.Side != schemas.Sell {
		return Reject("variable_cost", "belongs to an order that sells: it sets a minimum income")
	}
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

func (c *converter) checkStore(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	terms := order.Terms
	size := order.Steps[0].Quantity
	energy := c.day.Units.Energy
	mostBought := float64(terms.ChargePower) * float64(len(c.day.Periods))
	highest := terms.StartLevel + schemas.Power(math.Floor(mostBought*float64(terms.Efficiency)/float64(schemas.Whole)))
	switch {
	case order.Side != schemas.Sell:
		return Reject("side", "must be sell or empty in a storage order: the optimiser picks when it buys")
	case spec.MaxMW == "":
		return Reject("max_mw", "is missing: a store needs its power in MW, as quantity is its size in MWh")
	case terms.StartLevel > size:
		return Reject("start_mwh", "%s is more than the store holds: its quantity is %s MWh", spec.StartMWh, energy(size))
	case terms.EndLevel > size:
		return Reject("end_mwh", "%s is more than the store holds: its quantity is %s MWh", spec.EndMWh, energy(size))
	case terms.EndLevel > highest:
		return Reject("end_mwh", "%s cannot be reached: charging all day, the store gets to %s MWh", spec.EndMWh, energy(highest))
	}
	return nil
}

func (c *converter) checkLong(order *schemas.Order, spec *schemas.OrderSpec) *schemas.RejectedError {
	last := len(c.day.Periods)
	for i, step := range order.Steps {
		if int(step.Period)+order.Terms.Span-1 > last {
			fault := Reject("duration", "%.40s from period %d runs past the day's end: %s has periods 1 to %d",
				spec.Duration, step.Period, c.day.Day, last)
			return atStep(i+1, fault)
		}
	}
	return nil
}
