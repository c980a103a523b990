package broker

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// disposables holds each disposable market by its attachment.
var disposables sync.Map

type attachment struct {
	conn *nats.Conn
	id   string
}

// MakeDisposable is for a market that is yet to be created, and that only this connection
// will use. Days may be discarded from it. If it lies in memory, its readers share the large
// bodies of its writers. For both, [Attach] gives one [Market] for it until release is called.
func MakeDisposable(conn *nats.Conn, id string, inMemory bool) (release func(), err error) {
	m, err := Attach(conn, id)
	if err != nil {
		return nil, err
	}
	m.disposable = true
	m.inMemory = inMemory
	disposables.Store(attachment{conn, id}, m)
	return func() { disposables.Delete(attachment{conn, id}) }, nil
}

// A purge names messages to drop.
type purge struct{ stream, filter string }

// ownObjects are those that a disposable market has stored. Their subjects do not show
// their day, so they are listed for [Market.Discard]. Those that are listed with their
// content need not be read back.
type ownObjects struct {
	mu   sync.Mutex
	list []ownObject
}

type ownObject struct {
	info *jetstream.ObjectInfo
	Body
}

func (o *ownObjects) add(info *jetstream.ObjectInfo, body Body) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.list = append(o.list, ownObject{info, body})
}

// find returns an object's content, or nil.
func (o *ownObjects) find(manifest schemas.Manifest) []byte {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, own := range o.list {
		if own.info.Bucket == manifest.Bucket && own.info.Name == manifest.Object {
			return own.Data
		}
	}
	return nil
}

// take forgets a day's objects, and returns the purges that drop them.
func (o *ownObjects) take(day schemas.Day) (purges []purge) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.list = slices.DeleteFunc(o.list, func(own ownObject) bool {
		if stream := objectPrefix + own.info.Bucket; own.Day == day {
			purges = append(purges, purge{stream, objectChunks(own.info)}, purge{stream, objectMeta(own.info.Bucket, own.info.Name)})
		}
		return own.Day == day
	})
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
	return m.call(ctx, "$JS.API.STREAM.PURGE."+p.stream, request, new(struct{}))
}
