package jobs

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Verdict is how a stored day compares with its recomputation from the log.
type Verdict struct {
	Day schemas.Day
	// Revision is the day's latest. The counts are of all revisions together.
	Revision int
	// Digest is that of the latest stored summary.
	Digest string
	// Identical counts the results with the same bytes. Equivalent counts those that
	// say the same in other bytes, as after an upgrade, or are another optimum.
	Identical, Equivalent int
	// Differences describes the rest.
	Differences []string
	// Engines lists the versions that wrote the stored results.
	Engines []string
	// Gain is set if an earlier engine has stored another valid result. It is how much more
	// welfare this one finds.
	Gain schemas.Decimal
	// Skipped says why nothing was compared, where that is no fault.
	Skipped string

	// missing holds the recomputed results that are not stored, or cannot be read.
	missing []publish.Event
	flaws   []broker.Flaw
}

// Verify recomputes a finished day from the log, and compares every stored result with that.
// It returns nil if the day is not finished. It writes nothing.
func Verify(ctx context.Context, conn *nats.Conn, id string, day schemas.Day) (*Verdict, error) {
	market, err := broker.Attach(conn, id)
	if err != nil {
		return nil, err
	}
	if err := checkPresent(ctx, market); err != nil {
		return nil, err
	}
	summarised, err := history.Summarised(ctx, market)
	if err != nil || !summarised[day] {
		return nil, err
	}
	log, err := market.State(ctx, broker.Log, "")
	if err != nil {
		return nil, err
	}
	amendments, err := history.LoadAmendments(ctx, market)
	if err != nil {
		return nil, err
	}
	return verifyDay(ctx, market, amendments, day, history.Closure{Sequence: log.LastSeq})
}

// verifyDay is [Verify] for a day that is known to have been finished. The closure's sequence may be a later one.
func verifyDay(ctx context.Context, m *broker.Market, a *history.Amendments, day schemas.Day, closure history.Closure) (*Verdict, error) {
	verdict, err := verifyRevision(ctx, m, a, day, closure)
	if err != nil {
		return nil, err
	}
	return verdict, verifyReruns(ctx, m, a, verdict)
}

// verifyRevision verifies the results of one closure or rerun.
func verifyRevision(
	ctx context.Context, m *broker.Market, a *history.Amendments, day schemas.Day, closure history.Closure,
) (*Verdict, error) {
	stored, err := readStoredDay(ctx, m, day, closure.Revision)
	if err != nil {
		return nil, err
	}
	summary := &schemas.Summary{}
	if event := stored.events[m.Subjects.Result(day, schemas.StageFinal, schemas.TopicDay, 0)]; event != nil {
		if summary, err = event.Summary(); err != nil {
			return nil, err
		}
	}
	books, err := history.LoadDay(ctx, m, a, day, closure)
	if books != nil {
		closure.Sequence = books.Sequence
	}
	verdict := &Verdict{}
	switch {
	case a.Withholds(day, closure.Sequence):
		verdict.Differences = []string{"the log has lost entries on which the day depends"}
	case a.Forgone(day, closure):
		verdict.Skipped = "it cleared with entries whose loss was accepted later"
	case errors.Is(err, history.ErrDamaged) || errors.Is(err, history.ErrNotClosed):
		verdict.Differences = []string{err.Error()}
	case err != nil:
		return nil, err
	case summary.Withheld != "":
		verdict.Skipped = "its log has been repaired, and serve has yet to clear it"
	default:
		if verdict, err = judge(ctx, string(m.Subjects), books, a.Without(day, closure.Revision), stored.events); err != nil {
			return nil, err
		}
	}
	verdict.Day = day
	verdict.flaws = stored.flaws
	verdict.Digest = summary.Digest
	return verdict, nil
}

// recompute does all that the workers do for a day.
func recompute(ctx context.Context, books *ledger.Books, lost []uint64, a *audit) error {
	day := &engine.Day{}
	day.Trading = books.Trading
	day.Books = books.All()
	day.DayWide = books.DayWide()
	for i := range day.Books {
		cleared, err := a.clearPeriod(ctx, day, &day.Books[i])
		if err != nil {
			return err
		}
		day.Cleared = append(day.Cleared, cleared)
	}
	summary, err := a.finish(ctx, day)
	if err != nil {
		return err
	}
	a.summary = summary
	summary.LostSequences = lost
	summary.Revision = books.Revision
	summary.Rerun = books.Rerun
	if network := books.Network(); network != "" {
		if err := a.recomputeNodal(ctx, day.Trading, day.Books, network, summary); err != nil {
			return err
		}
	}
	return a.emit(engine.SummaryEvent(summary))
}
