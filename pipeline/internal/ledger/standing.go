package ledger

import (
	"slices"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// Standing returns an open day and a participant's orders for it, which later entries do not
// change. The day is nil if it is not open.
func (l *Ledger) Standing(name schemas.Day, participant string) (*schemas.TradingDay, []*schemas.Order) {
	d := l.open.days[name]
	if d == nil {
		return nil, nil
	}
	return d.trading, slices.Clone(d.accounts.Orders(participant))
}

// Trading returns the day that a submission would be held against at some time, provided that no entry has
// closed it. The error is the rejection that any submission would get. It changes nothing.
func (l *Ledger) Trading(name schemas.Day, at time.Time) (*schemas.TradingDay, error) {
	trading, err := l.tradingOrNew(name, at)
	if err == nil && trading.Late(at) {
		return trading, lateError(trading)
	}
	return trading, err
}

func (l *Ledger) tradingOrNew(name schemas.Day, at time.Time) (*schemas.TradingDay, error) {
	if d := l.open.days[name]; d != nil {
		return d.trading, nil
	}
	return l.newTrading(name, at)
}
