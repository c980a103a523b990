// Package replay streams recorded or generated days through the pipeline, as
// desks and an operator would send them.
package replay

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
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
	// Discard drops each day from the broker once it is delivered. It is for a broker
	// that nothing else uses.
	Discard bool
	// Started is called once the market is set up, before its first order.
	Started func() error
	// Progress is told how many days have been sent, in fractions.
	Progress func(days float64)
	Log      *zap.Logger
}

// daysInFlight bounds the days that are sent but not yet delivered, and so the memory.
const daysInFlight = 2

// smallDay is the most bytes of submissions with which a discarded day stays in memory. That
// is faster than files, but its results take some twenty times as much.
const smallDay = 4 << 20

// Run replays the source and calls deliver with each day's events, in order of day.
// It runs the pipeline itself, until it returns.
func Run(ctx context.Context, conn *nats.Conn, source Source, o Options, deliver func([]publish.Event) error) error {
	r := &run{Options: o, source: source, room: make(chan struct{}, daysInFlight)}
	if o.Discard {
		release, err := r.makeDisposable(conn)
		if err != nil {
			return err
		}
		defer release()
	}
	if err := r.prepare(ctx, conn); err != nil {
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
	group.Go(func() error { stop(r.pipeline.Run(ctx)); return nil })
	group.Go(func() error {
		if err := r.send(ctx); err != nil {
			stop(err)
		}
		return nil
	})
	err := r.collect(ctx, deliver)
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
	pipeline *jobs.Pipeline
	market   *broker.Market
	room     chan struct{}
	sent     sentSet
	// first is the first day, if that has been read already.
	first *ingest.Recording
}

// makeDisposable judges the days by the first one's size.
func (r *run) makeDisposable(conn *nats.Conn) (release func(), err error) {
	size := 0
	if days := r.source.Days(); len(days) > 0 {
		first, err := r.source.Day(days[0])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", days[0], err)
		}
		for _, s := range first.Submissions {
			size += len(s.Body)
		}
		r.first = &first
	}
	return broker.MakeDisposable(conn, r.Market, size <= smallDay)
}

// prepare makes the market and its pipeline.
func (r *run) prepare(ctx context.Context, conn *nats.Conn) (err error) {
	if r.market, err = broker.Attach(conn, r.Market); err != nil {
		return err
	}
	if r.pipeline, err = jobs.New(conn, jobs.Config{Market: r.Market, Log: r.Log}); err != nil {
		return err
	}
	if err := r.pipeline.Prepare(ctx); err != nil {
		return err
	}
	// The days are past, so the clock has no say.
	setup := r.source.Setup()
	setup.Rules.GateClosure = ""
	setup.Rules.MaxDaysAhead = 0
	return r.pipeline.Configure(ctx, setup)
}
