package jobs

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Verdict is how a stored day compares with its recomputation from the log.
type Verdict struct {
	// Identical counts the results with the same bytes. Equivalent counts those that
	// say the same in other bytes, as after an upgrade, or are another optimum.
	Identical, Equivalent int
	// Differences describes the rest.
	Differences []string
	// Engines lists the versions that wrote the stored results.
	Engines []string
}

// Verify recomputes a finished day from the log alone, and compares every stored
// result with that. It writes nothing.
func Verify(ctx context.Context, conn *nats.Conn, id string, day schemas.Day) (*Verdict, error) {
	stored, err := storedResults(ctx, conn, id, day)
	if err != nil {
		return nil, err
	}
	market, err := broker.Attach(conn, id)
	if err != nil {
		return nil, err
	}
	closure, err := market.Last(ctx, broker.Log, market.Subjects.Control(day, schemas.TopicClose))
	if err != nil {
		return nil, err
	}
	if closure == nil {
		return &Verdict{Differences: []string{"the log has no gate closure"}}, nil
	}
	books, err := loadDay(ctx, market, day, closure.Sequence)
	if err != nil {
		return nil, err
	}
	return judge(ctx, id, books, stored)
}

// storedResults returns a day's results by subject, but for the indicative ones.
func storedResults(ctx context.Context, conn *nats.Conn, id string, day schemas.Day) (map[string]*publish.Event, error) {
	reader, err := publish.NewReader(conn, id)
	if err != nil {
		return nil, err
	}
	if _, err := reader.Get(ctx, day, schemas.StageFinal, schemas.TopicDay, 0); err != nil {
		return nil, fmt.Errorf("%s is not finished: %w", day, err)
	}
	public, err := reader.Public(ctx, day)
	if err != nil {
		return nil, err
	}
	private, err := reader.AllPrivate(ctx, day)
	stored := map[string]*publish.Event{}
	events := append(public, private...)
	slices.SortFunc(events, func(a, b publish.Event) int { return cmp.Compare(a.Sequence, b.Sequence) }) // a subject's last counts
	for _, e := range events {
		if e.Stage != schemas.StageIndicative {
			stored[e.Subject(id)] = &e
		}
	}
	return stored, err
}

// recompute does all that the workers do for a day.
func recompute(ctx context.Context, books *ledger.Books, a *audit) error {
	day := &engine.Day{}
	day.Trading = books.Trading
	day.Books = books.All()
	day.DayWide = books.DayWide()
	for i := range day.Books {
		cleared, events, err := engine.Period(ctx, day.Trading, &day.Books[i], engine.FirstStage(day.NeedsOptimiser()))
		if err != nil {
			return err
		}
		if err := a.emit(events...); err != nil {
			return err
		}
		day.Cleared = append(day.Cleared, cleared)
	}
	summary, err := day.Finish(ctx, a.emit)
	if err != nil {
		return err
	}
	if network := books.Network(); network != "" {
		if err := a.recomputeNodal(ctx, day.Trading, day.Books, network, summary); err != nil {
			return err
		}
	}
	return a.emit(engine.SummaryEvent(summary))
}
