package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
)

// ErrNoIngest means that no process leads ingest, so that nobody knows the market's status.
var ErrNoIngest = errors.New("no process leads its ingest: it is stopped, starting, or not on this broker")

// Status asks the leader of ingest for the JSON of a [schemas.MarketStatus]. It bears with a short change of leader.
func (m *Market) Status(ctx context.Context) (body []byte, err error) {
	for range liveTries {
		body, err = m.status(ctx)
		if !errors.Is(err, ErrNoIngest) || !Pause(ctx, liveInterval) {
			break
		}
	}
	return body, err
}

func (m *Market) status(ctx context.Context) ([]byte, error) {
	ctx, cancel := m.asking(ctx, m.Subjects.Status())
	defer cancel()
	reply, err := m.Conn.RequestWithContext(ctx, m.Subjects.Status(), nil)
	switch {
	case errors.Is(err, nats.ErrNoResponders):
		return nil, fmt.Errorf("market %s does not answer, so %w", m.Subjects, ErrNoIngest)
	case err != nil:
		return nil, cmp.Or(context.Cause(ctx), err)
	case reply.Header.Get(micro.ErrorCodeHeader) != "":
		return nil, errors.New(reply.Header.Get(micro.ErrorHeader))
	}
	return reply.Data, nil
}
