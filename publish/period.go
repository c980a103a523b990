package publish

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// Period returns one period's public results so far, of all stages. With topics
// it returns only those.
func (r *Reader) Period(ctx context.Context, day schemas.Day, period int, topics ...schemas.Topic) (*Results, error) {
	if _, err := schemas.ParseDay(string(day)); err != nil {
		return nil, err
	}
	if period < 1 {
		return nil, fmt.Errorf("period %d does not exist: periods count from 1", period)
	}
	subjects := []string{r.market.Subjects.Result(day, "*", "*", period)}
	if len(topics) > 0 {
		subjects = nil
	}
	for _, topic := range topics {
		subjects = append(subjects, r.market.Subjects.Result(day, "*", schemas.Topic(schemas.Token(string(topic))), period))
	}
	events, err := r.scanDay(ctx, broker.Results, day, subjects...)
	if err != nil {
		return nil, err
	}
	return Decode(events)
}
