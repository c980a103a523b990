package ledger

import (
	"time"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// act returns what applies one of the operator's acts on a day, or nil if the topic is none in the log's edition.
func (l *Ledger) act(topic schemas.Topic) func(Entry, *Effect) error {
	switch {
	case l.edition == firstEdition:
		return nil
	case topic == schemas.TopicGate:
		return l.setGate
	case topic == schemas.TopicWithdraw:
		return l.withdraw
	case topic == schemas.TopicRerun:
		return l.rerun
	}
	return nil
}

func checkReason(reason string) error {
	if len(reason) > schemas.MaxReasonBytes {
		return submission.Reject("reason", "has %d bytes, and may have %d", len(reason), schemas.MaxReasonBytes)
	}
	return nil
}

// findBeforeGate is [Ledger.find] for an entry that must come before the gate, and that the rejection names.
func (l *Ledger) findBeforeGate(name schemas.Day, e Entry, what string) (*day, error) {
	d, _, err := l.find(name, e)
	switch {
	case err != nil:
		return nil, err
	case d == nil:
		return nil, submission.Reject("day", "%s is closed: the %s came after the gate closure", name, what)
	case d.trading.Late(e.Time):
		return nil, lateError(d.trading)
	}
	return d, nil
}

// setGate gives a day a gate of its own, which later rules leave alone.
func (l *Ledger) setGate(e Entry, effect *Effect) error {
	var event schemas.GateEvent
	if err := submission.DecodeControl(e.Body, &event, &event.Version); err != nil {
		return err
	}
	if err := checkReason(event.Reason); err != nil {
		return err
	}
	d, err := l.findBeforeGate(effect.Receipt.Day, e, "new gate")
	if err != nil {
		return err
	}
	const lastYear = 9999 // that JSON can write
	closes := event.At.In(d.trading.Periods[0].Start.Location())
	switch {
	case event.At.IsZero():
		return submission.Reject("at", "is missing: give the time of the new gate")
	case !closes.After(e.Time):
		return submission.Reject("at", "%s has passed: to end trading now, close the day", closes.Format(time.RFC3339))
	case closes.Year() > lastYear:
		return submission.Reject("at", "is beyond the year %d", lastYear)
	}
	trading := *d.trading
	trading.Gate = closes
	d.trading = &trading
	d.gateMoved = true
	l.keepOpen(d, "")
	effect.Gate = &schemas.Gate{
		Version: schemas.Version, Market: string(l.subjects), Day: trading.Day, Closes: closes, Reason: event.Reason, LogSequence: e.Sequence,
	}
	return nil
}

// withdraw removes a participant's orders, as a submission of its own would.
func (l *Ledger) withdraw(e Entry, effect *Effect) error {
	var event schemas.WithdrawEvent
	if err := submission.DecodeControl(e.Body, &event, &event.Version); err != nil {
		return err
	}
	if err := checkWithdrawal(event.Withdrawal); err != nil {
		return err
	}
	d, err := l.findBeforeGate(effect.Receipt.Day, e, "withdrawal")
	if err != nil {
		return err
	}
	if len(d.accounts.Orders(event.Participant)) == 0 { // most likely a misspelt name
		return submission.Reject("participant", "%s has no standing orders for %s", event.Participant, d.trading.Day)
	}
	effect.Changed, err = d.submit(event.Participant, schemas.Submission{Cancel: event.Orders, Replace: event.All}, &l.change)
	if err != nil {
		return err
	}
	effect.Receipt.Withdrawal = &event.Withdrawal
	return nil
}

// maxWithdrawn bounds the ids of one withdrawal, so that its receipts, which repeat them, fit in any broker's message.
const maxWithdrawn = 40

func checkWithdrawal(w schemas.Withdrawal) error {
	if err := schemas.CheckName(w.Participant); err != nil {
		return submission.Reject("participant", "%v", err)
	}
	switch {
	case w.All == (len(w.Orders) > 0):
		return submission.Reject("orders", "must list the ids to withdraw, or else all must be true")
	case len(w.Orders) > maxWithdrawn:
		return submission.Reject("orders", "number %d: withdraw at most %d at a time, or all", len(w.Orders), maxWithdrawn)
	}
	return checkReason(w.Reason)
}

// Overview returns the open days in order, with the size of their books.
func (l *Ledger) Overview() []schemas.OpenDay {
	days := []schemas.OpenDay{}
	for _, name := range l.open.names() {
		d := l.open.days[name]
		participants, orders := d.accounts.Standing()
		days = append(days, schemas.OpenDay{
			Day: name, Closes: d.trading.Gate, Moved: d.gateMoved, Participants: participants, Orders: orders, Steps: d.accounts.Size().Steps,
		})
	}
	return days
}
