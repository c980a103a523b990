package ingest

import (
	"context"
	"encoding/json"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// These need the operator's credential, if the broker has credentials. Each act is one control event, and
// waits for its receipt. A rejection is a receipt and not an error: see [schemas.Receipt.Err].

// CloseGateFor is [Client.CloseGate] with a reason for the log.
func (c *Client) CloseGateFor(ctx context.Context, day schemas.Day, reason string) (schemas.Receipt, error) {
	return c.act(ctx, day, schemas.TopicClose, schemas.CloseEvent{Reason: reason})
}

// MoveGate moves the gate of a day that is still open. Subscribers are told the time and the reason.
func (c *Client) MoveGate(ctx context.Context, day schemas.Day, at time.Time, reason string) (schemas.Receipt, error) {
	return c.act(ctx, day, schemas.TopicGate, schemas.GateEvent{Version: schemas.Version, At: at, Reason: reason})
}

// Withdraw removes a participant's standing orders before the gate. The participant gets a receipt too.
func (c *Client) Withdraw(ctx context.Context, day schemas.Day, withdrawal schemas.Withdrawal) (schemas.Receipt, error) {
	return c.act(ctx, day, schemas.TopicWithdraw, schemas.WithdrawEvent{Version: schemas.Version, Withdrawal: withdrawal})
}

// Rerun has a day with failed periods cleared again, under the rules, the network and the borders as they
// are now. The receipt has the number of the revision, whose results follow. The reason is made public.
func (c *Client) Rerun(ctx context.Context, day schemas.Day, reason string) (schemas.Receipt, error) {
	return c.act(ctx, day, schemas.TopicRerun, schemas.RerunEvent{Version: schemas.Version, Reason: reason})
}

func (c *Client) act(ctx context.Context, day schemas.Day, topic schemas.Topic, event any) (schemas.Receipt, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return schemas.Receipt{}, err
	}
	data, err := json.Marshal(event)
	if err != nil {
		return schemas.Receipt{}, err
	}
	return c.control(ctx, day, topic, broker.Body{Day: day, ContentType: broker.JSON, Data: data})
}

// Status returns how the market is doing. It asks the pipeline, which must be running.
func (c *Client) Status(ctx context.Context) (*schemas.MarketStatus, error) {
	body, err := c.market.Status(ctx)
	if err != nil {
		return nil, err
	}
	status := new(schemas.MarketStatus)
	return status, json.Unmarshal(body, status)
}
