package jobs

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// An indicator publishes the prices that open days would have if they closed now.
// It clears only periods that have changed, or the whole day if stores, long orders or
// ramps tie them. Changes that come while it works merge into its next round.
type indicator struct {
	*intake
	wake chan struct{}
	// dirty holds the changed periods of each day. The intake's lock guards it.
	dirty map[schemas.Day]map[int]bool

	// publishing guards shown, and is held while a round's prices go out.
	publishing sync.Mutex
	// shown holds the last body of each period of each open day.
	shown map[schemas.Day]map[int][]byte
	// tied holds the days whose last round cleared them whole. Only run uses it.
	tied map[schemas.Day]bool
}

func newIndicator(in *intake) *indicator {
	return &indicator{
		intake: in, wake: make(chan struct{}, 1),
		dirty: map[schemas.Day]map[int]bool{}, shown: map[schemas.Day]map[int][]byte{}, tied: map[schemas.Day]bool{},
	}
}

// note takes a change. The caller holds the intake's lock.
func (ind *indicator) note(change ledger.Change) {
	day := change.Day
	if !day.Rules.Indicative {
		return
	}
	if ind.dirty[day.Day] == nil {
		ind.dirty[day.Day] = map[int]bool{}
	}
	for _, period := range day.Periods {
		if change.Periods == nil || slices.Contains(change.Periods, period.Number) {
			ind.dirty[day.Day][period.Number] = true
		}
	}
	select {
	case ind.wake <- struct{}{}:
	default:
	}
}

// forget ends a day's indicative prices: none follows once it returns. The caller
// holds the intake's lock.
func (ind *indicator) forget(day schemas.Day) {
	delete(ind.dirty, day)
	ind.publishing.Lock()
	defer ind.publishing.Unlock()
	delete(ind.shown, day)
}

func (ind *indicator) run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ind.wake:
		}
		rounds, held := ind.take()
		for _, r := range rounds {
			if err := ind.show(ctx, r); err != nil {
				return err
			}
		}
		// Copying a very large book holds ingest up, so leave it most of the time.
		if held > time.Millisecond {
			broker.Pause(ctx, 3*held)
		}
	}
}

// A round is one day's work.
type round struct {
	books   *ledger.Books
	periods []int
}

// take returns what has changed, and how long ingest had to wait for that.
func (ind *indicator) take() (rounds []round, held time.Duration) {
	ind.mu.Lock()
	defer ind.mu.Unlock()
	ind.publishing.Lock()
	defer ind.publishing.Unlock()
	began := time.Now()
	for _, day := range slices.Sorted(maps.Keys(ind.dirty)) {
		if books := ind.ledger.Peek(day); books != nil {
			rounds = append(rounds, round{books, slices.Sorted(maps.Keys(ind.dirty[day]))})
			if ind.shown[day] == nil {
				ind.shown[day] = map[int][]byte{}
			}
		}
	}
	clear(ind.dirty)
	maps.DeleteFunc(ind.tied, func(day schemas.Day, _ bool) bool { return ind.shown[day] == nil })
	return rounds, time.Since(began)
}

// prices returns a round's events, and which of their periods have no orders.
func (ind *indicator) prices(ctx context.Context, r round) (events []publish.Event, empty map[int]bool, err error) {
	trading := r.books.Trading
	empty = map[int]bool{}
	dayWide := engine.Indicated(r.books.DayWide())
	tied := len(dayWide) > 0 || r.books.HasRamps()
	if tied || ind.tied[trading.Day] { // when the last tie goes, any period may move
		ind.tied[trading.Day] = tied
		books := r.books.All()
		for i := range books {
			empty[i+1] = len(books[i].Orders) == 0
		}
		for _, order := range dayWide {
			for _, step := range order.Steps {
				for n := range order.Terms.Span {
					empty[int(step.Period)+n] = false
				}
			}
		}
		events, err = engine.IndicativeDay(ctx, &day.Input{Trading: trading, Books: books, DayWide: dayWide})
		return events, empty, err
	}
	for _, period := range r.periods {
		book := r.books.Book(period)
		_, prices, err := engine.Period(ctx, trading, &book, schemas.StageIndicative)
		if err != nil {
			return nil, nil, err
		}
		events = append(events, prices...)
		empty[period] = len(book.Orders) == 0
	}
	return events, empty, nil
}

func (ind *indicator) show(ctx context.Context, r round) error {
	events, empty, err := ind.prices(ctx, r)
	if err != nil {
		return err
	}

	ind.publishing.Lock()
	defer ind.publishing.Unlock()
	shown, open := ind.shown[r.books.Trading.Day]
	if !open {
		return nil
	}
	events = slices.DeleteFunc(events, func(e publish.Event) bool {
		return empty[e.Period] && shown[e.Period] == nil || bytes.Equal(e.Body, shown[e.Period])
	})
	for _, e := range events {
		shown[e.Period] = e.Body
	}
	return ind.publisher.Publish(ctx, events...)
}
