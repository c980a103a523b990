package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ErrNoMarket means that the broker has no streams for the market.
var ErrNoMarket = errors.New("is not served on this broker")

// ErrNoLeader means that none of a cluster's servers answers for the market just now.
var ErrNoLeader = errors.New("does not answer just now, as while its cluster elects a leader")

// electionTime is how long a write waits for a cluster to elect a leader, which
// begins 4 to 9 s after the last one has died.
const electionTime = 12 * time.Second

// unanswered reports whether nothing listened to a request, which therefore had no effect.
func unanswered(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse)
}

// explain says what silence means. One server that does not listen lacks the market.
// A cluster is just as silent between two leaders.
func (m *Market) explain(err error) error {
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound):
		return fmt.Errorf("market %s %w", m.Subjects, ErrNoMarket)
	case !unanswered(err):
		return err
	case m.Single() || m.denied():
		return fmt.Errorf("market %s %w", m.Subjects, ErrNoMarket)
	}
	return fmt.Errorf("market %s %w: check its id, and try again", m.Subjects, ErrNoLeader)
}

// denied reports whether a cluster says that it lacks the market. A desk's credential may not ask that.
func (m *Market) denied() bool {
	if m.Conn.AuthRequired() {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_, err := m.js.Stream(ctx, m.Name(Log))
	return errors.Is(err, jetstream.ErrStreamNotFound)
}

// Silence returns the error for a request to the market that nothing listened to.
func (m *Market) Silence() error { return m.explain(nats.ErrNoResponders) }

// occupied reports whether a write was refused because another came first. A cluster has
// a code of its own for another that it has taken, and has not yet stored.
func occupied(err error) bool {
	const wrongLastSequenceInFlight = 10164
	var api *jetstream.APIError
	return errors.As(err, &api) &&
		(api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || api.ErrorCode == wrongLastSequenceInFlight)
}
