package jobs

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// lead runs ingest as soon as no other process does.
func (p *Pipeline) lead(ctx context.Context) error {
	return p.market.Lead(ctx, "ingest", p.name, func() {
		p.damage.Store(nil) // which is the leader's to tell
		p.metrics.lostEntries.Set(0)
		if !p.standingBy.Swap(true) {
			p.log.Info("another process leads ingest; standing by")
		}
	}, p.ingest)
}

// An intake is one run of ingest, from the journal's last checkpoint.
type intake struct {
	*Pipeline
	journal    *journal
	amendments *history.Amendments
	dispatcher *dispatcher
	indicator  *indicator
	throttle   throttle
	// inherited is the last entry that an earlier run may have seen.
	inherited uint64

	mu     sync.Mutex // guards what follows
	fold   *history.Fold
	ledger *ledger.Ledger // the fold's
	// position is the last entry applied.
	position uint64
	// current is set while the ledger has caught up with the log.
	current bool
}

// ingest answers the log. It begins again whenever that has been amended, as it is after damage.
func (p *Pipeline) ingest(ctx context.Context) error {
	p.standingBy.Store(false)
	for {
		err := p.answerLog(ctx)
		if errors.Is(err, history.ErrDamaged) {
			return errors.Join(err, p.mend(ctx, err))
		}
		if !errors.Is(err, history.ErrAmended) {
			return err
		}
	}
}

func (p *Pipeline) answerLog(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	in, err := p.openIntake(ctx, fail)
	if err != nil {
		return err
	}
	defer in.journal.close()
	p.noteLosses(in.amendments.Pending())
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
	p.log.Info("taking orders", zap.Int("open_days", in.ledger.OpenCount()), zap.Uint64("from_sequence", in.journal.start.Position+1))

	group, running := errgroup.WithContext(ctx)
	serve, err := p.market.ServeLive(running, (&clerk{in: in}).answer)
	if err != nil {
		return err
	}
	group.Go(serve)
	group.Go(func() error { return in.dispatcher.run(running) })
	group.Go(func() error { return in.keepTime(running) })
	group.Go(func() error { return in.serveStatus(running) })
	group.Go(func() error { return in.guard(running) })
	group.Go(func() error { return in.indicator.run(running) })
	group.Go(func() error {
		return p.market.Follow(running, broker.Log, in.inherited, nil, func(msg *broker.Message, waiting uint64) error {
			p.metrics.backlog.Set(float64(waiting))
			return in.take(running, msg, waiting == 0)
		})
	})
	return in.end(ctx, group.Wait())
}

// end returns why a run has ended. Where the log is the reason, it first lets the last receipts
// reach the journal, so that whoever reads that next finds its true end.
func (in *intake) end(ctx context.Context, err error) error {
	if errors.Is(err, history.ErrAmended) || errors.Is(err, history.ErrDamaged) {
		return errors.Join(err, in.journal.appender.Flush(ctx))
	}
	return cmp.Or(context.Cause(ctx), err)
}

// take applies and answers a message that has just been stored.
func (in *intake) take(ctx context.Context, msg *broker.Message, last bool) error {
	e, err := history.Entry(ctx, in.market, msg)
	if err != nil {
		return err
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	step, err := in.fold.Take(e)
	if err != nil {
		return err
	}
	in.current = last
	in.metrics.openDays.Set(float64(in.ledger.OpenCount()))
	if in.config.Embedded != nil {
		in.throttle.count(step.Receipt.Participant, *e, in.ledger.MaxRate())
	}
	for _, change := range step.Changed {
		in.indicate(change)
	}
	return in.settle(ctx, step)
}

// indicate asks for indicative prices, unless the day has lost an entry.
func (in *intake) indicate(change ledger.Change) {
	if !in.amendments.Withholds(change.Day.Day, history.Open) {
		in.indicator.note(change)
	}
}

// settle answers a step, and starts what follows from it.
func (in *intake) settle(ctx context.Context, step *history.Step) error {
	in.position = step.Sequence
	fresh := step.Sequence > in.journal.answered
	if err := in.announce(ctx, step.Gate); err != nil { // first, so that no crash leaves a receipt without it
		return err
	}
	if err := in.journal.answer(step); err != nil {
		return err
	}
	if fresh && step.Subject != "" {
		in.report(&step.Effect, step.Time)
	}
	if step.Scenario {
		return in.dispatcher.addScenario(ctx, step.Sequence, fresh && step.Sequence > in.inherited)
	}
	if step.Receipt.Revision > 0 && step.Subject == in.market.Subjects.Operator(step.Receipt.Day, schemas.TopicRerun) {
		return in.startRerun(ctx, step)
	}
	if step.Closed != nil {
		in.indicator.forget(step.Closed.Trading.Day)
		if err := in.dispatcher.add(ctx, step, step.Sequence > in.inherited); err != nil {
			return err
		}
	}
	// What follows a receipt in the journal is written only while that is the last.
	notices := append(in.withdrawalNotices(step), step.Notices...)
	if step.Closed == nil && !step.Amends && len(notices) == 0 || step.Sequence < in.journal.answered {
		return nil
	}
	for _, notice := range notices {
		if err := in.journal.notify(notice); err != nil {
			return err
		}
	}
	return in.saveCheckpoint()
}

func (in *intake) saveCheckpoint() error {
	c := broker.Checkpoint{
		Version: schemas.Version, Position: in.position, Last: in.ledger.Last(), Tried: in.ledger.Tried(), Scenarios: in.dispatcher.unsolved(),
		Clearing: map[schemas.Day]uint64{}, Hashes: maps.Clone(in.fold.Hashes),
	}
	for day, closure := range in.dispatcher.unfinished() {
		if closure.Revision == 0 {
			c.Clearing[day] = closure.Sequence
			c.Hashes[day] = closure.Hash
		}
	}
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
	case effect.Gate != nil:
		in.log.Info("gate moved", zap.String("day", string(receipt.Day)), zap.Time("closes", effect.Gate.Closes))
	case receipt.Withdrawal != nil:
		in.log.Info("orders withdrawn", zap.String("day", string(receipt.Day)), zap.String("participant", receipt.Withdrawal.Participant))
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
	return in.position >= sequence && (!cleared || in.dispatcher.busyDays() == 0)
}
