package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker/version"
	"github.com/gridclear/gridclear/schemas"
)

// Content types of bodies.
const (
	JSON  = "application/json"
	Arrow = "application/vnd.apache.arrow.stream"
)

// A Body is an event of any size, ready to be written.
type Body struct {
	Day         schemas.Day
	Subject     string
	ContentType string
	Data        []byte
	Rows        int
	// Withheld marks a failure that stands in for a result until the log is repaired.
	Withheld bool
}

// Write appends an event to a stream, and returns its sequence.
func (m *Market) Write(ctx context.Context, s Stream, body Body) (uint64, error) {
	msg, err := m.wrap(ctx, s, body)
	if err != nil {
		return 0, err
	}
	return m.Send(ctx, msg)
}

// WriteOnce appends an event unless its subject has one already. The stream refuses a
// second in any case, but live subscribers get each attempt. So unless the caller knows
// that this is the first, it looks before it writes, and then also replaces a withheld result.
func (m *Market) WriteOnce(ctx context.Context, s Stream, body Body, first bool) error {
	var replaced uint64
	if !first {
		stored, err := m.Last(ctx, s, body.Subject)
		if err != nil || stored != nil && (body.Withheld || !withheld(stored)) {
			return err
		}
		if stored != nil {
			replaced = stored.Sequence
		}
	}
	msg, err := m.wrap(ctx, s, body)
	if err != nil {
		return err
	}
	if body.Withheld {
		msg.Header.Set(headerWithheld, "true")
	}
	return m.sendAfter(ctx, msg, replaced)
}

const headerWithheld = "Gridclear-Withheld"

func withheld(msg *Message) bool { return msg.Header.Get(headerWithheld) != "" }

func (m *Market) sendOnce(ctx context.Context, msg *nats.Msg) error { return m.sendAfter(ctx, msg, 0) }

// sendAfter stores a message if its subject's last one has a sequence, which is 0 for none.
func (m *Market) sendAfter(ctx context.Context, msg *nats.Msg, last uint64) error {
	msg.Header.Set(jetstream.ExpectedLastSubjSeqHeader, strconv.FormatUint(last, 10))
	_, err := m.Send(ctx, msg)
	if occupied(err) {
		return nil
	}
	return err
}

// Send stores a message as it is, and returns its sequence. It waits for a cluster to elect a leader.
func (m *Market) Send(ctx context.Context, msg *nats.Msg) (uint64, error) {
	deadline := time.Now().Add(electionTime)
	for {
		sequence, err := m.send(ctx, msg) // which pauses before it gives up
		if !errors.Is(err, ErrNoLeader) || time.Now().After(deadline) {
			return sequence, err
		}
	}
}

func (m *Market) send(ctx context.Context, msg *nats.Msg) (uint64, error) {
	ctx, cancel := m.asking(ctx, msg.Subject)
	defer cancel()
	ack, err := m.js.PublishMsg(ctx, msg)
	var api *jetstream.APIError
	if errors.As(err, &api) {
		return 0, refusedError{api}
	}
	if errors.Is(err, nats.ErrMaxPayload) {
		return 0, fmt.Errorf("%w: the message has %d bytes, and the broker's max_payload is %d", err, len(msg.Data), m.Conn.MaxPayload())
	}
	if err != nil {
		return 0, m.explain(cmp.Or(context.Cause(ctx), err))
	}
	return ack.Sequence, nil
}

// A refusedError is the broker's refusal to store a message.
type refusedError struct{ api *jetstream.APIError }

func (e refusedError) Error() string { return "not stored: " + e.api.Description }
func (e refusedError) Unwrap() error { return e.api }

// Header returns the headers of every event that the pipeline writes.
func Header(contentType string) nats.Header {
	return nats.Header{
		"Content-Type":        {contentType},
		schemas.HeaderVersion: {strconv.Itoa(schemas.Version)},
		schemas.HeaderEngine:  {version.String()},
	}
}

// inlineBytes returns how much a message can hold beside its headers.
func (m *Market) inlineBytes() int {
	const most, headers = 1_000_000, 4096
	if limit := int(m.Conn.MaxPayload()); limit > 2*headers {
		return min(most, limit-headers)
	}
	return most
}

// wrap returns the event's message: the body, or a manifest once the body is stored.
func (m *Market) wrap(ctx context.Context, s Stream, body Body) (*nats.Msg, error) {
	msg := &nats.Msg{Subject: body.Subject, Header: Header(body.ContentType), Data: body.Data}
	if len(body.Data) > m.inlineBytes() {
		var err error
		if msg.Data, err = m.putObject(ctx, s, body); err != nil {
			return nil, fmt.Errorf("storing the body of %s: %w", body.Subject, err)
		}
		msg.Header.Set(schemas.HeaderManifest, "true")
	}
	msg.Header.Set(schemas.HeaderRows, strconv.Itoa(body.Rows))
	msg.Header.Set(schemas.HeaderChecksum, checksum(msg.Data))
	return msg, nil
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) string { return fmt.Sprintf("%08x", crc32.Checksum(data, castagnoli)) }
