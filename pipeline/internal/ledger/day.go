package ledger

import (
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A day is a delivery day whose gate no entry has closed.
type day struct {
	trading *schemas.TradingDay
	setup   setup
	links   []schemas.LinkSpec // its own
	last    uint64             // its last entry

	accounts map[string]*submission.Account
	answers  map[string]answers
	power    schemas.Power // of all accounts
}

func newDay(trading *schemas.TradingDay, setup setup, first uint64) *day {
	return &day{trading: trading, setup: setup, last: first, accounts: map[string]*submission.Account{}, answers: map[string]answers{}}
}

// submit applies the whole submission, or none of it. It works in c.
func (d *day) submit(participant string, s schemas.Submission, c *submission.Change) ([]Change, error) {
	if len(s.Orders) == 0 && len(s.Cancel) == 0 {
		return nil, submission.Reject("orders", "are missing: the submission has nothing to place or cancel")
	}
	a := d.accounts[participant]
	if a == nil {
		a = new(submission.Account)
	}
	if fault := a.Plan(c, d.trading, participant, s); fault != nil {
		*c = submission.Change{} // or a later, smaller submission would keep all its memory
		return nil, fault
	}
	power := d.power - a.Power() + c.Power()
	if power > schemas.MaxDayPower {
		return nil, submission.Reject("quantity", "would take the day's total beyond %s MW", d.trading.Units.Power(schemas.MaxDayPower))
	}
	changed := []Change{{d.trading, c.Periods()}}
	a.Apply(c)
	d.accounts[participant] = a
	d.power = power
	return changed, nil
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
	for _, a := range d.accounts {
		if len(a.Orders()) > 0 && (!sameMeaning || !a.Fits(other)) {
			return false
		}
	}
	return true
}

func (d *day) books() *Books {
	b := &Books{
		Trading: d.trading, Sequence: d.last, network: d.setup.network,
		orders: make([][]ranked, 1+len(d.trading.Periods)),
		links:  submission.ResolveLinks(d.trading, d.setup.links, d.links),
	}
	count := 0
	for _, a := range d.accounts {
		count += len(a.Orders())
	}
	for period := 1; period < len(b.orders); period++ { // about as many as it will have
		b.orders[period] = make([]ranked, 0, count*5/4/len(d.trading.Periods))
	}
	for rank, participant := range slices.Sorted(maps.Keys(d.accounts)) {
		for _, order := range d.accounts[participant].Orders() {
			b.add(rank, order)
		}
	}
	return b
}
