package publish

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/schemas"
)

// A Filter picks public results. Its zero value picks all, from the first.
type Filter struct {
	Day schemas.Day
	// Topics lists the topics wanted. None means all.
	Topics []schemas.Topic
	// After is the sequence of the last event already seen.
	After uint64
	// Revisions adds the results of days that are cleared again. Without it, a period's final prices come only once.
	Revisions bool
}

// A Subscriber yields a market's public results in the order in which they were
// stored: first those that are there, then new ones as they come. It misses none
// and repeats none, also across reconnections. It keeps no state on the broker.
type Subscriber struct {
	market *broker.Market
	filter Filter

	notices *nats.Subscription
	stored  chan struct{} // signalled when the stream may have more
	ready   []broker.Message
	more    bool
	failing time.Time // since when the stream could not be read
}

const (
	// poll is how often a subscriber looks even though no notice has come.
	poll = time.Second
	// outage is how long a subscriber bears with a broker that does not answer.
	outage = 2 * time.Minute
	// readAhead is the bytes of one read, which a subscriber holds for as long as its caller takes none.
	readAhead = 256 << 10
)

// Subscribe starts a subscriber. It fails if the broker does not have the market.
func Subscribe(ctx context.Context, conn *nats.Conn, market string, filter Filter) (*Subscriber, error) {
	m, err := broker.Attach(conn, market)
	if err != nil {
		return nil, err
	}
	if filter.Day != "" && filter.Day != schemas.AllDays {
		if _, err := schemas.ParseDay(string(filter.Day)); err != nil {
			return nil, err
		}
	}
	s := &Subscriber{market: m, filter: filter, stored: make(chan struct{}, 1)}
	s.notices, err = conn.Subscribe(m.Stored(s.pattern()), func(*nats.Msg) {
		select {
		case s.stored <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, err
	}
	if err := s.read(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// pattern matches what follows "results" in the subjects that may be wanted.
func (s *Subscriber) pattern() string {
	day := cmp.Or(string(s.filter.Day), "*")
	if len(s.filter.Topics) != 1 {
		return day + ".>"
	}
	return pattern(day, s.filter.Topics[0])
}

// pattern matches what follows "results" in the subjects of one topic.
func pattern(day string, topic schemas.Topic) string {
	if catalog.Of(topic).Scope == catalog.PerDay {
		return day + ".*." + string(topic)
	}
	return day + ".*." + schemas.Token(string(topic)) + ".*"
}

func (s *Subscriber) read(ctx context.Context) (err error) {
	subject := s.market.Subjects.Join("results", s.pattern())
	if s.filter.Revisions { // they send no notice, and are found by the poll
		subject = s.market.Subjects.Join("*", cmp.Or(string(s.filter.Day), "*"), ">")
	}
	s.ready, s.more, err = s.market.BatchWithin(ctx, broker.Results, subject, s.filter.After, readAhead)
	return err
}

// Next waits for the next result.
func (s *Subscriber) Next(ctx context.Context) (Event, error) {
	for {
		e, found, err := s.take(ctx)
		if found {
			return e, nil
		}
		if err == nil && s.more {
			err = s.read(ctx)
		} else {
			s.wait(ctx)
			err = errors.Join(err, s.read(ctx))
		}
		switch {
		case err == nil:
			s.failing = time.Time{}
		case ctx.Err() != nil:
			return Event{}, ctx.Err()
		case s.failing.IsZero() && !s.market.Conn.IsClosed():
			s.failing = time.Now()
		case time.Since(s.failing) > outage:
			return Event{}, err
		}
	}
}

// Behind reports whether stored results are known to be waiting.
func (s *Subscriber) Behind() bool { return s.more || slices.ContainsFunc(s.ready, s.wanted) }

func (s *Subscriber) wanted(msg broker.Message) bool {
	topic := describe(s.market.Subjects, &msg).Topic
	if catalog.Of(topic).Private() {
		return false
	}
	return len(s.filter.Topics) == 0 || slices.Contains(s.filter.Topics, topic)
}

func (s *Subscriber) take(ctx context.Context) (e Event, found bool, err error) {
	for !found && len(s.ready) > 0 {
		msg := &s.ready[0]
		found = s.wanted(*msg)
		if found {
			e = describe(s.market.Subjects, msg)
			if e.Body, err = s.market.Body(ctx, broker.Results, msg); err != nil {
				return Event{}, false, err
			}
		}
		s.filter.After = msg.Sequence
		*msg = broker.Message{} // or the batch would keep its body
		s.ready = s.ready[1:]
	}
	return e, found, nil
}

func (s *Subscriber) wait(ctx context.Context) {
	timer := time.NewTimer(poll)
	defer timer.Stop()
	select {
	case <-s.stored:
	case <-timer.C:
	case <-ctx.Done():
	}
}

// Close ends the subscription.
func (s *Subscriber) Close() { _ = s.notices.Unsubscribe() }
