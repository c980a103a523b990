package ingest

import (
	"maps"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A day is a delivery day whose gate no entry has closed.
type day struct {
	trading *schemas.TradingDay
	setup   setup
	links   []schemas.LinkSpec // its own
	last    uint64             // its last entry

	accounts map[string]*account
	answers  map[string]answers
	power    schemas.Power // of all accounts
}

func newDay(trading *schemas.TradingDay, setup setup, first uint64) *day {
	return &day{trading: trading, setup: setup, last: first, accounts: map[string]*account{}, answers: map[string]answers{}}
}

// submit applies the whole submission, or none of it.
func (d *day) submit(participant string, s schemas.Submission) ([]Change, error) {
	if len(s.Orders) == 0 && len(s.Cancel) == 0 {
		return nil, reject("orders", "are missing: the submission has nothing to place or cancel")
	}
	a := d.accounts[participant]
	if a == nil {
		a = newAccount()
	}
	c, fault := a.plan(d.trading, participant, s)
	if fault != nil {
		return nil, fault
	}
	power := d.power - a.power + c.power
	if power > schemas.MaxDayPower {
		return nil, reject("quantity", "would take the day's total beyond %s MW", d.trading.Units.Power(schemas.MaxDayPower))
	}
	a.apply(c)
	d.accounts[participant], d.power = a, power
	return []Change{{d.trading, c.periods()}}, nil
}

// periods lists the periods whose books the change touches.
func (c *change) periods() []int {
	var touched [schemas.MaxPeriods + 1]bool
	mark := func(order *schemas.Order) {
		for i := range order.Steps {
			touched[order.Steps[i].Period] = touched[order.Steps[i].Period] || !order.Kind.DayWide()
		}
	}
	for i := range c.orders {
		mark(&c.orders[i])
	}
	for _, old := range c.removed {
		mark(old)
	}
	periods := []int{}
	for period, is := range touched {
		if is {
			periods = append(periods, period)
		}
	}
	return periods
}

// adopt takes other rules if the standing orders fit them, and reports whether it did.
func (d *day) adopt(other *schemas.TradingDay, effect *Effect) bool {
	if !d.fits(other) {
		effect.Kept = append(effect.Kept, d.trading.Day)
		return false
	}
	d.trading = other
	return true
}

// fits reports whether the standing orders mean the same under other rules, and
// are still within the zones, nodes and price limits.
func (d *day) fits(other *schemas.TradingDay) bool {
	sameMeaning := other.Units == d.trading.Units &&
		slices.EqualFunc(other.Periods, d.trading.Periods, func(a, b schemas.Period) bool { return a.Start.Equal(b.Start) })
	c := converter{day: other}
	for _, a := range d.accounts {
		for _, order := range a.orders {
			if !sameMeaning || !other.HasZone(order.Zone) || !other.HasNode(order.Node) || slices.ContainsFunc(order.Steps, func(s schemas.Step) bool {
				limits := c.limits(order.Kind, int(s.Period))
				beyond := func(p schemas.Price) bool { return p < limits.Floor || p > limits.Cap }
				return s.Pricing != schemas.AnyPrice && beyond(s.Price) || s.Pricing == schemas.Linear && beyond(s.PriceTo)
			}) {
				return false
			}
		}
	}
	return true
}

func (d *day) books() *Books {
	b := &Books{
		Trading: d.trading, Sequence: d.last, network: d.setup.network,
		orders: make([][]ranked, 1+len(d.trading.Periods)),
		links:  resolveLinks(d.trading, d.setup.links, d.links),
	}
	for rank, participant := range slices.Sorted(maps.Keys(d.accounts)) {
		for _, order := range d.accounts[participant].orders {
			b.add(rank, order)
		}
	}
	return b
}
