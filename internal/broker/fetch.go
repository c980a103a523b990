package broker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/schemas"
)

// Whoever may call a stream's API can read all of that stream. So participants
// cannot call that of the private streams, and ask the pipeline instead, on a
// subject that says who they are.

// Fetch returns one of a participant's stored private events, or nil.
func (m *Market) Fetch(ctx context.Context, participant string, request schemas.FetchRequest) (*Message, error) {
	ctx, cancel := m.asking(ctx, m.Subjects.Fetch(participant))
	defer cancel()
	body, _ := json.Marshal(request) // it has only strings and numbers
	reply, err := m.Conn.RequestWithContext(ctx, m.Subjects.Fetch(participant), body)
	if err != nil {
		return nil, m.explain(cmp.Or(context.Cause(ctx), err))
	}
	switch reply.Header.Get(micro.ErrorCodeHeader) {
	case "":
		sequence, _ := strconv.ParseUint(reply.Header.Get(schemas.HeaderSequence), 10, 64) // only some have one
		subject := m.Subjects.Revised(m.Subjects.Private(participant, request.Day, request.Topic), request.Revision)
		return &Message{Subject: subject, Sequence: sequence, Header: reply.Header, Data: reply.Data}, nil
	case "404":
		return nil, nil
	}
	return nil, fetchError{reply.Header.Get(micro.ErrorCodeHeader), reply.Header.Get(micro.ErrorHeader)}
}

// FetchBody returns the body of the event that [Market.Fetch] gave for a request.
func (m *Market) FetchBody(ctx context.Context, participant string, request schemas.FetchRequest, event *Message) ([]byte, error) {
	return unwrap(event, func(manifest schemas.Manifest) ([]byte, error) {
		return gather(manifest, func(after uint64) ([]Message, error) {
			request.ChunkAfter = &after
			request.Object = manifest.Object
			chunk, err := m.Fetch(ctx, participant, request)
			if chunk == nil {
				return nil, err
			}
			return []Message{*chunk}, nil
		})
	})
}

// AnswerFetch answers a request that [Market.Fetch] made.
func (m *Market) AnswerFetch(ctx context.Context, r micro.Request) error {
	var request schemas.FetchRequest
	tokens := m.Subjects.Split(r.Subject())
	participant, err := schemas.ParseToken(tokens[len(tokens)-1])
	if err == nil {
		err = json.Unmarshal(r.Data(), &request)
	}
	if err == nil { // a wildcard is no day, so the subject is the sender's own
		_, err = schemas.ParseDay(string(request.Day))
	}
	if err != nil {
		return r.Error("400", fmt.Sprintf("%+.200q", err), nil)
	}
	subject := m.Subjects.Private(participant, request.Day, request.Topic)
	var msg *Message
	switch {
	case isLive(request.Topic):
		m.passOn(ctx, participant, r)
		return nil
	case request.Topic == schemas.TopicReceipt:
		msg, err = m.findReceipt(ctx, subject, request.Sequence)
	case catalog.Of(request.Topic).Private():
		msg, err = m.Last(ctx, Private, m.Subjects.Revised(subject, request.Revision))
		if msg != nil && request.ChunkAfter != nil {
			msg, err = m.nextChunk(ctx, msg, *request.ChunkAfter)
		}
	default:
		return r.Error("400", fmt.Sprintf("the topic must be receipt, orders, rules, or one of %s", catalog.Topics(catalog.Result.Private)), nil)
	}
	switch {
	case err != nil:
		return errors.Join(err, r.Error("503", "the store cannot be read now", nil))
	case msg == nil:
		return r.Error("404", "there is no such event", nil)
	}
	header := nats.Header{}
	for _, key := range []string{
		"Content-Type", schemas.HeaderVersion, schemas.HeaderEngine, schemas.HeaderManifest,
		schemas.HeaderRows, schemas.HeaderChecksum, schemas.HeaderSequence,
	} {
		if value := msg.Header.Get(key); value != "" {
			header.Set(key, value)
		}
	}
	return r.Respond(msg.Data, micro.WithHeaders(micro.Headers(header)))
}

// findReceipt returns the receipt for a log sequence, or the last one for 0.
func (m *Market) findReceipt(ctx context.Context, subject string, sequence uint64) (*Message, error) {
	msg, err := m.Last(ctx, Journal, subject)
	if msg == nil || sequence == 0 {
		return msg, err
	}
	if notice, err := m.findNotice(ctx, subject, sequence); notice != nil || err != nil {
		return notice, err
	}
	// Receipts are stored in the order of the log, so bisect.
	for low, high := uint64(0), msg.Sequence; low < high; {
		middle := low + (high-low)/2
		msg, err = m.Next(ctx, Journal, subject, middle)
		if msg == nil {
			return nil, err
		}
		switch answered := Position(msg.Header); {
		case answered == sequence:
			return msg, nil
		case answered < sequence:
			low = msg.Sequence
		default:
			high = middle
		}
	}
	return nil, nil
}

// findNotice returns the last receipt that has replaced the one for a log sequence, or nil.
// Such receipts directly follow that of an amendment.
func (m *Market) findNotice(ctx context.Context, subject string, sequence uint64) (found *Message, err error) {
	for after := uint64(0); ; {
		amendment, err := m.Next(ctx, Journal, m.Subjects.Operator(schemas.AllDays, TopicAmend), after)
		if amendment == nil {
			return found, err
		}
		after = amendment.Sequence
		msg, err := m.Next(ctx, Journal, subject, after)
		for ; msg != nil && IsNotice(msg.Header); msg, err = m.Next(ctx, Journal, subject, msg.Sequence) {
			if Answered(msg.Header) == sequence {
				found = msg
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (m *Market) nextChunk(ctx context.Context, event *Message, after uint64) (*Message, error) {
	var manifest schemas.Manifest
	if event.Header.Get(schemas.HeaderManifest) == "" {
		return nil, nil
	}
	if err := json.Unmarshal(event.Data, &manifest); err != nil {
		return nil, err
	}
	chunks, err := m.chunks(ctx, Private, manifest, after, 1)
	if len(chunks) == 0 {
		return nil, err
	}
	header := nats.Header{schemas.HeaderSequence: {strconv.FormatUint(chunks[0].Sequence, 10)}}
	return &Message{Header: header, Data: chunks[0].Data}, nil
}
