package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/schemas"
)

// ErrNotPublished means that a result is not there, or not yet.
var ErrNotPublished = errors.New("not published")

// A Reader reads a market's stored results. Of a day that was cleared again it reads
// the latest revision that is finished, unless it comes from [Reader.At]. It is safe for concurrent use.
type Reader struct {
	market *broker.Market
	// revision is nil for the latest.
	revision *int
}

// NewReader returns a reader of the market with this id.
func NewReader(conn *nats.Conn, market string) (*Reader, error) {
	m, err := broker.Attach(conn, market)
	if err != nil {
		return nil, err
	}
	return &Reader{market: m}, nil
}

// Days returns the summaries of the finished days, in order of day.
func (r *Reader) Days(ctx context.Context) ([]*schemas.Summary, error) {
	events, err := r.summaries(ctx)
	if err != nil {
		return nil, err
	}
	days := make([]*schemas.Summary, len(events))
	for i := range events {
		if days[i], err = events[i].Summary(); err != nil {
			return nil, err
		}
	}
	return days, nil
}

// Get returns one public result.
func (r *Reader) Get(ctx context.Context, day schemas.Day, stage schemas.Stage, topic schemas.Topic, period int) (Event, error) {
	token := func(text string) string { return schemas.Token(cmp.Or(text, "_")) }
	day = schemas.Day(token(string(day)))
	stage = schemas.Stage(token(string(stage)))
	topic = schemas.Topic(token(string(topic)))
	subject := r.market.Subjects.Result(day, stage, topic, period)
	if stage == schemas.StageIndicative || day == schemas.AllDays { // which have no revisions
		r = r.At(0)
	}
	events, err := r.scanDay(ctx, broker.Results, day, subject)
	if err != nil {
		return Event{}, err
	}
	if len(events) == 0 {
		return Event{}, fmt.Errorf("%s is %w", subject, ErrNotPublished)
	}
	return events[0], nil
}

// Public returns a day's public results so far, by stage, topic and period. With
// topics it returns only those.
func (r *Reader) Public(ctx context.Context, day schemas.Day, topics ...schemas.Topic) ([]Event, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return nil, err
	}
	if len(topics) == 0 {
		return r.scanDay(ctx, broker.Results, day, r.market.Subjects.Join("results", string(day), ">"))
	}
	subjects := make([]string, len(topics))
	for i, topic := range topics {
		subjects[i] = r.market.Subjects.Join("results", pattern(string(day), topic))
	}
	return r.scanDay(ctx, broker.Results, day, subjects...)
}

// AllPrivate returns every participant's private results for a day. Where the
// broker has credentials, only the pipeline's may read them.
func (r *Reader) AllPrivate(ctx context.Context, day schemas.Day) ([]Event, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return nil, err
	}
	return r.scanDay(ctx, broker.Private, day, r.market.Subjects.Join("private", "*", string(day), "*"))
}

// Private returns one of a participant's own results for a day, such as its fills.
// It asks the pipeline, which must be running.
func (r *Reader) Private(ctx context.Context, participant string, day schemas.Day, topic schemas.Topic) (Event, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return Event{}, err
	}
	revision, err := r.Revision(ctx, day)
	if err != nil {
		return Event{}, err
	}
	request := schemas.FetchRequest{Day: day, Topic: topic, Revision: revision}
	msg, err := r.market.Fetch(ctx, participant, request)
	if err != nil {
		return Event{}, err
	}
	if msg == nil {
		return Event{}, fmt.Errorf("%s is %w", r.market.Subjects.Private(participant, day, topic), ErrNotPublished)
	}
	e := describe(r.market.Subjects, msg)
	e.Body, err = r.market.FetchBody(ctx, participant, request, msg)
	return e, err
}

// scan returns the events on some subjects. From the public stream it gives none of a
// private topic, however that came to be there.
func (r *Reader) scan(ctx context.Context, stream broker.Stream, subjects ...string) ([]Event, error) {
	var events []Event
	collect := func(msg *broker.Message) (err error) {
		e := describe(r.market.Subjects, msg)
		if stream == broker.Results && catalog.Of(e.Topic).Private() {
			return nil
		}
		e.Body, err = r.market.Body(ctx, stream, msg)
		events = append(events, e)
		return err
	}
	for _, subject := range subjects {
		if err := r.market.Scan(ctx, stream, subject, collect); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Stage, b.Stage), cmp.Compare(a.Topic, b.Topic),
			a.Period-b.Period, strings.Compare(a.Participant, b.Participant))
	})
	return events, nil
}
