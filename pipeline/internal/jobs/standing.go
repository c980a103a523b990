package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A clerk tells participants what they have standing, and by which rules a day is traded.
// It reads an open day from the ledger, and a closed one from the log.
type clerk struct {
	in *intake

	// mu lets one closed day be read at a time, and guards the last few that were.
	mu     sync.Mutex
	closed []*ledger.Books
}

// closedBooksKept is how many closed days stay in memory for those who ask about them.
const closedBooksKept = 2

func (c *clerk) answer(ctx context.Context, participant string, request schemas.FetchRequest) ([]byte, int, error) {
	if request.Topic == schemas.TopicRules {
		rules, err := c.rules(ctx, request.Day)
		if err != nil {
			return nil, 0, err
		}
		body, err := json.Marshal(rules)
		return body, 1, err
	}
	standing, err := c.standing(ctx, participant, request)
	if err != nil {
		return nil, 0, err
	}
	return submission.EncodeStanding(standing), len(standing.Orders), nil
}

// standing gives the same answer for a day that is not open as for one where only others have orders.
func (c *clerk) standing(ctx context.Context, participant string, request schemas.FetchRequest) (*schemas.Standing, error) {
	in := c.in
	day := request.Day
	in.mu.Lock()
	trading, orders := in.ledger.Standing(day, participant)
	gate := in.ledger.Gate(day)
	position := in.position
	in.mu.Unlock()

	if in.amendments.Withholds(day, history.Open) {
		return nil, fmt.Errorf("the log has lost entries, so what stands for %s is not known until the operator has repaired it", day)
	}
	s := &schemas.Standing{Version: schemas.Version, Market: in.id, Day: day, Participant: participant}
	if trading != nil {
		gate = trading.Gate
	} else {
		books, err := c.closedBooks(ctx, day, position)
		if err != nil {
			return nil, err
		}
		if books != nil {
			s.Closed = true
			trading = books.Trading
			orders = books.Of(participant)
		}
	}
	s.Closed = s.Closed || !gate.IsZero() && time.Now().After(gate)
	s.Count = submission.CountOf(orders)
	if len(orders) > 0 && !request.Brief {
		s.Orders = submission.Specs(&trading.Units, orders)
	}
	return s, nil
}

func (c *clerk) rules(ctx context.Context, day schemas.Day) (*schemas.DayRules, error) {
	in := c.in
	in.mu.Lock()
	trading, refusal := in.ledger.Trading(day, time.Now())
	isOpen := in.ledger.IsOpen(day)
	position := in.position
	in.mu.Unlock()

	if refusal == nil && !isOpen {
		books, err := c.closedBooks(ctx, day, position)
		if err != nil {
			return nil, err
		}
		if books != nil {
			refusal = submission.Reject("day", "%s is closed: a submission would come after the gate closure", day)
		}
	}
	rules := &schemas.DayRules{Version: schemas.Version, Market: in.id, Day: day}
	var rejected *schemas.RejectedError
	if errors.As(refusal, &rejected) {
		rules.Refusal = &rejected.Rejection
		return rules, nil
	}
	rules.Rules = &trading.Rules
	rules.Closes = trading.Gate
	rules.Nodes = slices.Sorted(maps.Keys(trading.Nodes))
	return rules, nil
}

// closedBooks returns a day's books if the log closes it up to a position, or else nil.
func (c *clerk) closedBooks(ctx context.Context, day schemas.Day, position uint64) (*ledger.Books, error) {
	market := c.in.market
	closure, err := market.Last(ctx, broker.Log, market.Subjects.Control(day, schemas.TopicClose))
	if closure == nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if at := slices.IndexFunc(c.closed, func(b *ledger.Books) bool { return b.Trading.Day == day }); at >= 0 {
		return c.closed[at], nil
	}
	books, err := history.LoadDay(ctx, market, c.in.amendments, day, history.Closure{Sequence: position})
	if errors.Is(err, history.ErrNotClosed) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if len(c.closed) == closedBooksKept {
		c.closed = slices.Delete(c.closed, 0, 1)
	}
	c.closed = append(c.closed, books)
	return books, nil
}
