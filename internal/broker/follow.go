package broker

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ErrStop ends [Market.Follow] without an error.
var ErrStop = errors.New("stop following")

// Follow visits a stream's messages after a sequence, in order and as they come,
// until the context ends or visit returns an error. With subjects it visits only
// those that match. The count says how many more are waiting.
func (m *Market) Follow(ctx context.Context, s Stream, after uint64, subjects []string, visit func(*Message, uint64) error) error {
	consumer, err := m.js.OrderedConsumer(ctx, m.Name(s), jetstream.OrderedConsumerConfig{
		FilterSubjects: subjects, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: after + 1,
		InactiveThreshold: time.Minute, MaxResetAttempts: 1,
	})
	if err != nil {
		return m.explain(err)
	}
	// Frequent heartbeats show soon when the consumer's server has died.
	messages, err := consumer.Messages(jetstream.PullMaxBytes(16<<20), jetstream.PullExpiry(4*time.Second), jetstream.PullHeartbeat(time.Second))
	if err != nil {
		return err
	}
	var name string
	defer func() {
		messages.Stop()
		if name != "" && ctx.Err() == nil { // else it lapses
			_ = m.js.DeleteConsumer(ctx, m.Name(s), name)
		}
	}()
	defer context.AfterFunc(ctx, messages.Stop)()
	for {
		msg, err := messages.Next()
		if err != nil {
			return errors.Join(ctx.Err(), err)
		}
		meta, err := msg.Metadata()
		if err != nil {
			return err
		}
		if name = meta.Consumer; meta.Sequence.Stream <= after {
			continue
		}
		after = meta.Sequence.Stream
		switch err := visit(&Message{msg.Subject(), after, meta.Timestamp, msg.Headers(), msg.Data()}, meta.NumPending); {
		case errors.Is(err, ErrStop):
			return nil
		case err != nil:
			return err
		}
	}
}
