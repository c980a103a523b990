// Package ledger folds a market's log. A [Ledger] answers every entry with a receipt,
// and yields a day's [Books] when its gate closes. The fold is pure: the same log
// gives the same receipts and books.
package ledger

import (
	"errors"
	"maps"
	"slices"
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
	open    map[schemas.Day]*day
	closed  []*closedDay // the last few that were asked about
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
	return &Ledger{subjects: schemas.Subjects(market), recall: recall, open: map[schemas.Day]*day{}}
}

// Apply takes the log's next entry. A bad entry gets a rejection, and changes
// nothing; an error means that recall failed, and the entry was not applied.
func (l *Ledger) Apply(e Entry) (Effect, error) {
	effect := Effect{Receipt: schemas.Receipt{
		Version: schemas.Version, Market: string(l.subjects), Sequence: e.Sequence, Status: schemas.Accepted,
	}}
	// A publisher can put anything in a token, and still gets its receipt.
	tokens := append(l.subjects.Split(e.Subject), "", "", "")
	day := safeToken(tokens[1])
	last := safeToken(tokens[2])
	effect.Receipt.Day = schemas.Day(day)

	var err error
	if tokens[0] == "orders" {
		effect.Subject = l.subjects.Join("private", last, day, string(schemas.TopicReceipt))
		err = l.submit(e, tokens[2], &effect)
	} else {
		effect.Subject = l.subjects.Operator(schemas.Day(day), schemas.Topic(last))
		effect.Control = true
		err = l.control(e, schemas.Topic(last), &effect)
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
	switch {
	case closed != nil:
		err = submission.Reject("day", "%s is closed: the submission came after the gate closure", receipt.Day)
	case d.trading.Late(e.Time):
		err = lateError(d.trading)
	case unreadable != nil:
		err = unreadable
	case len(given) >= maxAnswers:
		err = submission.Reject("submission", "ids already number %d for this participant and day", maxAnswers)
	default:
		effect.Changed, err = d.submit(participant, s, &l.change)
	}
	err = settle(receipt, err)
	if s.ID != "" && len(given) < maxAnswers {
		given[s.ID] = *receipt
	}
	return err
}

func lateError(day *schemas.TradingDay) error {
	return submission.Reject("day", "%s is closed: this came after the gate closure at %s", day.Day, day.Gate.Format(time.RFC3339))
}

// find returns the day as open or as closed, and opens it if it is new. A new day
// whose gate has passed is returned but not kept, since it can take nothing.
func (l *Ledger) find(name schemas.Day, e Entry) (*day, *closedDay, error) {
	if d := l.open[name]; d != nil {
		d.last = e.Sequence
		return d, nil, nil
	}
	if _, err := schemas.ParseDay(string(name)); err != nil {
		return nil, nil, submission.Reject("day", "%v", err)
	}
	if closed, err := l.findClosed(name, e.Sequence); closed != nil || err != nil {
		return nil, closed, err
	}
	if l.rules == nil {
		return nil, nil, submission.Reject("day", "%s is not open: the market has no rules yet", name)
	}
	if ahead := l.rules.MaxDaysAhead; ahead > 0 && name > schemas.DayOf(e.Time.UTC()).Add(min(ahead, maxDaysAhead)) {
		return nil, nil, submission.Reject("day", "%s is not open: max_days_ahead is %d", name, ahead)
	}
	trading, err := l.rules.On(name)
	if err != nil {
		return nil, nil, submission.Reject("day", "%s cannot be traded: %v", name, err)
	}
	trading.Nodes = l.nodes
	d := newDay(trading, l.setup, e.Sequence)
	if !trading.Late(e.Time) {
		l.open[name] = d
	}
	return d, nil, nil
}

// maxDaysAhead keeps the last open day within years of four digits.
const maxDaysAhead = 1_000_000

// Rules returns the rules in force for new days, or nil if there are none yet.
func (l *Ledger) Rules() *schemas.Rules { return l.rules }

// Open returns the open days, in order.
func (l *Ledger) Open() []*schemas.TradingDay {
	var days []*schemas.TradingDay
	for _, name := range slices.Sorted(maps.Keys(l.open)) {
		days = append(days, l.open[name].trading)
	}
	return days
}

// OpenCount returns the number of open days.
func (l *Ledger) OpenCount() int { return len(l.open) }

// Last returns the sequence of the last entry that the ledger's state depends on.
// The entries up to it for the open days and for all days restore that state.
func (l *Ledger) Last() uint64 {
	last := l.setupAt
	for _, d := range l.open {
		last = max(last, d.last)
	}
	return last
}

// Peek returns an open day's books as they stand, or nil. Later entries do not
// change them.
func (l *Ledger) Peek(name schemas.Day) *Books {
	if d := l.open[name]; d != nil {
		return d.books()
	}
	return nil
}
