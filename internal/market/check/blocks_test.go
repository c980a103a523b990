package check_test

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A decidedDay has one zone and two periods, priced at 30 and 60.
type decidedDay struct {
	orders     []schemas.Order
	decisions  []check.Decision
	fixedCosts schemas.Money
	zones      [2]schemas.ZoneOutcome
	// uncleared is volume that the first order has in its decision and not in the books.
	uncleared schemas.Power
}

// The orders of a [decidedDay].
const (
	parentBlock = iota
	childBlock
	curtailedBlock
	rejectedBlock
	complexOrder
	flexibleOrder
)

func validDay() *decidedDay {
	order := func(id string, kind schemas.Kind, terms schemas.Terms, price schemas.Price, periods ...int32) schemas.Order {
		o := schemas.Order{ID: id, Zone: "A", Side: schemas.Sell, Kind: kind, Terms: &terms}
		for _, period := range periods {
			o.Steps = append(o.Steps, schemas.Step{Period: period, Price: price, Quantity: 100})
		}
		return o
	}
	return &decidedDay{
		orders: []schemas.Order{
			order("parent", schemas.KindBlock, schemas.Terms{MinRatio: schemas.Whole}, 40, 1),
			order("child", schemas.KindBlock, schemas.Terms{MinRatio: schemas.Whole, Parent: "parent"}, 45, 2),
			order("curtailed", schemas.KindBlock, schemas.Terms{MinRatio: schemas.Whole / 4, Group: "g"}, 45, 1, 2),
			order("rejected", schemas.KindBlock, schemas.Terms{MinRatio: schemas.Whole, Group: "g"}, 50, 2),
			order("complex", schemas.KindComplex, schemas.Terms{FixedCost: 1800, MinVolume: []schemas.Power{20, 20}}, 40, 1, 2),
			order("flexible", schemas.KindFlexible, schemas.Terms{}, 50, 0),
		},
		decisions: []check.Decision{
			{Ratio: 1, Accepted: []schemas.Power{100}},
			{Ratio: 1, Accepted: []schemas.Power{100}},
			{Ratio: 0.5, Accepted: []schemas.Power{50, 50}},
			{Accepted: []schemas.Power{0}, Missed: schemas.MoneyOf(1000)},
			{Ratio: 1, Accepted: []schemas.Power{20, 100}},
			{Ratio: 1, Period: 2, Accepted: []schemas.Power{100}},
		},
		fixedCosts: schemas.MoneyOf(1800),
		zones: [2]schemas.ZoneOutcome{
			{Zone: "A", Status: schemas.StatusOK, Low: 30, Price: 30, High: 30}, {Zone: "A", Status: schemas.StatusOK, Low: 10, Price: 60, High: 70},
		},
	}
}

func (d *decidedDay) check() error {
	books := make([]schemas.Book, 2)
	outcomes := []*schemas.Outcome{{Zones: d.zones[:1]}, {Zones: d.zones[1:]}}
	for i, o := range d.orders {
		for j, step := range d.orders[i].Steps {
			step.Period += int32(d.decisions[i].Period)
			if step.Period > 0 {
				o.Steps = []schemas.Step{step}
				book, outcome := &books[step.Period-1], outcomes[step.Period-1]
				book.Orders, outcome.Accepted = append(book.Orders, o), append(outcome.Accepted, d.decisions[i].Accepted[j])
			}
		}
	}
	outcomes[0].Accepted[0] -= d.uncleared
	return check.Decisions(d.orders, d.decisions, d.fixedCosts, books, outcomes)
}

func (d *decidedDay) decide(order int, ratio float64, accepted ...schemas.Power) {
	d.decisions[order] = check.Decision{Ratio: ratio, Accepted: accepted}
}

func (d *decidedDay) ask(order int, price schemas.Price) {
	for i := range d.orders[order].Steps {
		d.orders[order].Steps[i].Price = price
	}
}

func TestDecisionsCatchEachBrokenRule(t *testing.T) {
	if err := validDay().check(); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		want  string
		spoil func(*decidedDay)
	}{
		{"a block order is accepted at a loss", func(d *decidedDay) { d.ask(childBlock, 51) }},
		{"a block order is accepted at a loss", func(d *decidedDay) { d.ask(parentBlock, 1); d.ask(childBlock, 61) }},
		{"a complex order is accepted at a loss", func(d *decidedDay) { d.ask(complexOrder, 41) }},
		{"a flexible order is accepted at a loss", func(d *decidedDay) { d.decisions[flexibleOrder].Period = 1 }},
		{"is filled where there is no price", func(d *decidedDay) { d.decisions[flexibleOrder].Period = 0 }},
		{"further than its parent", func(d *decidedDay) { d.decide(parentBlock, 0, 0) }},
		{"add up to more than 1", func(d *decidedDay) { d.decide(rejectedBlock, 1, 100) }},
		{"a ratio that it does not allow", func(d *decidedDay) { d.decide(curtailedBlock, 0.2, 20, 20) }},
		{"a ratio that it does not allow", func(d *decidedDay) { d.decide(childBlock, 0.5, 50) }},
		{"at one ratio throughout", func(d *decidedDay) { d.decide(curtailedBlock, 0.5, 50, 52) }},
		{"at one ratio throughout", func(d *decidedDay) { d.decide(curtailedBlock, 0.25, 24, 25) }},
		{"at one ratio throughout", func(d *decidedDay) { d.decide(childBlock, 1, 99) }},
		{"beyond what was accepted", func(d *decidedDay) { d.decide(rejectedBlock, 0, 1) }},
		{"curtailed in the money", func(d *decidedDay) { d.ask(curtailedBlock, 44) }},
		{"curtailed out of the money", func(d *decidedDay) {
			d.orders[parentBlock].Terms.MinRatio, d.orders[childBlock].Terms.MinRatio = 0, schemas.Whole/2
			d.decide(parentBlock, 0.6, 60)
			d.decide(childBlock, 0.5, 50)
		}},
		{"below its minimum volume", func(d *decidedDay) { d.decide(complexOrder, 1, 19, 100) }},
		{"out of the money filled", func(d *decidedDay) { d.decide(complexOrder, 1, 21, 100) }},
		{"in the money that is not filled", func(d *decidedDay) { d.decide(complexOrder, 1, 20, 99) }},
		{"the fixed costs", func(d *decidedDay) { d.fixedCosts = schemas.Money{} }},
		{"the surplus that it missed", func(d *decidedDay) { d.decide(rejectedBlock, 0, 0) }},
		{"the surplus that it missed", func(d *decidedDay) { d.ask(rejectedBlock, 60) }},
		{"the surplus that it missed", func(d *decidedDay) { d.decide(flexibleOrder, 0, 0) }},
		{"not cleared with the volumes", func(d *decidedDay) { d.uncleared = 1 }},
		{"no order needs it", func(d *decidedDay) {
			d.zones[1].Low, d.orders[curtailedBlock].Terms.MinRatio = 60, schemas.Whole/2
		}},
	} {
		d := validDay()
		test.spoil(d)
		if err := d.check(); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}
