// Package orderbook holds one day's orders. [Accounts] take submissions while the gate is
// open, and [Books] sort what stands into periods. A market's log and a market's files
// are both folded by this package, and so give the same books.
package orderbook

import (
	"slices"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Accounts are all participants' standing orders for one day. The zero value has none.
type Accounts struct {
	byParticipant map[string]*submission.Account
	drafts        map[string]*draft
	power         schemas.Power // of them all
	size          Size
	zones         map[string]bool // that any order has named
}

// A Size says how large a day's results can be.
type Size struct {
	Participants, Zones, Steps int
	// Fills counts the periods that the orders name, and DayWide the orders that may trade in others.
	Fills, DayWide int
}

// Size returns the size of what stands. Zones and participants count even if their orders have gone.
func (a *Accounts) Size() Size { return a.size }

// Orders returns a participant's standing orders, in no particular order. The next submission may change the list.
func (a *Accounts) Orders(participant string) []*schemas.Order {
	return a.account(participant).Orders()
}

// account returns a participant's account, or a new one that is not kept yet.
func (a *Accounts) account(participant string) *submission.Account {
	if account := a.byParticipant[participant]; account != nil {
		return account
	}
	return new(submission.Account)
}

// grow keeps an account, and notes a change that is about to be made to it.
func (a *Accounts) grow(participant string, account *submission.Account, c *submission.Change) {
	if a.byParticipant == nil {
		a.byParticipant = map[string]*submission.Account{}
		a.zones = map[string]bool{}
	}
	a.byParticipant[participant] = account
	a.power += c.Power() - account.Power()
	stepsBefore, fillsBefore, dayWideBefore := account.Counts()
	steps, fills, dayWide := c.Counts()
	a.size.Steps += steps - stepsBefore
	a.size.Fills += fills - fillsBefore
	a.size.DayWide += dayWide - dayWideBefore
	orders := c.Orders()
	for i := range orders {
		if i == 0 || orders[i].Zone != orders[i-1].Zone {
			a.zones[orders[i].Zone] = true
		}
	}
	a.size.Zones = len(a.zones)
	a.size.Participants = len(a.byParticipant)
}

// Submit applies the whole submission, or none of it, and returns the periods whose books
// it changes. It works in the memory of c. The error is a [*schemas.RejectedError].
func (a *Accounts) Submit(trading *schemas.TradingDay, participant string, s schemas.Submission, c *submission.Change) ([]int, error) {
	if s.Replace || isPart(s) {
		return a.replace(trading, participant, s, c)
	}
	if len(s.Orders) == 0 && len(s.Cancel) == 0 {
		return nil, submission.Reject("orders", "are missing: the submission has nothing to place or cancel")
	}
	account := a.account(participant)
	if fault := account.Plan(c, trading, participant, s); fault != nil {
		*c = submission.Change{} // or a later, smaller submission would keep all its memory
		return nil, fault
	}
	if fault := a.checkPower(trading, account, c); fault != nil {
		return nil, fault
	}

	periods := c.Periods()
	a.grow(participant, account, c)
	account.Apply(c)
	return periods, nil
}

// checkPower refuses a change to an account that would let the day's sums overflow.
func (a *Accounts) checkPower(trading *schemas.TradingDay, account *submission.Account, c *submission.Change) *schemas.RejectedError {
	if a.power-account.Power()+c.Power() > schemas.MaxDayPower {
		return submission.Reject("quantity", "would take the day's total beyond %s MW", trading.Units.Power(schemas.MaxDayPower))
	}
	return nil
}

// Fit reports whether the standing orders mean the same under other rules as under their
// own, and are still within the zones, nodes and price limits.
func (a *Accounts) Fit(own, other *schemas.TradingDay) bool {
	for _, account := range a.byParticipant {
		if !fits(account, own, other) {
			return false
		}
	}
	return true
}

func fits(account *submission.Account, own, other *schemas.TradingDay) bool {
	sameStart := func(p, q schemas.Period) bool { return p.Start.Equal(q.Start) }
	sameMeaning := other.Units == own.Units && slices.EqualFunc(other.Periods, own.Periods, sameStart)
	return len(account.Orders()) == 0 || sameMeaning && account.Fits(other)
}

// Books returns the orders as they stand, with the borders for all days and the day's own.
// Later submissions do not change them.
func (a *Accounts) Books(trading *schemas.TradingDay, standing, dated schemas.Borders) *Books {
	orders := make(map[string][]*schemas.Order, len(a.byParticipant))
	for participant, account := range a.byParticipant {
		orders[participant] = account.Orders()
	}
	return NewBooks(trading, orders, standing, dated)
}
