package jobs

import (
	"context"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// lead runs ingest as soon as no other process does.
func (p *Pipeline) lead(ctx context.Context) error {
	return p.market.Lead(ctx, "ingest", p.name, func() {
		if !p.standingBy.Swap(true) {
			p.log.Info("another process leads ingest; standing by")
		}
	}, p.ingest)
}

// An intake is one run of ingest, from the journal's last checkpoint.
type intake struct {
	*Pipeline
	journal    *journal
	dispatcher *dispatcher
	indicator  *indicator
	throttle   throttle
	// inherited is the last entry that an earlier run may have seen.
	inherited uint64

	mu     sync.Mutex // guards what follows
	ledger *ledger.Ledger
	// position is the last entry applied.
	position uint64
	// current is set while the ledger has caught up with the log.
	current bool
}

func (p *Pipeline) ingest(ctx context.Context) error {
	p.standingBy.Store(false)
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	journal, err := openJournal(ctx, p.market, fail)
	if err != nil {
		return err
	}
	defer journal.appender.Close()

	start := journal.start
	in := &intake{Pipeline: p, journal: journal, dispatcher: newDispatcher(p, start), position: start.Position}
	in.indicator = newIndicator(in)
	in.ledger = ledger.New(p.id, func(subject string) ([]schemas.Receipt, error) { return journal.recall(ctx, subject) })
	if _, err := refold(ctx, p.market, in.ledger, start.Held(), start.Last); err != nil {
		return err
	}
	state, err := p.market.Info(ctx, broker.Log, "")
	if err != nil {
		return err
	}
	in.inherited = state.LastSeq
	in.current = state.LastSeq == start.Position
	for _, day := range in.ledger.Open() {
		in.indicator.note(ledger.Change{Day: day})
	}
	p.intake.Store(in)
	select {
	case <-p.led:
	default:
		close(p.led)
	}
	p.metrics.leading.Set(1)
	p.metrics.openDays.Set(float64(in.ledger.OpenCount()))
	defer func() {
		p.intake.Store(nil)
		for _, gauge := range []prometheus.Gauge{p.metrics.leading, p.metrics.backlog, p.metrics.openDays, p.metrics.clearingDays} {
			gauge.Set(0)
		}
	}()
	p.log.Info("taking orders", zap.Int("open_days", len(start.Open)), zap.Uint64("from_sequence", start.Position+1))

	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return in.dispatcher.run(running) })
	group.Go(func() error { return in.keepTime(running) })
	group.Go(func() error { return in.guard(running) })
	group.Go(func() error { return in.indicator.run(running) })
	group.Go(func() error {
		return p.market.Follow(running, broker.Log, start.Position, nil, func(msg *broker.Message, waiting uint64) error {
			p.metrics.backlog.Set(float64(waiting))
			return in.take(running, msg, waiting == 0)
		})
	})
	err = group.Wait()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// take applies and answers one message of the log.
func (in *intake) take(ctx context.Context, msg *broker.Message, last bool) error {
	e, err := entry(ctx, in.market, msg)
	if err != nil {
		return err
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	effect, err := in.ledger.Apply(e)
	if err != nil {
		return err
	}
	in.position = e.Sequence
	in.current = last
	in.metrics.openDays.Set(float64(in.ledger.OpenCount()))
	fresh := e.Sequence > in.journal.answered
	if err := in.journal.answer(e.Sequence, &effect); err != nil {
		return err
	}
	if fresh {
		in.report(&effect, e.Time)
	}
	if in.config.Embedded != nil {
		in.throttle.count(effect.Receipt.Participant, e, in.ledger.MaxRate())
	}
	for _, change := range effect.Changed {
		in.indicator.note(change)
	}
	if effect.Scenario {
		return in.dispatcher.addScenario(ctx, e.Sequence, fresh)
	}
	if effect.Closed == nil {
		return nil
	}
	in.indicator.forget(effect.Closed.Trading.Day)
	if err := in.dispatcher.add(ctx, effect.Closed, e.Sequence > in.inherited); err != nil {
		return err
	}
	return in.saveCheckpoint()
}

func (in *intake) saveCheckpoint() error {
	c := broker.Checkpoint{Version: schemas.Version, Position: in.position, Last: in.ledger.Last()}
	c.Clearing = in.dispatcher.unfinished()
	c.Tried = in.ledger.Tried()
	c.Scenarios = in.dispatcher.unsolved()
	for _, day := range in.ledger.Open() {
		c.Open = append(c.Open, day.Day)
	}
	return in.journal.save(c)
}

// report logs an effect. It says nothing of a submission's content, which is sealed.
func (in *intake) report(effect *ledger.Effect, stored time.Time) {
	receipt := &effect.Receipt
	if !effect.Control {
		in.metrics.submissions.WithLabelValues(string(receipt.Status)).Inc()
		in.metrics.receiptSeconds.Observe(time.Since(stored).Seconds())
	}
	for _, day := range effect.Kept {
		in.log.Warn("an open day keeps its rules and network, since its orders do not fit the new ones", zap.String("day", string(day)))
	}
	switch {
	case effect.Closed != nil:
		in.log.Info("gate closed", zap.String("day", string(receipt.Day)))
	case receipt.Rejection == nil:
	case effect.Control:
		in.log.Warn("control event rejected", zap.Uint64("sequence", receipt.Sequence), zap.String("reason", receipt.Reason))
	default:
		in.log.Debug("submission rejected", zap.Uint64("sequence", receipt.Sequence), zap.String("participant", receipt.Participant))
	}
}

// settled reports whether the log is answered up to a sequence and, if asked,
// whether every closed day has its summary.
func (in *intake) settled(sequence uint64, cleared bool) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.position >= sequence && (!cleared || len(in.dispatcher.unfinished()) == 0)
}
