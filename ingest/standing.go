package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Orders returns a participant's standing orders for a day, as they were at one moment. They take in
// every submission that has its receipt.
func (c *Client) Orders(ctx context.Context, day schemas.Day, participant string) (*schemas.Standing, error) {
	return c.standing(ctx, participant, schemas.FetchRequest{Day: day, Topic: schemas.TopicOrders})
}

// Count returns the size of what [Client.Orders] would.
func (c *Client) Count(ctx context.Context, day schemas.Day, participant string) (schemas.Count, error) {
	standing, err := c.standing(ctx, participant, schemas.FetchRequest{Day: day, Topic: schemas.TopicOrders, Brief: true})
	if err != nil {
		return schemas.Count{}, err
	}
	return standing.Count, nil
}

func (c *Client) standing(ctx context.Context, participant string, request schemas.FetchRequest) (*schemas.Standing, error) {
	body, err := c.ask(ctx, participant, request)
	if err != nil {
		return nil, err
	}
	return submission.DecodeStanding(body)
}

// Rules returns the day as the market would hold a participant's submission against it now. If the day
// takes none, the error is a [*schemas.RejectedError].
func (c *Client) Rules(ctx context.Context, day schemas.Day, participant string) (*schemas.TradingDay, error) {
	body, err := c.ask(ctx, participant, schemas.FetchRequest{Day: day, Topic: schemas.TopicRules})
	if err != nil {
		return nil, err
	}
	var live schemas.DayRules
	switch err := json.Unmarshal(body, &live); {
	case err != nil:
		return nil, err
	case live.Refusal != nil:
		return nil, &schemas.RejectedError{Rejection: *live.Refusal}
	case live.Rules == nil:
		return nil, errors.New("the market's answer has no rules")
	}
	trading, err := live.Rules.On(day)
	if err != nil {
		return nil, err
	}
	trading.Gate = live.Closes
	if len(live.Nodes) > 0 {
		trading.Nodes = make(map[string]int, len(live.Nodes))
	}
	for i, node := range live.Nodes {
		trading.Nodes[node] = i
	}
	return trading, nil
}

// ask returns the body of the answer to a private request.
func (c *Client) ask(ctx context.Context, participant string, request schemas.FetchRequest) ([]byte, error) {
	if err := schemas.CheckName(participant); err != nil {
		return nil, fmt.Errorf("participant %w", err)
	}
	if _, err := schemas.ParseDay(string(request.Day)); err != nil {
		return nil, err
	}
	return c.market.FetchLive(ctx, participant, request)
}

// Replace makes the orders a participant's whole book for a day, however many they are. Whatever
// happens, either all the old orders stand or all the new ones. With no orders it cancels all.
// It returns the receipt of the last message, or of the one that is rejected.
func (c *Client) Replace(ctx context.Context, day schemas.Day, participant string, orders []schemas.OrderSpec) (schemas.Receipt, error) {
	parts, err := Replacement(participant, "", orders)
	if err != nil {
		return schemas.Receipt{}, err
	}
	var receipt schemas.Receipt
	for _, part := range parts {
		receipt, err = c.SubmitJSON(ctx, day, participant, part.Body)
		if err != nil || receipt.Rejection != nil {
			break
		}
	}
	return receipt, err
}

// A Trial is a copy of one participant's book, on which submissions can be tried without being sent.
// It judges as the market does, but knows nothing of earlier submissions' ids, max_rate or max_open_days.
type Trial struct {
	participant string
	intake      intake
}

// Trial copies a participant's standing orders and the day's live rules. If the day takes no
// submissions, the error is a [*schemas.RejectedError].
func (c *Client) Trial(ctx context.Context, day schemas.Day, participant string) (*Trial, error) {
	trading, err := c.Rules(ctx, day, participant)
	if err != nil {
		return nil, err
	}
	standing, err := c.Orders(ctx, day, participant)
	if err != nil {
		return nil, err
	}
	t := &Trial{participant, intake{trading: trading, taken: map[submissionKey]bool{}}}
	// Orders that stand may be beyond bounds that were lowered after them.
	lenient := *trading
	lenient.Rules.MaxOrders = max(trading.Rules.MaxOrders, standing.Count.Steps)
	lenient.Rules.MaxSteps = 0
	lenient.Rules.RequireNode = false
	book := schemas.Submission{Replace: true, Orders: standing.Orders}
	if _, err := t.intake.accounts.Submit(&lenient, participant, book, &t.intake.change); err != nil {
		return nil, fmt.Errorf("the rules or the orders changed while they were read: %v", err) //nolint:errorlint // it is no verdict
	}
	return t, nil
}

// Submit applies a submission's JSON to the copy. The error is a [*schemas.RejectedError].
func (t *Trial) Submit(body []byte) error { return t.intake.take(Encoded{t.participant, body}) }

// Count returns the size of the copy.
func (t *Trial) Count() schemas.Count {
	return submission.CountOf(t.intake.accounts.Orders(t.participant))
}
