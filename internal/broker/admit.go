package broker

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Admit makes the log take submissions.
func (m *Market) Admit(ctx context.Context) error { return m.listenOn(ctx, m.config(Log, 1).Subjects) }

// Refuse makes the log take control events only, so that gates can still be closed.
// Until stop is called, a desk that waits for its acknowledgement is told why.
func (m *Market) Refuse(ctx context.Context, why string) (stop func(), err error) {
	if err := m.listenOn(ctx, []string{m.Subjects.Control("*", "*")}); err != nil {
		return nil, err
	}
	// Only now, so that nothing that was stored is answered with a refusal.
	const insufficientResources = 10023
	refusal, _ := json.Marshal(map[string]any{"error": jetstream.APIError{Code: 503, ErrorCode: insufficientResources, Description: why}})
	sub, err := m.Conn.Subscribe(m.Subjects.Join("orders.*.*"), func(msg *nats.Msg) { _ = msg.Respond(refusal) })
	return func() { _ = sub.Unsubscribe() }, err
}

func (m *Market) listenOn(ctx context.Context, subjects []string) error {
	log, err := m.js.Stream(ctx, m.Name(Log))
	if err != nil {
		return err
	}
	config := log.CachedInfo().Config
	if !slices.Equal(config.Subjects, subjects) {
		config.Subjects = subjects
		_, err = m.js.UpdateStream(ctx, config)
	}
	return err
}
