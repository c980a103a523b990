package pipeline

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// lead runs ingest as soon as no other process does.
func (p *Pipeline) lead(ctx context.Context) error {
	standingBy := sync.OnceFunc(func() { p.log.Info("another process leads ingest; standing by") })
	return p.market.Lead(ctx, "ingest", p.name, standingBy, p.ingest)
}

// An intake is one run of ingest, from the journal's last checkpoint.
type intake struct {
	*Pipeline
	journal    *journal
	dispatcher *dispatcher

	mu     sync.Mutex // guards what follows
	ledger *ingest.Ledger
	// current is set while the ledger has caught up with the log.
	current bool
}

func (p *Pipeline) ingest(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	journal, err := openJournal(ctx, p.market, fail)
	if err != nil {
		return err
	}
	defer journal.appender.Close()

	start := journal.start
	in := &intake{Pipeline: p, journal: journal, dispatcher: newDispatcher(p, start.Clearing)}
	in.ledger = ingest.NewLedger(p.config.Market, func(subject string) ([]schemas.Receipt, error) { return journal.recall(ctx, subject) })
	if _, err := refold(ctx, p.market, in.ledger, start.Open, start.Last); err != nil {
		return err
	}
	state, err := p.market.Info(ctx, broker.Log, "")
	if err != nil {
		return err
	}
	in.current = state.LastSeq == start.Position
	p.log.Info("taking orders", zap.Int("open_days", len(start.Open)), zap.Uint64("from_sequence", start.Position+1))

	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return in.dispatcher.run(running) })
	group.Go(func() error { return in.keepTime(running) })
	group.Go(func() error {
		return p.market.Follow(running, broker.Log, start.Position, nil, func(msg *broker.Message, waiting uint64) error {
			return in.take(running, msg, waiting == 0)
		})
	})
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return context.Cause(ctx)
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
	in.current = last
	fresh := e.Sequence > in.journal.answered
	if err := in.journal.answer(e.Sequence, &effect); err != nil {
		return err
	}
	if fresh {
		in.report(&effect)
	}
	if effect.Closed == nil {
		return nil
	}
	if err := in.dispatcher.add(ctx, effect.Closed, fresh); err != nil {
		return err
	}
	c := checkpoint{Version: schemas.Version, Position: e.Sequence, Last: in.ledger.Last(), Clearing: in.dispatcher.unfinished()}
	for _, day := range in.ledger.Open() {
		c.Open = append(c.Open, day.Day)
	}
	return in.journal.save(c)
}

// report logs an effect. It says nothing of a submission's content, which is sealed.
func (in *intake) report(effect *ingest.Effect) {
	receipt := &effect.Receipt
	for _, day := range effect.Kept {
		in.log.Warn("an open day keeps its rules, since its orders do not fit the new ones", zap.String("day", string(day)))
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

// clockTick is how often the clock looks for a gate to close. Lateness does not
// depend on it, only how soon the results come.
const clockTick = 100 * time.Millisecond

// keepTime writes the close event of each day whose gate has passed.
func (in *intake) keepTime(ctx context.Context) error {
	asked := map[schemas.Day]bool{}
	for since := time.Now(); broker.Pause(ctx, clockTick); {
		now := time.Now()
		due, ok := in.due(since, now)
		if !ok {
			continue
		}
		for day := range due {
			if asked[day] {
				continue
			}
			body := broker.Body{Subject: in.market.Subjects.Control(day, schemas.TopicClose), ContentType: broker.JSON, Data: []byte("{}")}
			if _, err := in.market.Write(ctx, broker.Log, body); err != nil {
				return err
			}
		}
		asked, since = due, now
	}
	return ctx.Err()
}

// due returns the open days whose gate has passed, and any day without orders whose
// gate passed just now. It cannot tell while there are entries to catch up with.
func (in *intake) due(since, now time.Time) (map[schemas.Day]bool, bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if !in.current {
		return nil, false
	}
	due, open := map[schemas.Day]bool{}, map[schemas.Day]bool{}
	for _, day := range in.ledger.Open() {
		if open[day.Day] = true; day.Late(now) {
			due[day.Day] = true
		}
	}
	if rules := in.ledger.Rules(); rules != nil && rules.GateClosure != "" {
		for ahead := range 3 { // tomorrow, in whatever time zone
			day, err := rules.On(schemas.DayOf(now.UTC()).Add(ahead))
			if err == nil && !open[day.Day] && day.Late(now) && !day.Late(since) {
				due[day.Day] = true
			}
		}
	}
	return due, true
}
