package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// ErrNoReceipt means that the log has stored a submission, so it will be answered,
// but the answer did not come before the context ended.
var ErrNoReceipt = errors.New("stored, but not answered yet")

// A Client submits to one market. It is safe for concurrent use.
type Client struct{ market *broker.Market }

// NewClient returns a client for the market with this id.
func NewClient(conn *nats.Conn, market string) (*Client, error) {
	m, err := broker.Attach(conn, market)
	if err != nil {
		return nil, err
	}
	return &Client{m}, nil
}

// Submit sends a submission and waits for its receipt. A rejection is a receipt
// and not an error: see [schemas.Receipt.Err]. After an error it is safe to send a
// submission that has an ID again.
func (c *Client) Submit(ctx context.Context, day schemas.Day, participant string, s schemas.Submission) (schemas.Receipt, error) {
	body, err := json.Marshal(s)
	if err != nil {
		return schemas.Receipt{}, err
	}
	return c.SubmitJSON(ctx, day, participant, body)
}

// SubmitJSON is [Client.Submit] for a submission that is already JSON.
func (c *Client) SubmitJSON(ctx context.Context, day schemas.Day, participant string, body []byte) (schemas.Receipt, error) {
	if err := schemas.CheckName(participant); err != nil {
		return schemas.Receipt{}, fmt.Errorf("participant %w", err)
	}
	if len(body) > MaxSubmissionBytes {
		return schemas.Receipt{}, fmt.Errorf("the submission has %d bytes, and may have %d: send it in parts", len(body), MaxSubmissionBytes)
	}
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return schemas.Receipt{}, err
	}
	subjects := c.market.Subjects
	return c.exchange(ctx, subjects.Private(participant, day, schemas.TopicReceipt),
		func() (uint64, error) {
			return c.market.Send(ctx, &nats.Msg{Subject: subjects.Orders(day, participant), Data: body})
		},
		func(sequence uint64) (*broker.Message, error) {
			return c.market.Fetch(ctx, participant, schemas.FetchRequest{Day: day, Topic: schemas.TopicReceipt, Sequence: sequence})
		})
}

// CloseGate closes a day's gate and waits for the receipt. Closing a closed day
// changes nothing. The gate is closed even if the error is [ErrNoReceipt].
func (c *Client) CloseGate(ctx context.Context, day schemas.Day) (schemas.Receipt, error) {
	return c.CloseGateFor(ctx, day, "")
}

// SetBorders replaces a day's own links, domain or fixed prices, or the standing ones for
// [schemas.AllDays]. A list that is nil stays as it is, and one that is empty is removed. Each that
// is not nil is one control event. SetBorders returns their receipts. It stops at the first
// that is rejected, with a [*schemas.RejectedError]. A closed day takes borders only if it has failed, for [Client.Rerun].
//
// It needs the operator's credential, if the broker has credentials, and the pipeline's for a list
// that does not fit in a message.
func (c *Client) SetBorders(ctx context.Context, day schemas.Day, borders schemas.Borders) (map[schemas.Topic]schemas.Receipt, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil && day != schemas.AllDays {
		return nil, err
	}
	receipts := map[schemas.Topic]schemas.Receipt{}
	for _, list := range submission.Lists {
		rows, given := list.Rows(borders)
		if !given {
			continue
		}
		data, err := list.Encode(borders)
		if err != nil {
			return receipts, err
		}
		receipt, err := c.control(ctx, day, list.Topic(), broker.Body{Day: day, ContentType: broker.JSON, Data: data, Rows: rows})
		if err != nil {
			return receipts, err
		}
		receipts[list.Topic()] = receipt
		if receipt.Rejection != nil {
			return receipts, receipt.Err()
		}
	}
	return receipts, nil
}

// Scenario sends a scenario, as TOML that names no file. Its strategic equilibrium is
// published under the receipt's sequence. One that does not fit in a message needs
// the pipeline's credential, if the broker has credentials.
func (c *Client) Scenario(ctx context.Context, toml []byte) (schemas.Receipt, error) {
	return c.control(ctx, schemas.AllDays, schemas.TopicScenario, broker.Body{ContentType: "application/toml", Data: toml})
}

func (c *Client) control(ctx context.Context, day schemas.Day, topic schemas.Topic, body broker.Body) (schemas.Receipt, error) {
	body.Subject = c.market.Subjects.Control(day, topic)
	return c.exchange(ctx, c.market.Subjects.Operator(day, topic),
		func() (uint64, error) { return c.market.Write(ctx, broker.Log, body) },
		func(uint64) (*broker.Message, error) { return nil, nil })
}

// receiptPatience is how long to wait for a live receipt before asking whether it
// was missed, as it is across a reconnection.
const receiptPatience = time.Second

type (
	// A sender writes a message to the log, and returns its sequence.
	sender func() (uint64, error)
	// A fetcher returns the stored receipt for a sequence, or nil.
	fetcher func(sequence uint64) (*broker.Message, error)
)

// exchange sends a message and waits for its receipt on a subject.
func (c *Client) exchange(ctx context.Context, answers string, send sender, missed fetcher) (receipt schemas.Receipt, err error) {
	live, err := c.market.Conn.SubscribeSync(answers)
	if err != nil {
		return receipt, err
	}
	defer func() { _ = live.Unsubscribe() }()
	sequence, err := send()
	if err != nil {
		return receipt, err
	}
	for ctx.Err() == nil && live.IsValid() {
		if answer := await(ctx, live, sequence); answer != nil {
			return parseReceipt(answer.Data)
		}
		if answer, _ := missed(sequence); answer != nil { // the pipeline may be down, and return
			return parseReceipt(answer.Data)
		}
	}
	return receipt, fmt.Errorf("log sequence %d is %w", sequence, ErrNoReceipt)
}

func await(ctx context.Context, live *nats.Subscription, sequence uint64) *nats.Msg {
	ctx, cancel := context.WithTimeout(ctx, receiptPatience)
	defer cancel()
	for {
		msg, err := live.NextMsgWithContext(ctx)
		if err != nil || broker.Answered(msg.Header) == sequence {
			return msg
		}
	}
}

func parseReceipt(body []byte) (receipt schemas.Receipt, err error) {
	err = json.Unmarshal(body, &receipt)
	return receipt, err
}
