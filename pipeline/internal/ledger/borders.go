package ledger

import (
	"errors"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// setStandingList takes the links, the domain or the fixed prices for all days.
func (l *Ledger) setStandingList(e Entry, list submission.List, effect *Effect) error {
	if l.rules == nil {
		return submission.Reject(string(list.Topic()), "came before the market's rules")
	}
	trading, err := l.rules.On(schemas.OrdinaryDay)
	if err != nil {
		return submission.Reject("rules", "are wrong: %v", err)
	}
	borders, err := decodeList(e.Body, list, trading, true)
	if err != nil {
		return err
	}
	list.Copy(&l.borders, borders)
	l.update(e, effect, func(d *day) bool {
		list.Copy(&d.setup.borders, borders)
		return true
	})
	return nil
}

// setDatedList takes a day's own links, domain or fixed prices.
func (l *Ledger) setDatedList(e Entry, list submission.List, effect *Effect) error {
	if l.corrects(e) {
		return l.correctList(e, list, effect)
	}
	d, err := l.findBeforeGate(effect.Receipt.Day, e, string(list.Topic()))
	if err != nil {
		return err
	}
	borders, err := decodeList(e.Body, list, d.trading, false)
	if err != nil {
		return err
	}
	l.keepOpen(d, "")
	list.Copy(&d.borders, borders)
	effect.Changed = []Change{{Day: d.trading}}
	return nil
}

// decodeList returns borders that have only the list in an event, which it checks.
func decodeList(body []byte, list submission.List, day *schemas.TradingDay, standing bool) (schemas.Borders, error) {
	borders, err := list.Decode(body)
	if err != nil {
		return borders, err
	}
	err = list.Validate(day, borders, standing)
	var fault *submission.RowError
	if errors.As(err, &fault) {
		return borders, &schemas.RejectedError{Rejection: fault.Rejection}
	}
	return borders, err
}
