package ledger

import (
	"errors"

	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// setStandingCapacities takes the links or the domain for all days.
func (l *Ledger) setStandingCapacities(e Entry, topic schemas.Topic, effect *Effect) error {
	if l.rules == nil {
		return submission.Reject(string(topic), "came before the market's rules")
	}
	trading, err := l.rules.On(schemas.OrdinaryDay)
	if err != nil {
		return submission.Reject("rules", "are wrong: %v", err)
	}
	replace, err := decodeCapacities(e.Body, topic, trading, true)
	if err != nil {
		return err
	}
	replace(&l.capacities)
	l.update(e, effect, func(d *day) bool {
		replace(&d.setup.capacities)
		return true
	})
	return nil
}

// setDatedCapacities takes a day's own links or domain.
func (l *Ledger) setDatedCapacities(e Entry, topic schemas.Topic, effect *Effect) error {
	name := effect.Receipt.Day
	d, _, err := l.find(name, e)
	switch {
	case err != nil:
		return err
	case d == nil:
		return submission.Reject("day", "%s is closed: the %s came after the gate closure", name, topic)
	case d.trading.Late(e.Time):
		return lateError(d.trading)
	}
	replace, err := decodeCapacities(e.Body, topic, d.trading, false)
	if err != nil {
		return err
	}
	replace(&d.capacities)
	effect.Changed = []Change{{Day: d.trading}}
	return nil
}

// decodeCapacities checks an event of links or of a domain. It returns a function that
// puts the event in the place of the last one on its topic.
func decodeCapacities(body []byte, topic schemas.Topic, day *schemas.TradingDay, standing bool) (func(*orderbook.Capacities), error) {
	if topic == schemas.TopicDomain {
		var event schemas.DomainEvent
		if err := decodeControl(body, &event, &event.Version); err != nil {
			return nil, err
		}
		replace := func(c *orderbook.Capacities) { c.Domain = event.Domain }
		return replace, asRejection(submission.ValidateDomain(day, event.Domain, standing))
	}
	var event schemas.LinksEvent
	if err := decodeControl(body, &event, &event.Version); err != nil {
		return nil, err
	}
	replace := func(c *orderbook.Capacities) { c.Links = event.Links }
	return replace, asRejection(submission.ValidateLinks(day, event.Links, standing))
}

func asRejection(err error) error {
	var fault *submission.RowError
	if errors.As(err, &fault) {
		return &schemas.RejectedError{Rejection: fault.Rejection}
	}
	return err
}
