package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrStop ends [Market.Follow] without an error.
var ErrStop = errors.New("stop following")

// errLost means that a consumer has gone, or one of its messages has.
var errLost = errors.New("lost the consumer")

// Follow visits a stream's messages after a sequence, in order and as they come,
// until the context ends or visit returns an error. With subjects it visits only
// those that match. The count says how many more are waiting.
//
// It does not use the client library's consumers. They take an empty message with
// a Status header for the server's own, so one such submission would stop the log.
func (m *Market) Follow(ctx context.Context, s Stream, after uint64, subjects []string, visit func(*Message, uint64) error) error {
	f := follower{market: m, stream: m.Name(s), after: after, visit: visit}
	for {
		err := f.follow(ctx, subjects)
		switch {
		case errors.Is(err, ErrStop):
			return nil
		case !errors.Is(err, errLost) || !Pause(ctx, 10*time.Millisecond):
			return err
		}
	}
}

type follower struct {
	market *Market
	stream string
	after  uint64
	visit  func(*Message, uint64) error

	inbox     chan *nats.Msg
	batch     int    // the messages of one pull
	delivered uint64 // by the present consumer
}

const (
	pullMessages, pullBytes = 4096, 16 << 20
	// A pull expires after pullTime, and the server says so. If nothing is heard for
	// twice as long, the consumer's server has died.
	pullTime = 1500 * time.Millisecond
)

func (f *follower) follow(ctx context.Context, subjects []string) error {
	m := f.market
	request, cancel := bounded(ctx)
	defer cancel()
	consumer, err := m.js.CreateConsumer(request, f.stream, jetstream.ConsumerConfig{
		FilterSubjects: subjects, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: f.after + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 30 * time.Second,
	})
	if err != nil {
		return fmt.Errorf("following %s: %w", f.stream, m.explain(err))
	}
	name := f.stream + "." + consumer.CachedInfo().Name
	// Without waiting for the answer: if this is lost, the consumer lapses.
	defer func() { _ = m.Conn.PublishRequest(m.api("CONSUMER.DELETE."+name), m.Conn.NewInbox(), nil) }()
	f.inbox = make(chan *nats.Msg, 2*pullMessages)
	sub, err := m.Conn.ChanSubscribe(m.Conn.NewInbox(), f.inbox)
	if err != nil {
		return err
	}
	defer func() { _ = sub.Unsubscribe() }()

	// A broker with a max_request_batch gives it to the consumer, and refuses a larger pull.
	f.batch = min(pullMessages, cmp.Or(consumer.CachedInfo().Config.MaxRequestBatch, pullMessages))
	pull := fmt.Appendf(nil, `{"batch":%d,"max_bytes":%d,"expires":%d}`, f.batch, pullBytes, pullTime)
	f.delivered = 0
	for {
		if err := m.Conn.PublishRequest(m.api("CONSUMER.MSG.NEXT."+name), sub.Subject, pull); err != nil {
			return err
		}
		if err := f.drain(ctx); err != nil {
			return err
		}
	}
}

// drain visits the messages of one pull.
func (f *follower) drain(ctx context.Context) error {
	silence := time.NewTimer(2 * pullTime)
	defer silence.Stop()
	for range f.batch {
		var msg *nats.Msg
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-silence.C:
			return errLost
		case msg = <-f.inbox:
		}
		if msg.Reply == "" { // the server's own word: the pull is over, or the consumer is
			if msg.Header.Get("Status") == "503" {
				return errLost
			}
			return nil
		}
		meta, err := msg.Metadata()
		f.delivered++
		if err != nil || meta.Sequence.Consumer != f.delivered {
			return errLost
		}
		f.after = meta.Sequence.Stream
		if err := f.visit(&Message{msg.Subject, f.after, meta.Timestamp, msg.Header, msg.Data}, meta.NumPending); err != nil {
			return err
		}
		silence.Reset(2 * pullTime)
	}
	return nil
}
