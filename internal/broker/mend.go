package broker

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// Disposable reports whether days may be discarded from the market, so that its streams have gaps by design.
func (m *Market) Disposable() bool { return m.disposable }

// At returns the message with a sequence, or nil.
func (m *Market) At(ctx context.Context, s Stream, sequence uint64) (*Message, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	return m.get(ctx, s, func(stream jetstream.Stream) (*jetstream.RawStreamMsg, error) { return stream.GetMsg(ctx, sequence) })
}

// State is [Market.Info] for a stream that may have been lost whole, which then counts as empty.
func (m *Market) State(ctx context.Context, s Stream, filter string) (jetstream.StreamState, error) {
	state, err := m.Info(ctx, s, filter)
	if err != nil && m.lacks(ctx, m.Name(s)) {
		return jetstream.StreamState{}, nil
	}
	return state, err
}

// lacks reports whether the broker answers that it has no such stream.
func (m *Market) lacks(ctx context.Context, name string) bool {
	ctx, cancel := bounded(ctx)
	defer cancel()
	_, err := m.js.Stream(ctx, name)
	return errors.Is(err, jetstream.ErrStreamNotFound)
}

// LostBody reports whether an error of [Market.Body] means that the body is gone, and not that the broker is.
func (m *Market) LostBody(ctx context.Context, s Stream, err error) bool {
	return errors.Is(err, ErrCorrupt) || err != nil && m.lacks(ctx, m.objectStream(s))
}

// ResetJournal replaces the journal with an empty one, which ingest then fills from the log.
func (m *Market) ResetJournal(ctx context.Context) error {
	if err := m.js.DeleteStream(ctx, m.Name(Journal)); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return fmt.Errorf("dropping the damaged journal: %w", err)
	}
	return m.Create(ctx, 0)
}

// Demote has a damaged server give up the lead of the stream, since single messages are read from the leader.
func (m *Market) Demote(ctx context.Context, flaw Flaw) error {
	servers, _, err := m.holders(ctx, flaw.Stream)
	if err != nil || len(servers) < 2 || servers[0] != flaw.Server {
		return err
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	return m.call(ctx, m.api("STREAM.LEADER.STEPDOWN."+m.Name(flaw.Stream)), nil, new(struct{}))
}
