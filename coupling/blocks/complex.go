package blocks

import (
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// addStops adds a complex order's scheduled stops once more, as the plain steps that they
// are if it is rejected, and returns their variables. Each has the row
//
//	volume + quantity × ratio ≤ quantity.
func (md *model) addStops(c *choice, ratio int) (variables []int) {
	order := &md.Orders[c.order]
	for _, p := range c.pieces {
		if !p.ScheduledStop {
			continue
		}
		step := p.Step
		step.Pricing = order.Steps[p.source].Pricing // even where a minimum volume has made it firm
		quantity := float64(step.Quantity)
		row := md.AddRow(simplex.Linear(0, quantity, 0), entry(ratio, quantity))
		variable := md.AddStep(p.zonePeriod, order.Side, step, entry(row, 1))
		md.AddLeg(daymodel.Leg{
			Order: c.order, Step: p.source, ZonePeriod: p.zonePeriod, Side: order.Side, Price: p.Price,
			Variable: variable, Size: 1, Plain: true,
		})
		variables = append(variables, variable)
	}
	return variables
}

// addRamps bounds the change in a complex order's volume, given the leg of each of its pieces:
//
//	−ramp down ≤ volume[t] − volume[t−1] ≤ ramp up.
func (md *model) addRamps(c *choice, legs []daymodel.Leg) {
	if !c.rampUp.Set && !c.rampDown.Set {
		return
	}
	limit := func(ramp schemas.Optional[schemas.Power]) float64 {
		if ramp.Set {
			return float64(ramp.Value)
		}
		return c.size + 1
	}
	byBook := make([][]daymodel.Leg, len(md.Books))
	for i, p := range c.pieces {
		byBook[p.book] = append(byBook[p.book], legs[i])
	}
	for book := range md.Books {
		if !md.Ramped(book) {
			continue
		}
		rise := addLegs(nil, byBook[book], 1)
		rise = addLegs(rise, byBook[book-1], -1)
		if len(rise) > 0 {
			md.AddRow(simplex.Linear(-limit(c.rampDown), limit(c.rampUp), 0), rise...)
		}
	}
}

// addLegs adds some legs' volumes, times a sign, to the terms of a row.
func addLegs(terms []simplex.Entry, legs []daymodel.Leg, sign float64) []simplex.Entry {
	for _, leg := range legs {
		at := slices.IndexFunc(terms, func(term simplex.Entry) bool { return term.Index == leg.Variable })
		if at < 0 {
			terms = append(terms, entry(leg.Variable, sign*leg.Size))
		} else {
			terms[at].Value += sign * leg.Size
		}
	}
	return terms
}

// withoutStops returns the choice of a complex order's steps that a rejection keeps from trading.
func (m *blockMarket) withoutStops(c choice) choice {
	if !c.hasStops() {
		return c
	}
	steps := slices.DeleteFunc(slices.Clone(m.orders[c.order].Steps), func(step schemas.Step) bool { return step.ScheduledStop })
	c, _ = m.newChoice(c.order, steps)
	return c
}

func (c *choice) hasStops() bool {
	return slices.ContainsFunc(c.pieces, func(p piece) bool { return p.ScheduledStop })
}
