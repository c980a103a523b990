package jobs_test

import (
	"context"
	"testing"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// An exchange is a market on a broker of its own, whose pipeline can be stopped
// and started.
type exchange struct {
	t      testing.TB
	ctx    context.Context
	conn   *nats.Conn
	setup  schemas.Setup
	market *broker.Market
	client *ingest.Client
	reader *publish.Reader
	stop   func()
}

func newExchange(t testing.TB, setup schemas.Setup, roles ...jobs.Role) *exchange {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*brokertest.Patience)
	t.Cleanup(cancel)
	x := &exchange{t: t, ctx: ctx, conn: brokertest.Connect(t), setup: setup}
	x.market = must(broker.Attach(x.conn, setup.Rules.ID))
	x.client = must(ingest.NewClient(x.conn, setup.Rules.ID))
	x.reader = must(publish.NewReader(x.conn, setup.Rules.ID))
	x.start(roles...)
	return x
}

func must[T any](value T, err error) T { return markettest.Must(value, err) }

func (x *exchange) check(err error) {
	x.t.Helper()
	if err != nil {
		x.t.Fatal(err)
	}
}

func (x *exchange) start(roles ...jobs.Role) {
	x.t.Helper()
	p := jobs.New(x.market, jobs.Config{Roles: roles, Log: zap.NewNop()})
	x.check(p.Prepare(x.ctx))
	x.check(p.Configure(x.ctx, x.setup))
	ctx, cancel := context.WithCancel(x.ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := p.Run(ctx); err != nil {
			x.t.Error(err)
		}
	}()
	x.stop = func() { cancel(); <-stopped }
	x.t.Cleanup(x.stop)
}

// send stores a submission, and does not wait for its receipt.
func (x *exchange) send(day schemas.Day, participant string, body []byte) uint64 {
	x.t.Helper()
	sequence, err := x.market.Send(x.ctx, &nats.Msg{Subject: x.market.Subjects.Orders(day, participant), Data: body})
	x.check(err)
	return sequence
}

// submit sends a submission that must be accepted.
func (x *exchange) submit(day schemas.Day, participant, body string) {
	x.t.Helper()
	receipt, err := x.client.SubmitJSON(x.ctx, day, participant, []byte(body))
	x.check(err)
	x.check(receipt.Err())
}

func (x *exchange) sendDay(source pipeline.Source, day schemas.Day) {
	x.t.Helper()
	for _, s := range must(source.Day(day)).Submissions {
		x.send(day, s.Participant, s.Body)
	}
}

func (x *exchange) subscribe(day schemas.Day, topics ...schemas.Topic) *publish.Subscriber {
	x.t.Helper()
	s, err := publish.Subscribe(x.ctx, x.conn, x.setup.Rules.ID, publish.Filter{Day: day, Topics: topics})
	x.check(err)
	return s
}

func (x *exchange) next(s *publish.Subscriber) *publish.Event {
	x.t.Helper()
	e, err := s.Next(x.ctx)
	x.check(err)
	return &e
}

// await waits for a day's summary, and returns all its events.
func (x *exchange) await(day schemas.Day) []publish.Event {
	x.t.Helper()
	summaries := x.subscribe(day, schemas.TopicDay)
	defer summaries.Close()
	x.next(summaries)
	return append(must(x.reader.Public(x.ctx, day)), must(x.reader.AllPrivate(x.ctx, day))...)
}

// clear closes a day, and returns all its events.
func (x *exchange) clear(day schemas.Day) []publish.Event {
	x.t.Helper()
	receipt, err := x.client.CloseGate(x.ctx, day)
	x.check(err)
	x.check(receipt.Err())
	return x.await(day)
}
