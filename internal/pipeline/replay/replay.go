// Package replay streams recorded or generated days through the pipeline, as
// desks and an operator would send them.
package replay

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Source is a recorded or generated market, whose orders are known to be valid.
type Source interface {
	Setup() schemas.Setup
	// Days lists the days in order.
	Days() []schemas.Day
	Day(schemas.Day) (ingest.Recording, error)
}

// Options adjust a replay.
type Options struct {
	// Market is the id to run under.
	Market string
	// Speed spreads each day's submissions over 24 hours divided by it. At 0 they
	// go as fast as they can.
	Speed float64
	// Everything adds the curves and every participant's private results to the events.
	Everything bool
	// Discard keeps the market in the broker's memory, and drops each day once it is
	// delivered. It is for a broker that nothing else uses.
	Discard bool
	// Started is called once the market is set up, before its first order.
	Started func() error
	// Progress is told how many days have been sent, in fractions.
	Progress func(days float64)
	Log      *zap.Logger
}

// daysInFlight bounds the days that are sent but not yet delivered, and so the memory.
const daysInFlight = 2

// Run replays the source and calls deliver with each day's events, in order of day.
// It runs the pipeline itself, until it returns.
func Run(ctx context.Context, conn *nats.Conn, source Source, o Options, deliver func([]publish.Event) error) error {
	if o.Discard {
		release, err := broker.MakeDisposable(conn, o.Market)
		if err != nil {
			return err
		}
		defer release()
	}
	p, err := pipeline.New(conn, pipeline.Config{Market: o.Market, Log: o.Log})
	if err == nil {
		err = p.Prepare(ctx)
	}
	if err != nil {
		return err
	}
	// The days are past, so the clock has no say.
	setup := source.Setup()
	setup.Rules.GateClosure, setup.Rules.MaxDaysAhead = "", 0
	if err := p.Configure(ctx, setup); err != nil {
		return err
	}
	r := &run{Options: o, source: source, pipeline: p, room: make(chan struct{}, daysInFlight)}
	if r.market, err = broker.Attach(conn, o.Market); err != nil {
		return err
	}

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for _, subject := range []string{r.market.Subjects.Join("private.*.*.receipt"), r.market.Subjects.Operator("*", "*")} {
		receipts, err := conn.Subscribe(subject, func(msg *nats.Msg) { r.stopIfRejected(msg, stop) })
		if err != nil {
			return err
		}
		defer func() { _ = receipts.Unsubscribe() }()
	}
	if o.Started != nil {
		if err := o.Started(); err != nil {
			return err
		}
	}

	var group errgroup.Group
	group.Go(func() error { stop(p.Run(ctx)); return nil })
	group.Go(func() error {
		if err := r.send(ctx); err != nil {
			stop(err)
		}
		return nil
	})
	err = r.collect(ctx, deliver)
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	stop(nil)
	_ = group.Wait() // they report through stop
	return err
}

type run struct {
	Options
	source   Source
	pipeline *pipeline.Pipeline
	market   *broker.Market
	room     chan struct{}
	sent     sentSet
}

// stopIfRejected ends the replay if one of its own submissions is rejected, since
// its prices would then be those of another book.
func (r *run) stopIfRejected(msg *nats.Msg, stop func(error)) {
	var receipt schemas.Receipt
	if json.Unmarshal(msg.Data, &receipt) == nil && receipt.Rejection != nil && r.sent.has(receipt.Sequence) {
		stop(fmt.Errorf("%s: %w", receipt.Day, receipt.Err()))
	}
}

func (r *run) send(ctx context.Context) error {
	select {
	case <-r.pipeline.Leading():
	case <-ctx.Done():
		return ctx.Err()
	}
	for i, day := range r.source.Days() {
		select {
		case r.room <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := r.sendDay(ctx, day, float64(i)); err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
	}
	return nil
}

func (r *run) sendDay(ctx context.Context, day schemas.Day, before float64) error {
	recording, err := r.source.Day(day)
	if err != nil {
		return err
	}
	if err := r.pipeline.SetLinks(ctx, day, recording.Links); err != nil {
		return err
	}
	began := time.Now()
	for i, s := range recording.Submissions {
		if err := r.sent.send(ctx, r.market, &nats.Msg{Subject: r.market.Subjects.Orders(day, s.Participant), Data: s.Body}); err != nil {
			return err
		}
		done := float64(i+1) / float64(len(recording.Submissions))
		if r.Progress != nil {
			r.Progress(before + done)
		}
		if r.Speed > 0 && !broker.Pause(ctx, time.Until(began.Add(time.Duration(done*float64(24*time.Hour)/r.Speed)))) {
			return ctx.Err()
		}
	}
	return r.sent.send(ctx, r.market, &nats.Msg{Subject: r.market.Subjects.Control(day, schemas.TopicClose)})
}

func (r *run) collect(ctx context.Context, deliver func([]publish.Event) error) error {
	summaries, err := publish.Subscribe(ctx, r.market.Conn, r.Market, publish.Filter{Topics: []schemas.Topic{schemas.TopicDay}})
	if err != nil {
		return err
	}
	defer summaries.Close()
	finished := map[schemas.Day]bool{}
	for _, day := range r.source.Days() {
		for !finished[day] {
			summary, err := summaries.Next(ctx)
			if err != nil {
				return err
			}
			finished[summary.Day] = true
		}
		delete(finished, day)
		events, err := r.read(ctx, day)
		if err == nil {
			err = deliver(events)
		}
		if err == nil && r.Discard {
			err = r.pipeline.Discard(ctx, day)
		}
		if err != nil {
			return err
		}
		<-r.room
	}
	return nil
}

func (r *run) read(ctx context.Context, day schemas.Day) ([]publish.Event, error) {
	reader, err := publish.NewReader(r.market.Conn, r.Market)
	if err != nil {
		return nil, err
	}
	if !r.Everything {
		return reader.Public(ctx, day, schemas.TopicPrices, schemas.TopicHydro, schemas.TopicNodal, schemas.TopicLines, schemas.TopicDay)
	}
	events, err := reader.Public(ctx, day)
	if err != nil {
		return nil, err
	}
	private, err := reader.AllPrivate(ctx, day)
	return append(events, private...), err
}
