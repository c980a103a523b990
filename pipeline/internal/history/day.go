package history

import (
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A Closure is the entry that closed a day, or that had it cleared again.
type Closure struct {
	Sequence uint64
	// Revision is set for a rerun.
	Revision int
	// Hash is the day's running hash there, or empty if that is not known.
	Hash string
}

// ErrNotClosed means that the log, as far as it was read, does not close a day.
var ErrNotClosed = errors.New("the log has no gate closure")

// LoadDay reads a closed day's books from the log, and holds each entry against its receipt.
// Unless it is a rerun, the closure's sequence may also be any later one.
func LoadDay(ctx context.Context, market *broker.Market, amendments *Amendments, day schemas.Day, closure Closure) (*ledger.Books, error) {
	if closure.Revision > 0 {
		return loadRevision(ctx, market, amendments, day, closure)
	}
	journal, err := market.State(ctx, broker.Journal, "")
	if err != nil {
		return nil, err
	}
	// Up to its closure, nothing about a day has to be recalled.
	fold := NewFold(market, amendments, func(string) ([]schemas.Receipt, error) { return nil, nil })
	var last *Step
	span := Span{Until: closure.Sequence, Partial: true, Days: []schemas.Day{day}, JournalUntil: journal.LastSeq}
	err = fold.Read(ctx, span, func(step *Step) error {
		if step.Closed == nil {
			return nil
		}
		last = step
		return broker.ErrStop
	})
	switch {
	case err != nil:
		return nil, err
	case last == nil:
		return nil, fmt.Errorf("%w for %s", ErrNotClosed, day)
	}
	return last.Closed, CheckHash(day, last.Hash, closure.Hash)
}

// Days returns the days in the subjects of a stream that match a filter, whose second token is the wildcard.
// The broker answers from its index, and reads no message.
func Days(ctx context.Context, market *broker.Market, s broker.Stream, filter string) (map[schemas.Day]bool, error) {
	state, err := market.State(ctx, s, filter)
	days := map[schemas.Day]bool{}
	for subject := range state.Subjects {
		if day, err := schemas.ParseDay(market.Subjects.Split(subject)[1]); err == nil {
			days[day] = true
		}
	}
	return days, err
}

// Summarised returns the days that have a summary.
func Summarised(ctx context.Context, market *broker.Market) (map[schemas.Day]bool, error) {
	return Days(ctx, market, broker.Results, market.Subjects.Result("*", schemas.StageFinal, schemas.TopicDay, 0))
}

// Glance looks for damage that shows in the broker's own counts, and so reads no finished day.
func Glance(ctx context.Context, market *broker.Market, amendments *Amendments, ends Ends) error {
	switch {
	case market.Disposable():
		return nil
	case ends.Log < ends.Answered:
		return fmt.Errorf("%w: the log ends at entry %d, and the journal has answered %d", ErrDamaged, ends.Log, ends.Answered)
	case ends.logHoles > uint64(len(amendments.lost)):
		return fmt.Errorf("%w: the log lacks %d entries", ErrDamaged, ends.logHoles)
	case ends.journalHoles > 0:
		return fmt.Errorf("%w: the journal lacks %d messages", ErrDamaged, ends.journalHoles)
	}
	summarised, err := Summarised(ctx, market)
	if err != nil || len(summarised) == 0 {
		return err
	}
	closed, err := Days(ctx, market, broker.Log, market.Subjects.Control("*", schemas.TopicClose))
	if err != nil {
		return err
	}
	for _, r := range amendments.restored {
		delete(summarised, closedBy(market.Subjects, r.Subject))
	}
	for day := range summarised {
		if !closed[day] {
			return fmt.Errorf("%w: %s has a summary, and the log lacks its gate closure", ErrDamaged, day)
		}
	}
	return nil
}

// closedBy returns the day of a close event with this subject, or nothing for another event.
func closedBy(subjects schemas.Subjects, subject string) schemas.Day {
	day := schemas.Day(append(subjects.Split(subject), "", "")[1])
	if subject != subjects.Control(day, schemas.TopicClose) {
		return ""
	}
	return day
}
