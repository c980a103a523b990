package ledger

import (
	"maps"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A day is opened by the first entry for it that is accepted. Until then the ledger holds at most the
// answers to its rejected submissions, since a repeated id gets its first answer. Both kinds of day cost
// memory and are read again at each start, so max_open_days bounds each kind.

const (
	// fieldOpenDays marks the only rejection that depends on other days' entries.
	fieldOpenDays = "max_open_days"
	// marketShares is how many times max_open_days all participants together may hold.
	marketShares = 5
	// nearDays is how many days after the present one are never refused, so that nobody can crowd out trading.
	nearDays = 14
)

// A daySet holds days, and counts how many of them each participant has brought in.
type daySet struct {
	days    map[schemas.Day]*day
	brought map[string]int
}

func newDaySet() daySet { return daySet{days: map[schemas.Day]*day{}, brought: map[string]int{}} }

// add takes a day that the set lacks. The operator's name is empty.
func (s *daySet) add(d *day, participant string) {
	d.broughtBy = participant
	s.days[d.trading.Day] = d
	s.brought[participant]++
}

func (s *daySet) remove(name schemas.Day) {
	d := s.days[name]
	if d == nil {
		return
	}
	delete(s.days, name)
	s.brought[d.broughtBy]--
	if s.brought[d.broughtBy] == 0 {
		delete(s.brought, d.broughtBy)
	}
}

func (s *daySet) names() []schemas.Day { return slices.Sorted(maps.Keys(s.days)) }

// find returns the day as open or as closed. A day that is neither is made for this entry, and not kept.
func (l *Ledger) find(name schemas.Day, e Entry) (*day, *closedDay, error) {
	if d := l.open.days[name]; d != nil {
		d.last = e.Sequence
		return d, nil, nil
	}
	if _, err := schemas.ParseDay(string(name)); err != nil {
		return nil, nil, submission.Reject("day", "%v", err)
	}
	if closed, err := l.findClosed(name, e.Sequence); closed != nil || err != nil {
		return nil, closed, err
	}
	trading, err := l.newTrading(name, e.Time)
	if err != nil {
		return nil, nil, err
	}
	d := newDay(trading, l.setup, e.Sequence)
	if tried := l.tried.days[name]; tried != nil {
		tried.last = e.Sequence
		d.answers = tried.answers
	}
	if l.edition == firstEdition && !trading.Late(e.Time) {
		l.keepOpen(d, "")
	}
	return d, nil, nil
}

// newTrading returns a day as it would be opened at some time, or the reason why it would not.
func (l *Ledger) newTrading(name schemas.Day, at time.Time) (*schemas.TradingDay, error) {
	if l.rules == nil {
		return nil, submission.Reject("day", "%s is not open: the market has no rules yet", name)
	}
	if ahead := l.rules.MaxDaysAhead; ahead > 0 && name > schemas.DayOf(at.UTC()).Add(min(ahead, maxDaysAhead)) {
		return nil, submission.Reject("day", "%s is not open: max_days_ahead is %d", name, ahead)
	}
	trading, err := l.trading(*l.rules, name)
	if err != nil {
		return nil, submission.Reject("day", "%s cannot be traded: %v", name, err)
	}
	trading.Nodes = l.nodes
	return trading, nil
}

// maxDaysAhead keeps the last open day within years of four digits.
const maxDaysAhead = 1_000_000

// keepOpen opens a day, unless it is open.
func (l *Ledger) keepOpen(d *day, participant string) {
	if l.open.days[d.trading.Day] == nil {
		l.tried.remove(d.trading.Day)
		l.open.add(d, participant)
	}
}

// hold keeps as much of a day that is not open as a judged submission needs: all of it, its answers, or nothing.
// It returns the verdict, or else a rejection for want of room.
func (l *Ledger) hold(d *day, e Entry, receipt *schemas.Receipt, verdict error) error {
	name := d.trading.Day
	switch {
	case l.open.days[name] != nil || limited(e.Refusal, fieldOpenDays):
	case verdict == nil:
		if fault := l.checkRoom(&l.open, "open days", e, receipt); fault != nil {
			return fault
		}
		l.keepOpen(d, receipt.Participant)
	case receipt.Submission != "" && l.tried.days[name] == nil:
		if fault := l.checkRoom(&l.tried, "days with only rejected submissions", e, receipt); fault != nil {
			return fault
		}
		l.tried.add(d, receipt.Participant)
	}
	return verdict
}

// checkRoom rejects a submission that would bring one day too many into a set.
func (l *Ledger) checkRoom(set *daySet, kind string, e Entry, receipt *schemas.Receipt) *schemas.RejectedError {
	most := l.rules.MaxOpenDays
	today := schemas.DayOf(e.Time.UTC())
	switch {
	case most == 0 || receipt.Day >= today && receipt.Day <= today.Add(nearDays):
		return nil
	case set.brought[receipt.Participant] >= most:
		return submission.Reject(fieldOpenDays, "is %d, and this participant has as many %s: %s is not opened", most, kind, receipt.Day)
	case len(set.days)/marketShares >= most:
		return submission.Reject(fieldOpenDays, "is %d, and the market has %d times as many %s: %s is not opened",
			most, marketShares, kind, receipt.Day)
	}
	return nil
}

// Open returns the open days, in order.
func (l *Ledger) Open() []*schemas.TradingDay {
	var days []*schemas.TradingDay
	for _, name := range l.open.names() {
		days = append(days, l.open.days[name].trading)
	}
	return days
}

// IsOpen reports whether a day is open.
func (l *Ledger) IsOpen(name schemas.Day) bool { return l.open.days[name] != nil }

// OpenCount returns the number of open days.
func (l *Ledger) OpenCount() int { return len(l.open.days) }

// Tried returns the days that are not open, but have answers to remember, in order.
func (l *Ledger) Tried() []schemas.Day { return l.tried.names() }

// Last returns the sequence of the last entry that the ledger's state depends on. The entries
// up to it for the open days, the tried days and all days restore that state.
func (l *Ledger) Last() uint64 {
	last := l.setupAt
	for _, set := range []daySet{l.open, l.tried} {
		for _, d := range set.days {
			last = max(last, d.last)
		}
	}
	return last
}
