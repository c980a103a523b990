package broker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A Message is a stored message.
type Message struct {
	Subject  string
	Sequence uint64
	Time     time.Time
	Header   nats.Header
	Data     []byte
}

// Last returns the last message that matches the subject, or nil.
func (m *Market) Last(ctx context.Context, s Stream, subject string) (*Message, error) {
	return m.get(ctx, s, func(stream jetstream.Stream) (*jetstream.RawStreamMsg, error) {
		return stream.GetLastMsgForSubject(ctx, subject)
	})
}

// Next returns the first message after a sequence that matches the subject, or nil.
func (m *Market) Next(ctx context.Context, s Stream, subject string, after uint64) (*Message, error) {
	return m.get(ctx, s, func(stream jetstream.Stream) (*jetstream.RawStreamMsg, error) {
		return stream.GetMsg(ctx, after+1, jetstream.WithGetMsgSubject(subject))
	})
}

func (m *Market) get(ctx context.Context, s Stream, get func(jetstream.Stream) (*jetstream.RawStreamMsg, error)) (*Message, error) {
	stream, err := m.stream(ctx, s)
	if err != nil {
		return nil, err
	}
	raw, err := get(stream)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", m.Name(s), m.explain(err))
	}
	return &Message{raw.Subject, raw.Sequence, raw.Time, raw.Header, raw.Data}, nil
}

// Batch returns the next few messages after a sequence that match the subject,
// and whether there are more. It needs no consumer, and so no right but to read:
// this is how desks and subscribers read results.
func (m *Market) Batch(ctx context.Context, s Stream, subject string, after uint64) ([]Message, bool, error) {
	return m.BatchWithin(ctx, s, subject, after, 8<<20)
}

// BatchWithin is [Market.Batch] that ends with the message that reaches so many bytes.
func (m *Market) BatchWithin(ctx context.Context, s Stream, subject string, after uint64, bytes int) ([]Message, bool, error) {
	return m.batch(ctx, m.Name(s), directGet{Sequence: after + 1, NextFor: subject, Batch: 512, MaxBytes: bytes})
}

// Scan visits all stored messages that match the subject.
func (m *Market) Scan(ctx context.Context, s Stream, subject string, visit func(*Message) error) error {
	for after, more := uint64(0), true; more; {
		var messages []Message
		var err error
		if messages, more, err = m.Batch(ctx, s, subject, after); err != nil {
			return err
		}
		for i := range messages {
			if err := visit(&messages[i]); err != nil {
				return err
			}
			after = messages[i].Sequence
		}
	}
	return nil
}

type directGet struct {
	Sequence uint64 `json:"seq,omitempty"`
	NextFor  string `json:"next_by_subj,omitempty"`
	LastFor  string `json:"last_by_subj,omitempty"`
	Batch    int    `json:"batch,omitempty"`
	MaxBytes int    `json:"max_bytes,omitempty"`
}

// directGetCall, and then a stream's name, is the call of the API that reads it directly.
const directGetCall = "DIRECT.GET."

func (m *Market) batch(ctx context.Context, stream string, request directGet) (messages []Message, more bool, err error) {
	ctx, cancel := m.asking(ctx, m.api(directGetCall+stream))
	defer cancel()
	replies := make(chan *nats.Msg, request.Batch+1)
	inbox, err := m.Conn.ChanSubscribe(m.Conn.NewInbox(), replies)
	if err != nil {
		return nil, false, err
	}
	defer func() { _ = inbox.Unsubscribe() }()
	body, _ := json.Marshal(request) // it has only strings and numbers
	if err := m.Conn.PublishRequest(m.api(directGetCall+stream), inbox.Subject, body); err != nil {
		return nil, false, err
	}
	for {
		var reply *nats.Msg
		select {
		case reply = <-replies:
		case <-ctx.Done():
			return nil, false, context.Cause(ctx)
		}
		switch status := reply.Header.Get("Status"); status {
		case "":
		case "204": // the end of the batch
			return messages, len(messages) > 0 && reply.Header.Get("Nats-Num-Pending") != "0", nil
		case "404":
			return messages, false, nil
		case "503":
			return nil, false, m.explain(nats.ErrNoResponders)
		default:
			return nil, false, fmt.Errorf("reading %s: %s %s", stream, status, reply.Header.Get("Description"))
		}
		message := Message{Subject: reply.Header.Get(jetstream.SubjectHeader), Header: reply.Header, Data: reply.Data}
		if message.Sequence, err = strconv.ParseUint(reply.Header.Get(jetstream.SequenceHeader), 10, 64); err != nil {
			return nil, false, fmt.Errorf("reading %s: %w", stream, err)
		}
		// Each reply names the one before, so a lost one shows, and is asked for again.
		if request.Batch > 0 && !follows(reply.Header, messages) {
			if len(messages) == 0 {
				return nil, false, fmt.Errorf("reading %s: a reply was lost", stream)
			}
			return messages, true, nil
		}
		message.Time, _ = time.Parse(time.RFC3339Nano, reply.Header.Get(jetstream.TimeStampHeaer))
		messages = append(messages, message)
		if request.Batch == 0 {
			return messages, false, nil
		}
	}
}

func follows(header nats.Header, earlier []Message) bool {
	var last uint64
	if len(earlier) > 0 {
		last = earlier[len(earlier)-1].Sequence
	}
	return header.Get(jetstream.LastSequenceHeader) == strconv.FormatUint(last, 10)
}
