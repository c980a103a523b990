package history

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// ErrAmended means that the log has a newer amendment than a fold began with, which must then begin again.
var ErrAmended = errors.New("the log has been amended")

// A Fold is a ledger that takes only what the journal vouches for, or has not answered yet.
type Fold struct {
	Ledger *ledger.Ledger
	// Hashes holds the running hash of the accepted entries of each open day, and of those for all days.
	Hashes map[schemas.Day]string
	// Flaws lists the servers whose copies were damaged, and were done without.
	Flaws []broker.Flaw
	// Vet, if set, adds to an entry that has no receipt yet what the ledger cannot know: see [ledger.Entry].
	Vet func(*ledger.Entry) error

	market     *broker.Market
	amendments *Amendments
}

// NewFold returns the fold of an empty log.
func NewFold(market *broker.Market, amendments *Amendments, recall ledger.Recall) *Fold {
	return &Fold{Ledger: ledger.New(string(market.Subjects), recall), Hashes: map[schemas.Day]string{}, market: market, amendments: amendments}
}

// A Step is what one sequence did. Its subject is empty if the entry is lost with its receipt.
type Step struct {
	ledger.Effect
	Sequence uint64
	Time     time.Time
	Mark     Mark
	// Hash is set if the step closed a day. It is the running hash of all that the day's books depend on.
	Hash string
	// Amends is set for an amendment, and Notices are then what it has to tell.
	Amends  bool
	Notices []Notice
}

// Read applies what is stored of a span, and visits each step. Visit may return [broker.ErrStop].
func (f *Fold) Read(ctx context.Context, span Span, visit func(*Step) error) error {
	if f.market.Disposable() { // which keeps only each subject's last receipt
		span.JournalUntil = 0
		span.Answered = 0
	}
	w, err := startWalk(ctx, f.market, f.amendments, span)
	if err != nil {
		return err
	}
	defer func() { f.Flaws = append(f.Flaws, w.close()...) }()
	for {
		p, err := w.next(ctx)
		if err != nil {
			return err
		}
		if p == nil {
			return w.checkJournal(ctx)
		}
		if !w.concerns(f.dayOf(p)) {
			continue
		}
		step, err := f.apply(p)
		if err == nil && p.witness == nil && p.sequence <= span.Answered && !f.amendments.Covers(p.sequence) {
			err = fmt.Errorf("%w: the journal lacks the receipt for log entry %d", ErrDamaged, p.sequence)
		}
		if err == nil {
			err = visit(step)
		}
		if errors.Is(err, broker.ErrStop) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// Take applies an entry that has just been stored.
func (f *Fold) Take(e *ledger.Entry) (*Step, error) {
	return f.apply(&place{sequence: e.Sequence, entry: e, mark: markOf(e)})
}

// dayOf returns the day that a place is for, as far as that is known.
func (f *Fold) dayOf(p *place) schemas.Day {
	loss := f.amendments.lost[lossKey{sequence: p.sequence}]
	found, restored := f.amendments.restored[p.sequence]
	switch {
	case restored:
		return f.dayIn(found.Subject)
	case loss != nil:
		return loss.Day
	case p.witness != nil:
		return p.witness.Receipt.Day
	case p.entry != nil:
		return f.dayIn(p.entry.Subject)
	}
	return schemas.AllDays
}

// dayIn returns the day in the subject of an entry.
func (f *Fold) dayIn(subject string) schemas.Day {
	return schemas.Day(append(f.market.Subjects.Split(subject), "", "")[1])
}

// apply takes the next place. If that is a new loss, it returns a [lossError].
func (f *Fold) apply(p *place) (*Step, error) {
	if loss := f.amendments.lost[lossKey{sequence: p.sequence}]; loss != nil {
		return f.applyLost(loss)
	}
	if p.entry == nil {
		return nil, lossError{lossAt(p, "is missing")}
	}
	if p.witness != nil && p.witness.accepts(p.sequence) && isLost(p.entry.Body) {
		return nil, lossError{lossAt(p, "has lost its body")}
	}
	if p.witness != nil && !p.witness.vouches(f.market.Subjects, p.entry, p.mark) {
		return nil, lossError{f.displaced(p)}
	}
	// A rejection stands, even if this release, or a book that has been mended, would accept the entry.
	p.entry.Refusal = f.amendments.refused[p.sequence]
	if p.witness != nil {
		p.entry.Refusal = p.witness.refusal(p.sequence)
		p.entry.Revision = p.witness.Receipt.Revision
	} else if f.Vet != nil && p.entry.Refusal == nil {
		if err := f.Vet(p.entry); err != nil {
			return nil, err
		}
	}
	step, err := f.applyEntry(p.entry, p.mark)
	if err != nil || p.witness == nil || !p.witness.accepts(p.sequence) || step.Receipt.Rejection == nil {
		return step, err
	}
	// Where an earlier loss is the cause, restoring that mends this too.
	if f.amendments.Withholds(step.Receipt.Day, p.sequence) {
		return step, nil
	}
	return nil, lossError{lossAt(p, causeInapplicable)}
}

// causeInapplicable is that of an entry that is there, such as one that cancels an order whose loss was accepted.
const causeInapplicable = "was accepted, and cannot be applied now"

func lossAt(p *place, cause string) *Loss {
	loss := &Loss{Sequence: p.sequence, Day: schemas.AllDays, Cause: cause, Witness: p.witness}
	if p.witness != nil {
		loss.Day = p.witness.Receipt.Day
	}
	return loss
}

// displaced returns the loss of an entry in whose place the log has something else.
func (f *Fold) displaced(p *place) *Loss {
	switch {
	case p.entry.Subject == f.market.Subjects.Control(schemas.AllDays, topicVoid):
		return lossAt(p, "is missing")
	case p.witness.Mark != "" && p.entry.Time.Equal(p.witness.Mark.stored()):
		return lossAt(p, "is damaged")
	}
	loss := lossAt(p, "is missing, and another entry has its sequence")
	subject, receipt := ledger.Address(f.market.Subjects, p.entry)
	loss.Intruder = rejection(subject, receipt, "a damaged log gave this the sequence of an earlier entry: send it again")
	return loss
}

// applyLost applies the entry that was found again, or else only repeats its receipt.
func (f *Fold) applyLost(loss *Loss) (*Step, error) {
	if r, ok := f.amendments.restored[loss.Sequence]; ok {
		return f.applyRestored(loss, r)
	}
	// Only a rerun's reason is given up: its receipt has promised a revision, and no other rerun is taken before that.
	if _, waived := f.amendments.waived[lossKey{sequence: loss.Sequence}]; waived && loss.topic() == schemas.TopicRerun {
		return f.applyRestored(loss, loss.standIn([]byte("{}")))
	}
	step := &Step{Sequence: loss.Sequence}
	if w := loss.Witness; w != nil {
		step.Effect = ledger.Effect{Receipt: w.Receipt, Subject: w.Subject, Control: loss.topic() != ""}
		step.Time = w.Time
		step.Mark = w.Mark
	}
	return step, nil
}

func (f *Fold) applyRestored(loss *Loss, r restored) (*Step, error) {
	e := &ledger.Entry{Sequence: r.Sequence, Time: r.Time, Subject: r.Subject, Body: r.Body}
	if loss.Witness != nil {
		e.Revision = loss.Witness.Receipt.Revision
	}
	step, err := f.applyEntry(e, markOf(e))
	if err != nil || loss.Witness == nil || step.Receipt.Rejection == nil {
		return step, err
	}
	if f.amendments.Withholds(loss.Day, loss.Sequence) || f.amendments.lost[keyOf(0, loss.Day)] != nil {
		return step, nil
	}
	return nil, lossError{&Loss{Day: loss.Day, Cause: fmt.Sprintf("the restored entry %d %s", loss.Sequence, causeInapplicable)}}
}

func (f *Fold) applyEntry(e *ledger.Entry, mark Mark) (step *Step, err error) {
	step = &Step{Sequence: e.Sequence, Time: e.Time, Mark: mark}
	if topic := f.ownTopic(e.Subject); topic != "" {
		return step, f.applyOwn(e, topic, step)
	}
	step.Effect, err = f.Ledger.Apply(*e)
	if err == nil {
		f.hash(step)
	}
	return step, err
}

// ownTopic returns the topic of an event that concerns the log itself, or nothing.
func (f *Fold) ownTopic(subject string) schemas.Topic {
	const tokens = 3
	split := f.market.Subjects.Split(subject)
	if len(split) != tokens || split[0] != "control" || split[1] != string(schemas.AllDays) {
		return ""
	}
	if topic := schemas.Topic(split[2]); slices.Contains([]schemas.Topic{topicVoid, topicAmend}, topic) {
		return topic
	}
	return ""
}

func (f *Fold) applyOwn(e *ledger.Entry, topic schemas.Topic, step *Step) error {
	step.Subject, step.Receipt = ledger.Address(f.market.Subjects, e)
	step.Control = true
	if topic == topicVoid {
		return nil
	}
	if e.Sequence > f.amendments.Last {
		return ErrAmended
	}
	step.Amends = true
	step.Notices = f.amendments.notices[e.Sequence]
	if _, err := parseAmendment(e.Body); err != nil {
		step.Receipt = rejection(step.Subject, step.Receipt, fmt.Sprintf("this is not an amendment: %.200v", err)).Receipt
	}
	return nil
}

// hash adds a step to the running hash of its day, if the books at its gate depend on it.
func (f *Fold) hash(step *Step) {
	day := step.Receipt.Day
	if step.Receipt.Rejection != nil || step.Receipt.Sequence != step.Sequence || step.Scenario || step.Receipt.Revision > 0 {
		return
	}
	if step.Closed != nil {
		step.Hash = extend(f.Hashes[day], f.Hashes[schemas.AllDays])
		delete(f.Hashes, day)
	} else if !step.Control || step.Subject != f.market.Subjects.Operator(day, schemas.TopicClose) {
		f.Hashes[day] = extend(f.Hashes[day], string(step.Mark))
	}
}

// CheckHash compares a day's running hash with the one that a checkpoint has, if any.
func CheckHash(day schemas.Day, got, want string) error {
	if want == "" || got == want {
		return nil
	}
	return lossError{&Loss{Day: day, Cause: "those that are left do not match the checkpoint's running hash"}}
}
