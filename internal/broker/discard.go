package broker

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// AttachDisposable is [Attach] for a market that is yet to be created, in this storage, and that
// nothing else will write to. Days may be discarded from it.
func AttachDisposable(conn *nats.Conn, id string, storage jetstream.StorageType) (*Market, error) {
	m, err := Attach(conn, id)
	if err != nil {
		return nil, err
	}
	m.disposable = true
	m.storage = storage
	return m, nil
}

// A purge names messages to drop.
type purge struct{ stream, filter string }

// ownObjects lists the objects that a disposable market has stored, since their subjects do not show their day.
type ownObjects struct {
	mu     sync.Mutex
	purges map[schemas.Day][]purge
}

func (o *ownObjects) add(day schemas.Day, info *jetstream.ObjectInfo) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.purges == nil {
		o.purges = map[schemas.Day][]purge{}
	}
	stream := objectPrefix + info.Bucket
	o.purges[day] = append(o.purges[day], purge{stream, objectChunks(info)}, purge{stream, objectMeta(info.Bucket, info.Name)})
}

// take forgets a day's objects, and returns the purges that drop them.
func (o *ownObjects) take(day schemas.Day) []purge {
	o.mu.Lock()
	defer o.mu.Unlock()
	purges := o.purges[day]
	delete(o.purges, day)
	return purges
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
	return m.call(ctx, m.api("STREAM.PURGE."+p.stream), request, new(struct{}))
}
