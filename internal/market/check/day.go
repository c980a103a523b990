package check

import (
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// With the blocks' states fixed, a day is a convex problem. So a feasible result has the
// greatest welfare if there are multipliers under which nobody would rather do something
// else: the Karush-Kuhn-Tucker conditions. The solver supplies the multipliers of the zones'
// balances and of the domains' rows, which are public. Those of stores' levels, of ramps,
// of hydro energy and of regions' sums follow from them, and the checker finds them itself.

// The tolerances of a day that is solved in floats, and then rounded.
const (
	// volumeSlack is how many ticks rounding may move one volume. Every other tolerance
	// on volumes is this, times the weights of the volumes that are summed.
	volumeSlack = 1
	// priceRounding is how many ticks a published price may be from its multiplier. It
	// doubles where blocks may need the farther tick, so as not to lose by rounding.
	priceRounding = 0.5
	// multiplierNoise is how many ticks a multiplier may be off: far above a solver's
	// tolerance, and far below the tick by which a wrong price would be off.
	multiplierNoise = 0.01
	// relativeNoise is the share by which a sum in floats may be off beyond that.
	relativeNoise = 1e-9
)

// A Solution is a day that was cleared as one problem.
type Solution struct {
	// Books holds the final book of period n at n-1. After its own orders come the
	// volumes of the day-wide ones, as firm steps. Outcomes has an entry for each book.
	Books    []schemas.Book
	Outcomes []*schemas.Outcome
	// Orders are the day-wide orders as they were given. Each has its entry in Decisions.
	Orders    []schemas.Order
	Decisions []Decision
	// FixedCosts are those that welfare counts: of the running complex orders that
	// have no variable cost.
	FixedCosts schemas.Money
	// HydroRule holds hydro orders to one value of their water if it is the welfare
	// rule. The other rules give up welfare on purpose.
	HydroRule schemas.HydroRule
}

// Day returns the first rule that the solution breaks. As with [Period], the errors
// name no order.
func Day(s *Solution) error {
	if len(s.Outcomes) != len(s.Books) || len(s.Decisions) != len(s.Orders) {
		return errors.New("the solution does not have the day's shape")
	}
	d := solvedDay{Solution: s}
	for _, rule := range []func() error{d.readPeriods, d.readCorridors, d.checkPeriods, d.checkCorridors, d.checkDayWide} {
		if err := rule(); err != nil {
			return err
		}
	}
	return nil
}

// A solvedDay is a solution, and what the checker has read from it. Its lists hold
// period n at n-1.
type solvedDay struct {
	*Solution
	periods []period
	// live marks the periods in which some order has a step. Nothing applies in the others.
	live []bool
	// first is the index of the first live period, which no ramp ties to an earlier one.
	first     int
	corridors []*corridor
	// rounding is how far a price may be from its multiplier.
	rounding float64
}

func (d *solvedDay) readPeriods() error {
	d.rounding = priceRounding
	d.live = make([]bool, len(d.Books))
	for i := range d.Orders {
		order := &d.Orders[i]
		if indivisible(order.Kind) {
			d.rounding = 2 * priceRounding
		}
		for _, step := range order.Steps {
			for n := int(step.Period); n > 0 && n < int(step.Period)+span(order); n++ {
				d.live[n-1] = true
			}
		}
	}
	d.periods = make([]period, len(d.Books))
	for t := range d.Books {
		p := &d.periods[t]
		p.book = &d.Books[t]
		p.outcome = d.Outcomes[t]
		if err := p.readSolved(); err != nil {
			return fmt.Errorf("period %d: %w", t+1, err)
		}
		for i := range p.book.Orders {
			d.live[t] = d.live[t] || !p.book.Orders[i].Kind.DayWide()
		}
	}
	for d.first < len(d.live) && !d.live[d.first] {
		d.first++
	}
	return nil
}

// indivisible reports whether orders of a kind are accepted or rejected.
func indivisible(kind schemas.Kind) bool {
	return kind == schemas.KindBlock || kind == schemas.KindComplex || kind == schemas.KindFlexible
}

// span returns the number of periods that each of an order's steps covers.
func span(order *schemas.Order) int {
	if order.Kind == schemas.KindLong {
		return order.Terms.Span
	}
	return 1
}

func (d *solvedDay) checkPeriods() error {
	for t := range d.periods {
		p := &d.periods[t]
		rules := []func() error{p.checkAtRest}
		if d.live[t] {
			rules = []func() error{
				func() error { return p.checkRounding(d.rounding) },
				p.checkOrders, p.checkBeyondLimits, p.readLinks, p.checkClosed, p.checkRegions, p.checkBalance,
				p.checkTariffs, p.checkNoLoop, p.checkStatus, p.checkVolume,
			}
		}
		for _, rule := range rules {
			if err := rule(); err != nil {
				return fmt.Errorf("period %d: %w", t+1, err)
			}
		}
	}
	return nil
}

// price returns the prices that a zone's multiplier may stand for. They are all prices
// where the zone has no result, since nothing can trade there.
func (d *solvedDay) price(t int, zone string) interval {
	z := d.periods[t].zones[zone]
	if z == nil || !d.live[t] {
		return anything
	}
	return around(z.multiplier)
}

// checkDayWide verifies the decisions on the day-wide orders.
func (d *solvedDay) checkDayWide() error {
	day, err := readDecisions(d.Orders, d.Decisions, d.FixedCosts, d.Books, d.Outcomes)
	if err != nil {
		return err
	}
	rules := map[schemas.Kind][]func(*decided) error{
		schemas.KindStorage:  {d.checkSchedule, d.checkStore},
		schemas.KindHydro:    {d.checkSchedule, d.checkWater},
		schemas.KindLong:     {d.checkLong},
		schemas.KindComplex:  {day.checkVolumes, d.checkComplex, day.checkNoLoss, day.checkMissed},
		schemas.KindBlock:    {day.checkVolumes, day.checkRelatives, day.checkNoLoss, d.checkCurtailed, day.checkMissed},
		schemas.KindFlexible: {day.checkVolumes, day.checkNoLoss, day.checkMissed},
	}
	err = day.each(func(o *decided) error {
		for _, rule := range rules[o.Kind] {
			if err := rule(o); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return day.checkBooks("")
}
