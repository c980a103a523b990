// Package ledger folds a market's log. A [Ledger] answers every entry with a receipt,
// and yields a day's [Books] when its gate closes. The fold is pure: the same log
// gives the same receipts and books.
package ledger

import (
	"cmp"
	"errors"
	"time"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// An Entry is one message of a market's log.
type Entry struct {
	Sequence uint64
	// Time is when the broker stored the message.
	Time    time.Time
	Subject string
	Body    []byte
	// Refusal is the rejection in the entry's stored receipt, if it has one, and stands. A fold of only some of
	// the days could not work it out, and a later release might accept the entry.
	Refusal *schemas.Rejection
	// Revision is set for a rerun, or for a day's own borders, if that day is finished with failed periods.
	// It is the number of the day's next revision.
	Revision int
}

// An Effect is what an entry did.
type Effect struct {
	// Receipt answers the entry, on Subject.
	Receipt schemas.Receipt
	Subject string
	// Control is set for a control event, and not for a submission.
	Control bool
	// Changed lists what the entry changed in days that are still open.
	Changed []Change
	// Closed is set if the entry closed a day.
	Closed *Books
	// Gate is set if the entry moved a day's gate.
	Gate *schemas.Gate
	// Revised is set if the entry has the retained day cleared again.
	Revised *Books
	// Scenario is set if the entry is a scenario to solve.
	Scenario bool
	// Kept lists open days that keep their rules or network, since their orders do
	// not fit the new one.
	Kept []schemas.Day
}

// A Change names periods of an open day whose books have changed.
type Change struct {
	Day *schemas.TradingDay
	// Periods is nil for all of them.
	Periods []int
}

// Recall returns the receipts that were given on a subject. Through it a ledger
// answers for closed days without holding them.
type Recall func(subject string) ([]schemas.Receipt, error)

// A Ledger is the state of a market's open days.
type Ledger struct {
	subjects schemas.Subjects
	recall   Recall
	// The memory of these serves one submission after another.
	parser submission.Parser
	change submission.Change

	setup
	setupAt uint64 // the last entry for all days
	edition int
	// timedSince is when the rules last gained a gate_closure.
	timedSince time.Time

	open   daySet
	tried  daySet       // days that are not open, of which only the answers count
	closed []*closedDay // the last few that were asked about
	// retained holds the closed day whose revisions are wanted, if any.
	retained map[schemas.Day]*day
}

// A setup is what the control events for all days have said.
type setup struct {
	rules   *schemas.Rules
	borders schemas.Borders
	// network is the text of the case, and nodes are its buses.
	network string
	nodes   map[string]int
}

// New returns the ledger of an empty log.
func New(market string, recall Recall) *Ledger {
	return &Ledger{subjects: schemas.Subjects(market), recall: recall, edition: firstEdition, open: newDaySet(), tried: newDaySet()}
}

// Apply takes the log's next entry. A bad entry gets a rejection, and changes
// nothing; an error means that recall failed, and the entry was not applied.
func (l *Ledger) Apply(e Entry) (Effect, error) {
	effect, last := blankEffect(l.subjects, &e)
	var err error
	switch {
	case !effect.Control:
		err = l.submit(e, last, &effect)
	case e.Refusal != nil:
		err = &schemas.RejectedError{Rejection: *e.Refusal}
	default:
		err = l.control(e, schemas.Topic(safeToken(last)), &effect)
	}
	return effect, settle(&effect.Receipt, err)
}

// settle writes a rejection into the receipt, and returns any other error.
func settle(receipt *schemas.Receipt, err error) error {
	var fault *schemas.RejectedError
	if errors.As(err, &fault) {
		receipt.Status = schemas.Rejected
		receipt.Rejection = &fault.Rejection
		return nil
	}
	return err
}

func safeToken(token string) string {
	switch {
	case len(token) > 3*schemas.MaxNameBytes:
		return schemas.Token(token[:schemas.MaxNameBytes])
	case token == "":
		return "_"
	case token == "*" || token == ">":
		return schemas.Token(token)
	}
	return token
}

func (l *Ledger) submit(e Entry, token string, effect *Effect) error {
	receipt := &effect.Receipt
	l.parser.NoReplace = l.edition == firstEdition
	s, unreadable := l.parser.Parse(e.Body)
	if err := schemas.CheckName(s.ID); err != nil && s.ID != "" {
		return submission.Reject("submission", "%v", err)
	}
	receipt.Submission = s.ID
	participant, err := schemas.ParseToken(token)
	if err != nil {
		return submission.Reject("participant", "%v", err)
	}
	receipt.Participant = participant

	d, closed, err := l.find(receipt.Day, e)
	if err != nil {
		return err
	}
	var given answers
	if s.ID != "" {
		if given, err = l.answers(d, closed, participant, effect.Subject); err != nil {
			return err
		}
		if first, ok := given[s.ID]; ok {
			*receipt = first
			return nil
		}
	}
	if closed != nil {
		err = submission.Reject("day", "%s is closed: the submission came after the gate closure", receipt.Day)
	} else {
		effect.Changed, err = l.judge(d, e, receipt, s, cmp.Or(unreadable, given.checkRoom()))
	}
	err = settle(receipt, err)
	if s.ID != "" && len(given) < maxAnswers && final(receipt) {
		given[s.ID] = *receipt
	}
	return err
}

// judge applies a new submission to a day that is not closed, unless it has a fault that is known already.
func (l *Ledger) judge(d *day, e Entry, receipt *schemas.Receipt, s schemas.Submission, fault error) ([]Change, error) {
	if d.trading.Late(e.Time) {
		return nil, lateError(d.trading)
	}
	if err := l.pace(d, receipt.Participant, e); err != nil {
		return nil, err
	}
	if e.Refusal != nil {
		fault = &schemas.RejectedError{Rejection: *e.Refusal}
	}
	var changed []Change
	if fault == nil {
		changed, fault = d.submit(receipt.Participant, s, &l.change)
	}
	if err := l.hold(d, e, receipt, fault); err != nil {
		return nil, err
	}
	return changed, nil
}

func lateError(day *schemas.TradingDay) error {
	return submission.Reject("day", "%s is closed: this came after the gate closure at %s", day.Day, day.Gate.Format(time.RFC3339))
}

// Rules returns the rules in force for new days, or nil if there are none yet.
func (l *Ledger) Rules() *schemas.Rules { return l.rules }

// Peek returns an open day's books as they stand, or nil. Later entries do not
// change them.
func (l *Ledger) Peek(name schemas.Day) *Books {
	if d := l.open.days[name]; d != nil {
		return d.books()
	}
	return nil
}
