package jobs

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A dispatcher hands closed days to the workers, and again to those that lose them.
type dispatcher struct {
	*Pipeline
	amendments *history.Amendments
	closed     chan *ledger.Books

	mu   sync.Mutex
	days map[schemas.Day]*clearing
	// reruns holds the days that may have a revision without a summary, and how often that was noted.
	reruns map[schemas.Day]int
	// scenarios holds those that are not known to have their result.
	scenarios map[uint64]bool
}

// clearing is a closed day that is not known to have its summary.
type clearing struct {
	closure history.Closure
	// withheld is set once it has been published as failed, for a loss in the log.
	withheld bool
	// waiting is set while the day's books are on their way to the workers.
	waiting bool
}

// watchEvery is how often the dispatcher looks after its days.
const watchEvery = 250 * time.Millisecond

func newDispatcher(p *Pipeline, amendments *history.Amendments, start broker.Checkpoint) *dispatcher {
	d := &dispatcher{
		Pipeline: p, amendments: amendments, closed: make(chan *ledger.Books, 4), days: map[schemas.Day]*clearing{},
		reruns: map[schemas.Day]int{}, scenarios: map[uint64]bool{},
	}
	for day, sequence := range start.Clearing {
		d.watchDay(day, history.Closure{Sequence: sequence, Hash: start.Hashes[day]})
	}
	for _, sequence := range start.Scenarios {
		d.scenarios[sequence] = true
	}
	return d
}

// add takes the step that closed a day. Unless the closure is fresh, an earlier run may have
// dispatched it, so it is only watched. So is a day that has lost an entry.
func (d *dispatcher) add(ctx context.Context, step *history.Step, fresh bool) error {
	books := step.Closed
	day := books.Trading.Day
	waiting := fresh && !d.amendments.Withholds(day, step.Sequence)
	d.mu.Lock()
	d.days[day] = &clearing{closure: history.Closure{Sequence: step.Sequence, Hash: step.Hash}, waiting: waiting}
	d.mu.Unlock()
	if !waiting {
		return nil
	}
	select {
	case d.closed <- books:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// watchDay takes a day that was closed earlier.
func (d *dispatcher) watchDay(day schemas.Day, closure history.Closure) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.days[day] = &clearing{closure: closure}
}

// update changes what is known of a day, if that is still watched.
func (d *dispatcher) update(day schemas.Day, change func(*clearing)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if c := d.days[day]; c != nil {
		change(c)
	}
}

// busyDays counts the days that are on their way to a summary.
func (d *dispatcher) busyDays() (count int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, c := range d.days {
		if !c.withheld {
			count++
		}
	}
	for day := range d.reruns {
		if d.days[day] == nil {
			count++
		}
	}
	return count
}

// drop stops watching a revision of a day, which has its summary.
func (d *dispatcher) drop(day schemas.Day, revision int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if c := d.days[day]; c != nil && c.closure.Revision == revision {
		delete(d.days, day)
	}
}

func (d *dispatcher) unfinished() map[schemas.Day]history.Closure {
	d.mu.Lock()
	defer d.mu.Unlock()
	days := make(map[schemas.Day]history.Closure, len(d.days))
	for day, c := range d.days {
		days[day] = c.closure
	}
	return days
}

func (d *dispatcher) run(ctx context.Context) error {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	err := d.watch(ctx)
	for err == nil {
		select {
		case books := <-d.closed:
			err = d.dispatch(ctx, books, false)
		case <-ticker.C:
			err = d.watch(ctx)
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

// watch forgets finished days, and dispatches those that no one is working on.
func (d *dispatcher) watch(ctx context.Context) error {
	if err := d.watchReruns(ctx); err != nil {
		return err
	}
	d.mu.Lock()
	days := maps.Clone(d.days)
	d.mu.Unlock()
	d.metrics.clearingDays.Set(float64(d.busyDays()))
	for _, day := range slices.Sorted(maps.Keys(days)) {
		if days[day].waiting || days[day].withheld {
			continue
		}
		// A job queues the next before it ends, and the last one publishes the
		// summary. So look for jobs first.
		busy, err := d.market.Busy(ctx, day)
		if err == nil && !busy {
			err = d.resume(ctx, day, days[day].closure)
		}
		if err != nil {
			return err
		}
	}
	return d.watchScenarios(ctx)
}

func (d *dispatcher) resume(ctx context.Context, day schemas.Day, closure history.Closure) error {
	finished, err := d.market.FinishedRevision(ctx, day, closure.Revision)
	if err != nil {
		return err
	}
	if finished {
		d.drop(day, closure.Revision)
		return d.partsOf(day, closure.Revision).forget(ctx)
	}
	if _, watched := d.unfinished()[day]; !watched { // it has finished since, and been discarded
		return nil
	}
	if err := d.dropUnreadable(ctx, day); err != nil {
		return err
	}
	if d.amendments.Withholds(day, closure.Sequence) {
		return d.withhold(ctx, day, closure)
	}
	d.log.Info("clearing a closed day that has no summary", zap.String("day", string(day)), zap.Int("revision", closure.Revision))
	books, err := history.LoadDay(ctx, d.market, d.amendments, day, closure)
	if err != nil {
		return err
	}
	return d.dispatch(ctx, books, true)
}

// dispatch stores each period's book and queues its job.
func (d *dispatcher) dispatch(ctx context.Context, books *ledger.Books, again bool) error {
	day := books.Trading.Day
	parts := d.partsOf(day, books.Revision)
	if again { // so that no job of this round meets the results of the last
		if err := parts.forget(ctx); err != nil {
			return err
		}
	}
	if err := parts.putDay(ctx, books, d.amendments.Without(day, books.Revision)); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, period := range books.Trading.Periods {
		group.Go(func() error {
			book := books.Book(period.Number)
			if err := parts.putBook(ctx, partBook, &book); err != nil {
				return err
			}
			if d.Has(RoleClearing) {
				d.shelf.keep(parts.name(partBook, book.Period), book)
			}
			job := broker.Job{Stage: stagePeriod, Day: day, Number: period.Number, Revision: books.Revision, Again: again}
			return d.market.Enqueue(ctx, job)
		})
	}
	err := group.Wait()
	d.update(day, func(c *clearing) { c.waiting = false })
	return err
}
