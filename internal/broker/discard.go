package broker

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// A Mark holds the last sequence of each stream of submissions and results.
type Mark map[string]uint64

// Mark returns how far the market has come.
func (m *Market) Mark(ctx context.Context) (Mark, error) {
	mark := Mark{}
	for _, name := range []string{m.Name(Log), m.Name(Results), m.Name(Private), m.objectStream(Results), m.objectStream(Private)} {
		stream, err := m.js.Stream(ctx, name)
		if err == nil {
			mark[name] = stream.CachedInfo().State.LastSeq
		} else if !errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, err
		}
	}
	return mark, nil
}

// Discard drops the submissions and results up to a mark. Only a disposable market
// allows that.
func (m *Market) Discard(ctx context.Context, mark Mark) error {
	for name, last := range mark {
		if last == 0 {
			continue
		}
		filter := ""
		if name == m.Name(Log) { // later days still need the rules
			filter = m.Subjects.Join("orders.>")
		}
		request := fmt.Appendf(nil, `{"seq":%d,"filter":%q}`, last+1, filter)
		if err := m.call(ctx, "$JS.API.STREAM.PURGE."+name, request, new(struct{})); err != nil {
			return err
		}
	}
	return nil
}
