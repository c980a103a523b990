package broker

import (
	"context"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// An Appender writes messages to one stream without waiting for each. It is the
// stream's only writer: each message is stored only if it directly follows the
// one before, so what is stored is always a prefix of what was sent, and a second
// writer stops the first.
type Appender struct {
	js   jetstream.JetStream
	last uint64
}

// Appender returns an appender for a stream whose last sequence is known. After
// the first message that is not stored, it calls fail.
func (m *Market) Appender(last uint64, fail func(error)) (*Appender, error) {
	js, err := newJetStream(m.Conn, jetstream.WithPublishAsyncTimeout(requestTimeout), jetstream.WithPublishAsyncMaxPending(1024),
		jetstream.WithPublishAsyncErrHandler(func(_ jetstream.JetStream, msg *nats.Msg, err error) {
			fail(fmt.Errorf("storing %s: %w", msg.Subject, err))
		}))
	return &Appender{js, last}, err
}

// Append sends a message, which must have headers.
func (a *Appender) Append(msg *nats.Msg) error {
	msg.Header.Set(jetstream.ExpectedLastSeqHeader, strconv.FormatUint(a.last, 10))
	a.last++
	_, err := a.js.PublishMsgAsync(msg, jetstream.WithStallWait(requestTimeout), jetstream.WithRetryAttempts(0))
	return err
}

// Flush waits until every message has been answered.
func (a *Appender) Flush(ctx context.Context) error {
	select {
	case <-a.js.PublishAsyncComplete():
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

// Close stops listening for answers.
func (a *Appender) Close() { a.js.CleanupPublisher() }
