package ledger

import (
	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A day is a delivery day whose gate no entry has closed.
type day struct {
	trading *schemas.TradingDay
	setup   setup
	borders schemas.Borders // its own
	last    uint64          // its last entry

	accounts orderbook.Accounts
	answers  map[string]answers
	paces    map[string]Pace
	// broughtBy is the participant against whose max_open_days the day counts.
	broughtBy string
	// gateMoved is set once the operator has chosen the gate, which the rules then no longer do.
	gateMoved bool
	// corrections are the entries that have changed its own borders since it was last cleared.
	corrections []uint64
}

func newDay(trading *schemas.TradingDay, setup setup, first uint64) *day {
	return &day{trading: trading, setup: setup, last: first, answers: map[string]answers{}, paces: map[string]Pace{}}
}

// submit applies the whole submission, or none of it. It works in c.
func (d *day) submit(participant string, s schemas.Submission, c *submission.Change) ([]Change, error) {
	periods, err := d.accounts.Submit(d.trading, participant, s, c)
	if err != nil {
		return nil, err
	}
	return []Change{{d.trading, periods}}, nil
}

// adopt takes other rules if the standing orders fit them, and reports whether it did.
func (d *day) adopt(other *schemas.TradingDay, effect *Effect) bool {
	if !d.accounts.Fit(d.trading, other) {
		effect.Kept = append(effect.Kept, d.trading.Day)
		return false
	}
	if d.gateMoved {
		other.Gate = d.trading.Gate
	}
	d.trading = other
	return true
}

func (d *day) books() *Books {
	return &Books{Books: d.accounts.Books(d.trading, d.setup.borders, d.borders), Sequence: d.last, network: d.setup.network}
}
