package broker

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// A purge names messages to drop.
type purge struct{ stream, filter string }

// dayObjects remembers what a disposable market has put in its object stores, whose
// subjects do not show the day.
type dayObjects struct {
	mu    sync.Mutex
	byDay map[schemas.Day][]purge
}

func (o *dayObjects) add(day schemas.Day, info *jetstream.ObjectInfo) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.byDay == nil {
		o.byDay = map[schemas.Day][]purge{}
	}
	stream := objectPrefix + info.Bucket
	o.byDay[day] = append(o.byDay[day], purge{stream, objectChunks(info)}, purge{stream, objectMeta(info.Bucket, info.Name)})
}

func (o *dayObjects) take(day schemas.Day) []purge {
	o.mu.Lock()
	defer o.mu.Unlock()
	defer delete(o.byDay, day)
	return o.byDay[day]
}

// Discard drops a finished day's submissions, receipts and results. Only a disposable
// market allows that. The receipt of its gate closure stays, so the day stays closed.
func (m *Market) Discard(ctx context.Context, day schemas.Day) error {
	private := m.Subjects.Join("private.*", string(day), "*")
	for _, p := range append(m.objects.take(day),
		purge{m.Name(Log), m.Subjects.Join("*", string(day), "*")},
		purge{m.Name(Journal), private},
		purge{m.Name(Results), m.Subjects.Join("results", string(day), ">")},
		purge{m.Name(Private), private},
	) {
		if err := m.purge(ctx, p); err != nil {
			return fmt.Errorf("discarding %s: %w", day, err)
		}
	}
	return nil
}

func (m *Market) purge(ctx context.Context, p purge) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	request, _ := json.Marshal(jetstream.StreamPurgeRequest{Subject: p.filter}) // it has only strings and numbers
	return m.call(ctx, "$JS.API.STREAM.PURGE."+p.stream, request, new(struct{}))
}
