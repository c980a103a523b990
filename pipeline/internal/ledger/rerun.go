package ledger

import (
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A closed day with failed periods takes corrections of its own borders, and then a rerun. That clears the
// orders that stood at the gate under the setup as it is at the rerun. The ledger knows no results, so an entry
// comes with the verdict on whether its day has failed: see [Entry.Revision]. Nor does it keep closed days,
// so only one that was told to retain the day yields the books of a revision.

// Retain has the ledger keep one day after its closure, so that each rerun of it sets [Effect.Revised].
func (l *Ledger) Retain(name schemas.Day) { l.retained = map[schemas.Day]*day{name: nil} }

// retain keeps a day that has just closed, if that was asked for.
func (l *Ledger) retain(d *day) {
	if _, wanted := l.retained[d.trading.Day]; wanted {
		l.retained[d.trading.Day] = d
	}
}

// corrects reports whether an entry goes into the next revision of a closed day.
func (l *Ledger) corrects(e Entry) bool { return e.Revision > 0 && l.edition > firstEdition }

// correctList takes a failed day's own links, domain or fixed prices, for its next revision.
func (l *Ledger) correctList(e Entry, list submission.List, effect *Effect) error {
	name := effect.Receipt.Day
	trading, err := l.trading(*l.rules, name)
	if err != nil {
		return submission.Reject("day", "%s cannot be traded: %v", name, err)
	}
	borders, err := decodeList(e.Body, list, trading, false)
	if err != nil {
		return err
	}
	if d := l.retained[name]; d != nil {
		list.Copy(&d.borders, borders)
		d.corrections = append(d.corrections, e.Sequence)
	}
	effect.Receipt.Revision = e.Revision
	return nil
}

func (l *Ledger) rerun(e Entry, effect *Effect) error {
	var event schemas.RerunEvent
	if err := submission.DecodeControl(e.Body, &event, &event.Version); err != nil {
		return err
	}
	if err := checkReason(event.Reason); err != nil {
		return err
	}
	name := effect.Receipt.Day
	if _, err := schemas.ParseDay(string(name)); err != nil {
		return submission.Reject("day", "%v", err)
	}
	if !l.corrects(e) {
		return submission.Reject("day", "%s has no results with failed periods, so there is nothing to clear again", name)
	}
	effect.Receipt.Revision = e.Revision
	if d := l.retained[name]; d != nil {
		effect.Revised = l.revise(d, e, event.Reason)
	}
	return nil
}

// revise gives a closed day the market's setup, as far as its orders fit that, and returns its books.
func (l *Ledger) revise(d *day, e Entry, reason string) *Books {
	var offered Effect
	l.offerRules(d, &offered)
	l.offerNetwork(d, &offered)
	d.setup.borders = l.borders
	d.last = e.Sequence
	books := d.books()
	books.Revision = e.Revision
	books.Rerun = &schemas.Rerun{LogSequence: e.Sequence, Reason: reason, Corrections: d.corrections, KeptRules: len(offered.Kept) > 0}
	d.corrections = nil
	return books
}
