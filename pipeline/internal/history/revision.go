package history

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// Reruns returns the accepted reruns of a day that the journal has, in order.
func Reruns(ctx context.Context, market *broker.Market, day schemas.Day) ([]Closure, error) {
	var reruns []Closure
	subject := market.Subjects.Operator(day, schemas.TopicRerun)
	state, err := market.State(ctx, broker.Journal, subject)
	if err != nil || len(state.Subjects) == 0 {
		return nil, err
	}
	for after := uint64(0); ; {
		msg, err := market.Next(ctx, broker.Journal, subject, after)
		if msg == nil {
			return reruns, err
		}
		var receipt schemas.Receipt
		if json.Unmarshal(msg.Data, &receipt) == nil && receipt.Status == schemas.Accepted && receipt.Revision > 0 {
			reruns = append(reruns, Closure{Sequence: receipt.Sequence, Revision: receipt.Revision})
		}
		after = msg.Sequence
	}
}

// revisionToCome returns the number of a finished day's next revision, or 0 if its latest results have not failed, and so stand.
func revisionToCome(ctx context.Context, market *broker.Market, day schemas.Day) (int, error) {
	for revision := 0; ; revision++ {
		msg, err := market.Summary(ctx, day, revision)
		if msg == nil {
			return revision, err
		}
		var summary schemas.Summary
		if json.Unmarshal(msg.Data, &summary) == nil && !summary.Failed() {
			return 0, nil
		}
	}
}

// loadRevision is [LoadDay] for a rerun. Only its receipt says that a correction counts, so each entry must have one.
func loadRevision(
	ctx context.Context, market *broker.Market, amendments *Amendments, day schemas.Day, rerun Closure,
) (*ledger.Books, error) {
	journal, err := market.State(ctx, broker.Journal, "")
	if err != nil {
		return nil, err
	}
	// Of a closed day, the ledger recalls only the answers to late submissions, on which no book depends.
	fold := NewFold(market, amendments, func(string) ([]schemas.Receipt, error) { return nil, nil })
	fold.Ledger.Retain(day)
	var books *ledger.Books
	span := Span{Until: rerun.Sequence, Partial: true, Days: []schemas.Day{day}, JournalUntil: journal.LastSeq, Answered: rerun.Sequence}
	err = fold.Read(ctx, span, func(step *Step) error {
		if step.Sequence == rerun.Sequence {
			books = step.Revised
		}
		return nil
	})
	if err == nil && books == nil {
		err = fmt.Errorf("%w for %s that entry %d could rerun", ErrNotClosed, day, rerun.Sequence)
	}
	return books, err
}
