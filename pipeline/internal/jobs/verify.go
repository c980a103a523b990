package jobs

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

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
	// say the same in other bytes, as after an upgrade.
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

	v := &Verdict{}
	var mu sync.Mutex
	err = recompute(ctx, books, func(events ...publish.Event) error {
		mu.Lock()
		defer mu.Unlock()
		for i := range events {
			subject := events[i].Subject(id)
			v.compare(subject, stored[subject], &events[i])
			delete(stored, subject)
		}
		return nil
	})
	for subject := range maps.Keys(stored) {
		v.Differences = append(v.Differences, subject+" is stored, but does not follow from the log")
	}
	slices.Sort(v.Differences)
	slices.Sort(v.Engines)
	return v, err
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
	for _, e := range append(public, private...) {
		if e.Stage != schemas.StageIndicative {
			stored[e.Subject(id)] = &e
		}
	}
	return stored, err
}

func (v *Verdict) compare(subject string, stored, fresh *publish.Event) {
	if stored == nil {
		v.Differences = append(v.Differences, subject+" is missing")
		return
	}
	if !slices.Contains(v.Engines, stored.Engine) {
		v.Engines = append(v.Engines, stored.Engine)
	}
	if slices.Equal(stored.Body, fresh.Body) {
		v.Identical++
	} else if difference := differ(stored, fresh); difference != "" {
		v.Differences = append(v.Differences, subject+": "+difference)
	} else {
		v.Equivalent++
	}
}

// recompute does all that the workers do for a day.
func recompute(ctx context.Context, books *ledger.Books, emit engine.Emit) error {
	day := &engine.Day{Trading: books.Trading, DayWide: books.DayWide()}
	for _, period := range books.Trading.Periods {
		book := books.Book(period.Number)
		cleared, events, err := engine.Period(ctx, books.Trading, &book, engine.FirstStage(day.DayWide))
		if err != nil {
			return err
		}
		if err := emit(events...); err != nil {
			return err
		}
		day.Books = append(day.Books, book)
		day.Cleared = append(day.Cleared, cleared)
	}
	summary, err := day.Finish(ctx, emit)
	if err != nil {
		return err
	}
	if network := books.Network(); network != "" {
		if err := recomputeNodal(ctx, day, network, summary, emit); err != nil {
			return err
		}
	}
	return emit(engine.SummaryEvent(summary))
}

func recomputeNodal(ctx context.Context, day *engine.Day, network string, summary *schemas.Summary, emit engine.Emit) error {
	var runs []engine.NodalCleared
	for _, periods := range engine.NodalRuns(day.Trading) {
		run, events, err := engine.NodalRun(ctx, day.Trading, network, day.Books[periods[0]-1:][:len(periods)], "")
		if err != nil {
			return err
		}
		if err := emit(events...); err != nil {
			return err
		}
		runs = append(runs, run)
	}
	return engine.FinishNodal(day.Trading, runs, summary, emit)
}
