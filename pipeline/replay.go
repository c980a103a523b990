package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Source is a recorded or generated market, such as those of the packages ingest/folder and ingest/synthetic.
type Source interface {
	// Setup returns what holds for all days.
	Setup() schemas.Setup
	// Days lists the days in order.
	Days() []schemas.Day
	// Day returns what is sent for one of them.
	Day(schemas.Day) (ingest.Recording, error)
}

// ReplayOptions adjust [Replay]. The zero value replays at full speed, and leaves all days on the broker.
type ReplayOptions struct {
	// Market is the id to run under. The default is that of the source's rules.
	Market string
	// Speed spreads each day's submissions over 24 hours divided by it. At 0 they
	// go as fast as they can.
	Speed float64
	// Everything delivers all of a day's results. Without it, only its prices, its hydro,
	// nodal and line results and its summary are delivered.
	Everything bool
	// Discard drops each day from the broker once it is delivered, so that memory and disk
	// stay level. It is for a market that nothing else uses, during the replay or after it.
	Discard bool
	// Started, if set, is called once the market is set up, before its first order.
	Started func() error
	// Progress, if set, is told how many days have been sent, in fractions. It may run beside deliver.
	Progress func(days float64)
	// Log may be nil.
	Log *zap.Logger
}

// daysInFlight bounds the days that are sent but not yet delivered, and so the memory.
const daysInFlight = 2

// smallDay is the most bytes of submissions with which a discarded day stays in memory. That
// is faster than files, but its results take some twenty times as much.
const smallDay = 4 << 20

// Replay sends a source's days through a new market, as desks and an operator would, and calls deliver with
// each day's results, in order of day. [publish.Decode] reads them. It runs the market itself, until it returns.
//
// It refuses a market that the broker has already, since it would close that market's gates. It stops if one of
// the source's submissions is rejected, since the prices would be those of another book.
func Replay(ctx context.Context, conn *nats.Conn, source Source, options ReplayOptions, deliver func([]publish.Event) error) error {
	options.Market = cmp.Or(options.Market, source.Setup().Rules.ID)
	r := &replay{ReplayOptions: options, source: source, room: make(chan struct{}, daysInFlight)}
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
	if r.Started != nil {
		if err := r.Started(); err != nil {
			return err
		}
	}

	var group sync.WaitGroup
	group.Go(func() { stop(r.jobs.Run(ctx)) })
	group.Go(func() {
		if err := r.send(ctx); err != nil {
			stop(err)
		}
	})
	err := r.collect(ctx, deliver)
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	stop(nil)
	group.Wait()
	return err
}

// A replay is one call of [Replay].
type replay struct {
	ReplayOptions
	source Source
	rules  schemas.Rules
	market *broker.Market
	jobs   *jobs.Pipeline
	// room holds a token for each day in flight.
	room chan struct{}
	sent sentSet
	// first is the first day, if that has been read already.
	first *ingest.Recording
}

// prepare makes the market and its consumers.
func (r *replay) prepare(ctx context.Context, conn *nats.Conn) (err error) {
	// The days are past, so the clock has no say.
	setup := r.source.Setup()
	setup.Rules.GateClosure = ""
	setup.Rules.MaxDaysAhead = 0
	setup.Rules.MaxOpenDays = 0
	setup.Rules.MaxRate = 0
	r.rules = setup.Rules
	if err := checkSetup(r.Market, setup); err != nil {
		return err
	}

	if r.market, err = r.attach(conn); err != nil {
		return err
	}
	_, err = r.market.Info(ctx, broker.Log, "")
	if err == nil {
		return fmt.Errorf("the broker has market %s already, and a replay needs a new one", r.Market)
	}
	if !errors.Is(err, broker.ErrNoMarket) {
		return err
	}
	r.jobs = jobs.New(r.market, jobs.Config{Log: orSilent(r.Log)})
	if err := r.jobs.Prepare(ctx); err != nil {
		return err
	}
	return r.jobs.Configure(ctx, setup)
}

// attach returns the market. Where days are discarded, it judges them all by the first one's size.
func (r *replay) attach(conn *nats.Conn) (*broker.Market, error) {
	days := r.source.Days()
	if !r.Discard || len(days) == 0 {
		return broker.Attach(conn, r.Market)
	}
	first, err := r.source.Day(days[0])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", days[0], err)
	}
	r.first = &first
	size := 0
	for _, s := range first.Submissions {
		size += len(s.Body)
	}
	if size > smallDay {
		return broker.AttachDisposable(conn, r.Market, jetstream.FileStorage)
	}
	return broker.AttachDisposable(conn, r.Market, jetstream.MemoryStorage)
}
