package broker

import (
	"context"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A single server holds the log's lock through each sync. A consumer needs that lock for
// every entry, and handing it to and fro costs a tenth of the log's rate. So such a server
// also sends out a copy of each entry once it is on disk: its echo.

func (m *Market) echoSubject() string { return m.Internal("echo.>") }

// FollowLog is [Market.Follow] for the whole log. It takes entries from their echoes while
// those follow each other, and from the log itself whenever one is missing or in doubt.
func (m *Market) FollowLog(ctx context.Context, after uint64, visit func(*Message, uint64) error) error {
	log, err := m.stream(ctx, Log)
	if err != nil {
		return err
	}
	if log.CachedInfo().Config.RePublish == nil {
		return m.Follow(ctx, Log, after, nil, visit)
	}
	e := &echoes{queue: make(chan *Message, maxEchoes), missed: make(chan struct{}, 1)}
	sub, err := m.Conn.Subscribe(m.echoSubject(), e.put)
	if err != nil {
		return err
	}
	defer func() { _ = sub.Unsubscribe() }()

	for err == nil {
		e.clear()
		after, err = m.catchUp(ctx, after, visit)
		for err == nil {
			msg := e.next(ctx, after)
			if msg == nil {
				break
			}
			after = msg.Sequence
			err = visit(msg, uint64(len(e.queue)))
		}
	}
	return err
}

// catchUp visits what the log holds now after a sequence, and returns the last one visited.
func (m *Market) catchUp(ctx context.Context, after uint64, visit func(*Message, uint64) error) (uint64, error) {
	state, err := m.Info(ctx, Log, "")
	if err != nil || state.LastSeq <= after {
		return after, err
	}
	err = m.Follow(ctx, Log, after, nil, func(msg *Message, waiting uint64) error {
		after = msg.Sequence
		if err := visit(msg, waiting); err != nil || after < state.LastSeq {
			return err
		}
		return ErrStop
	})
	return after, err
}

const (
	// More echoes than this are dropped, and their entries read from the log.
	maxEchoes, maxEchoBytes = 4096, 32 << 20
	// echoSilence is how long it takes to notice that the last echo was lost.
	echoSilence = 500 * time.Millisecond
)

// echoes are those that wait to be visited.
type echoes struct {
	queue chan *Message
	bytes atomic.Int64
	// missed is signalled for an echo that was not queued.
	missed chan struct{}
}

func (e *echoes) put(echo *nats.Msg) {
	if msg := entryOf(echo); msg != nil && len(e.queue) < maxEchoes && e.bytes.Load() < maxEchoBytes {
		e.bytes.Add(int64(len(msg.Data)))
		e.queue <- msg
		return
	}
	select {
	case e.missed <- struct{}{}:
	default:
	}
}

// next returns the entry that follows a sequence, or nil if the log has to be asked.
func (e *echoes) next(ctx context.Context, after uint64) *Message {
	for ctx.Err() == nil {
		msg := e.take(ctx)
		if msg == nil {
			return nil
		}
		e.bytes.Add(-int64(len(msg.Data)))
		switch {
		case msg.Sequence == after+1:
			return msg
		case msg.Sequence > after:
			return nil
		}
	}
	return nil
}

func (e *echoes) take(ctx context.Context) *Message {
	if len(e.queue) > 0 {
		return <-e.queue
	}
	select {
	case msg := <-e.queue:
		return msg
	case <-e.missed:
	case <-time.After(echoSilence):
	case <-ctx.Done():
	}
	return nil
}

func (e *echoes) clear() {
	for range len(e.missed) {
		<-e.missed
	}
	for range len(e.queue) {
		e.bytes.Add(-int64(len((<-e.queue).Data)))
	}
}

var echoHeaders = [...]string{
	jetstream.StreamHeader, jetstream.SubjectHeader, jetstream.SequenceHeader, jetstream.TimeStampHeaer, jetstream.LastSequenceHeader,
}

// entryOf returns the entry of an echo, or nil if that had headers of its own. The server
// appends its headers to the sender's, who could forge them, and hide the true ones behind
// an empty line. So the server's must account for every byte of the message.
func entryOf(echo *nats.Msg) *Message {
	size := len(echo.Subject) + len("NATS/1.0\r\n\r\n") + len(echo.Data)
	for _, key := range echoHeaders {
		if len(echo.Header[key]) != 1 {
			return nil
		}
		size += len(key) + len(": \r\n") + len(echo.Header[key][0])
	}
	sequence, err := strconv.ParseUint(echo.Header.Get(jetstream.SequenceHeader), 10, 64)
	stored, err2 := time.Parse(time.RFC3339Nano, echo.Header.Get(jetstream.TimeStampHeaer))
	if err != nil || err2 != nil || size != echo.Size() {
		return nil
	}
	return &Message{Subject: echo.Header.Get(jetstream.SubjectHeader), Sequence: sequence, Time: stored, Data: echo.Data}
}
