package counter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/schemas"
)

// A post is held in memory several times over, so its size and each participant's number of them are bounded.
const (
	maxBodyBytes = 32 << 20
	maxPosting   = 4
)

// A post is one request to change a book.
type post struct {
	*counter
	day         schemas.Day
	participant string
	replace     bool
	table       dialect.Options

	messages []ingest.Encoded
	// explain names the line of the body that a rejection is about.
	explain  func(error) error
	warnings []string
}

// A posted answers a post. Its receipt is the last message's, or that of the one that was rejected.
type posted struct {
	schemas.Receipt
	// Sequence is left out if nothing was sent.
	Sequence uint64 `json:"sequence,omitempty"`
	DryRun   bool   `json:"dry_run,omitempty"`
	// Count is what stands afterwards, or would.
	Count    *schemas.Count `json:"count,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`
	// Error is the rejection as a sentence.
	Error string `json:"error,omitempty"`
}

func (c *counter) postOrders(w http.ResponseWriter, r *http.Request, participant string) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	defer c.countPosts(participant, -1)
	if c.countPosts(participant, 1) > maxPosting {
		return route.Fail(http.StatusTooManyRequests, "this participant has %d posts under way: wait for their answers", maxPosting)
	}
	body, err := readBody(w, r)
	if err != nil {
		return err
	}
	query := r.URL.Query()
	p := &post{
		counter: c, day: day, participant: participant, replace: query.Get("replace") == "true",
		table:   dialect.Options{Day: string(day), Decimal: query.Get("decimal"), Dates: query.Get("dates"), Encoding: query.Get("encoding")},
		explain: func(err error) error { return err },
	}
	answer := posted{DryRun: query.Get("dry_run") == "true"}
	answer.Receipt = schemas.Receipt{Version: schemas.Version, Market: c.market, Day: day, Participant: participant, Status: schemas.Accepted}

	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	err = p.deliver(ctx, body, &answer)
	answer.Warnings = p.warnings
	var rejected *schemas.RejectedError
	if !errors.As(err, &rejected) {
		if err != nil {
			return err
		}
		return route.WriteJSON(w, answer)
	}
	answer.Status = schemas.Rejected
	answer.Rejection = &rejected.Rejection
	answer.Error = p.explain(err).Error()
	route.WriteStatus(w, http.StatusUnprocessableEntity, answer)
	return nil
}

// countPosts changes the number of a participant's posts, and returns it.
func (c *counter) countPosts(participant string, change int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.posting[participant] += change
	if c.posting[participant] == 0 {
		delete(c.posting, participant)
	}
	return c.posting[participant]
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(patience)) // not every writer has deadlines
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, route.Fail(http.StatusRequestEntityTooLarge, "a body may have %d bytes: send a larger book over NATS", maxBodyBytes)
	}
	if err != nil {
		return nil, route.Fail(http.StatusBadRequest, "reading the request: %v", err)
	}
	_ = connection.SetReadDeadline(time.Time{})
	return body, nil
}

// deliver fills in the answer, unless the error is a [*schemas.RejectedError] or another.
func (p *post) deliver(ctx context.Context, body []byte, answer *posted) error {
	if err := p.read(ctx, body); err != nil {
		return err
	}
	// Of messages that only add, the first would stand even if a later one were rejected.
	if answer.DryRun || len(p.messages) > 1 && !p.replace {
		count, err := p.try(ctx)
		if err != nil {
			return err
		}
		if answer.DryRun {
			answer.Count = &count
			return nil
		}
	}
	if err := p.send(ctx, answer); err != nil {
		return err
	}
	count, err := p.client.Count(ctx, p.day, p.participant)
	if err != nil {
		p.warnings = append(p.warnings, "the market does not say what now stands: "+err.Error())
		return nil //nolint:nilerr // The orders are stored, so the desk must get its receipts.
	}
	answer.Count = &count
	return nil
}

func (p *post) try(ctx context.Context) (schemas.Count, error) {
	trial, err := p.client.Trial(ctx, p.day, p.participant)
	if err != nil {
		return schemas.Count{}, err
	}
	for _, message := range p.messages {
		if err := trial.Submit(message.Body); err != nil {
			return schemas.Count{}, err
		}
	}
	return trial.Count(), nil
}

func (p *post) send(ctx context.Context, answer *posted) error {
	for i, message := range p.messages {
		receipt, err := p.client.SubmitJSON(ctx, p.day, p.participant, message.Body)
		if err == nil {
			answer.Receipt = receipt
			answer.Sequence = receipt.Sequence
		}
		partly := ""
		if i > 0 && !p.replace {
			partly = fmt.Sprintf("; the first %d of the body's %d messages were accepted, and stand", i, len(p.messages))
		}
		switch {
		case errors.Is(err, ingest.ErrNoReceipt):
			return route.Fail(http.StatusGatewayTimeout, "%v: list the orders to see what stands%s", err, partly)
		case err != nil:
			return fmt.Errorf("%w%s", err, partly)
		case receipt.Rejection != nil && partly != "":
			p.warnings = append(p.warnings, "this was rejected part of the way"+partly)
		}
		if receipt.Rejection != nil {
			return receipt.Err()
		}
	}
	return nil
}
