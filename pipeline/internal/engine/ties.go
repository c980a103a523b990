package engine

import (
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// rampSlack is how many ticks short of its ramp a flow's rise still counts as held by it.
// Rounding may move a flow by one in either period.
const rampSlack = 2

// ties are what binds the final periods of a day to each other.
type ties struct {
	periods []day.Period
	// orders holds the day-wide orders as they were given, by participant and id.
	orders map[[2]string]*schemas.Order
}

func newTies(dayWide []schemas.Order, periods []day.Period) ties {
	t := ties{periods: periods, orders: make(map[[2]string]*schemas.Order, len(dayWide))}
	for i := range dayWide {
		t.orders[[2]string{dayWide[i].Participant, dayWide[i].ID}] = &dayWide[i]
	}
	return t
}

// mark says in a period's prices what other periods have to do with them.
func (t ties) mark(prices *schemas.Prices) {
	at := prices.Period - 1
	period := &t.periods[at]
	if period.Outcome.Method.Name != schemas.MethodDay {
		return
	}
	setBy := t.partlyAccepted(period)
	for i, z := range period.Outcome.Zones {
		if z.Status != schemas.StatusNoTrade && z.Price != period.Book.PriceRule.Pick(z.Low, z.High) {
			prices.Zones[i].SetBy = setBy[z.Zone]
		}
	}
	held := map[corridor]bool{}
	t.findHeld(at, held)
	if at+1 < len(t.periods) {
		t.findHeld(at+1, held)
	}
	for i, link := range period.Book.Links {
		prices.Flows[i].RampBinds = held[corridorOf(link)] || held[corridorOf(link).back()]
	}
}

// setters are the kinds of order that can set a price. A zone is said to follow the first
// of which it has one that is partly accepted.
var setters = []schemas.Kind{schemas.KindStorage, schemas.KindLong, schemas.KindComplex, schemas.KindHydro, schemas.KindBlock}

func (t ties) partlyAccepted(period *day.Period) map[string]schemas.Kind {
	kinds := map[string]schemas.Kind{}
	for i := range period.Book.Orders {
		firm := &period.Book.Orders[i]
		rank := slices.Index(setters, firm.Kind)
		if rank < 0 {
			continue
		}
		var volume schemas.Power
		for _, step := range firm.Steps {
			volume += step.Quantity
		}
		most := mostIn(t.orders[[2]string{firm.Participant, firm.ID}], firm.Side, period.Book.Period)
		if 0 < volume && volume < most && !slices.Contains(setters[:rank], kinds[firm.Zone]) {
			kinds[firm.Zone] = firm.Kind
		}
	}
	return kinds
}

// mostIn returns the most that a day-wide order could trade on one side in a period.
func mostIn(order *schemas.Order, side schemas.Side, period int) (most schemas.Power) {
	switch {
	case order.Kind == schemas.KindStorage && side == schemas.Buy:
		return order.Terms.ChargePower
	case order.Kind == schemas.KindStorage, order.Kind == schemas.KindHydro:
		return order.Terms.MaxPower
	}
	for _, step := range order.Steps {
		if int(step.Period) <= period && period < int(step.Period)+max(1, order.Terms.Span) {
			most += step.Quantity
		}
	}
	return most
}

// findHeld notes the links whose flows rise into a period by all that their ramps allow.
func (t ties) findHeld(at int, held map[corridor]bool) {
	period := &t.periods[at]
	if !live(&period.Book) {
		return
	}
	now := netFlowsOf(period.Book.Links, period.Outcome.Flows)
	before := openingFlows(t.periods[0].Book.Links)
	if slices.ContainsFunc(t.periods[:at], func(p day.Period) bool { return live(&p.Book) }) {
		before = netFlowsOf(t.periods[at-1].Book.Links, t.periods[at-1].Outcome.Flows).of
	}
	for _, link := range period.Book.Links {
		c := corridorOf(link)
		from := before(c)
		if link.Ramp.Set && from.Set && now[c]-from.Value >= link.Ramp.Value-rampSlack {
			held[c] = true
		}
	}
}
