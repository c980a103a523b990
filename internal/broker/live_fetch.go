package broker

import (
	"context"
	"errors"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// A market that is starting or changing its leader does not answer for a moment, so
// [Market.FetchLive] tries again at this interval, so many times.
const (
	liveInterval = 250 * time.Millisecond
	liveTries    = 12
)

// A fetchError is the pipeline's refusal of a fetch.
type fetchError struct{ code, why string }

func (e fetchError) Error() string { return e.why }

// FetchLive returns the body of the answer to a request for standing orders or rules.
func (m *Market) FetchLive(ctx context.Context, participant string, request schemas.FetchRequest) (body []byte, err error) {
	for range liveTries {
		body, err = m.fetchLive(ctx, participant, request)
		var refused fetchError
		isUnheard := errors.Is(err, ErrNoMarket) || errors.Is(err, ErrNoLeader)
		mayPass := isUnheard || errors.Is(err, ErrCorrupt) || errors.As(err, &refused) && refused.code == codeUnavailable
		if !mayPass || !Pause(ctx, liveInterval) {
			break
		}
	}
	return body, err
}

func (m *Market) fetchLive(ctx context.Context, participant string, request schemas.FetchRequest) ([]byte, error) {
	answer, err := m.Fetch(ctx, participant, request)
	if err != nil {
		return nil, err
	}
	if answer == nil {
		return nil, errors.New("the market has no answer to this request")
	}
	return m.FetchBody(ctx, participant, request, answer)
}
