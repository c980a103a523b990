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

// A consumer hands out one server's copy of a stream, in order.
//
// It is not one of the client library's consumers. They take an empty message with
// a Status header for the server's own, so one such submission would stop the log.
type consumer struct {
	market *Market
	name   string // with its stream's
	// server is the one whose copy it reads. It is empty outside a cluster.
	server string
	// waiting is how many messages the server last said were left.
	waiting uint64

	sub       *nats.Subscription
	inbox     chan *nats.Msg
	batch     int // the messages of one pull
	owed      int // what the present pull may still bring
	delivered uint64
}

const (
	pullMessages, pullBytes = 4096, 16 << 20
	// A pull expires after pullTime, and the server says so. If nothing is heard for
	// twice as long, the consumer's server has died.
	pullTime = 1500 * time.Millisecond
)

var (
	// errLost means that a consumer has gone, or one of its messages has.
	errLost = errors.New("lost the consumer")
	// errIdle means that a whole pull has brought nothing.
	errIdle = errors.New("no message came")
)

// consume returns a consumer of the messages after a sequence. A cluster puts it on any server that has the stream.
func (m *Market) consume(ctx context.Context, s Stream, after uint64, subjects []string) (*consumer, error) {
	request, cancel := bounded(ctx)
	defer cancel()
	made, err := m.js.CreateConsumer(request, m.Name(s), jetstream.ConsumerConfig{
		FilterSubjects: subjects, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 30 * time.Second,
	})
	if err != nil {
		return nil, fmt.Errorf("following %s: %w", m.Name(s), m.explain(err))
	}
	info := made.CachedInfo()
	c := &consumer{market: m, name: m.Name(s) + "." + info.Name, waiting: info.NumPending, inbox: make(chan *nats.Msg, 2*pullMessages)}
	if info.Cluster != nil {
		c.server = info.Cluster.Leader
	}
	// A broker with a max_request_batch gives it to the consumer, and refuses a larger pull.
	c.batch = min(pullMessages, cmp.Or(info.Config.MaxRequestBatch, pullMessages))
	c.sub, err = m.Conn.ChanSubscribe(m.Conn.NewInbox(), c.inbox)
	return c, err
}

// close does not wait for the server's answer: if the request is lost, the consumer lapses.
func (c *consumer) close() {
	_ = c.sub.Unsubscribe()
	_ = c.market.Conn.PublishRequest(c.market.api("CONSUMER.DELETE."+c.name), c.market.Conn.NewInbox(), nil)
}

// next returns the next message, errIdle or errLost.
func (c *consumer) next(ctx context.Context) (*Message, error) {
	for {
		if c.owed == 0 {
			pull := fmt.Appendf(nil, `{"batch":%d,"max_bytes":%d,"expires":%d}`, c.batch, pullBytes, pullTime)
			if err := c.market.Conn.PublishRequest(c.market.api("CONSUMER.MSG.NEXT."+c.name), c.sub.Subject, pull); err != nil {
				return nil, err
			}
			c.owed = c.batch
		}
		msg, err := c.receive(ctx)
		if err != nil {
			return nil, err
		}
		if msg.Reply != "" {
			return c.accept(msg)
		}
		// This is the server's own word: the pull is over, or the consumer is.
		idle := c.owed == c.batch
		c.owed = 0
		switch status := msg.Header.Get("Status"); {
		case status == "503" || idle && status != "408":
			return nil, errLost
		case idle:
			return nil, errIdle
		}
	}
}

func (c *consumer) receive(ctx context.Context) (*nats.Msg, error) {
	if len(c.inbox) > 0 {
		return <-c.inbox, ctx.Err()
	}
	silence := time.NewTimer(2 * pullTime)
	defer silence.Stop()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-silence.C:
		return nil, errLost
	case msg := <-c.inbox:
		return msg, nil
	}
}

func (c *consumer) accept(msg *nats.Msg) (*Message, error) {
	c.owed--
	c.delivered++
	meta, err := msg.Metadata()
	if err != nil || meta.Sequence.Consumer != c.delivered {
		return nil, errLost
	}
	c.waiting = meta.NumPending
	return &Message{msg.Subject, meta.Sequence.Stream, meta.Timestamp, msg.Header, msg.Data}, nil
}
