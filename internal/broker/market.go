// Package broker is Gridclear's use of NATS JetStream: the embedded server, a
// market's streams, and the ways of writing to and reading from them.
package broker

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// requestTimeout bounds one exchange with the broker. A request that a cluster
// loses while it elects a leader is given up after this long.
const requestTimeout = 5 * time.Second

// A Market is one market's part of a broker.
type Market struct {
	Conn     *nats.Conn
	Subjects schemas.Subjects

	// storage is that of the streams that have to last. It is files, unless the market is disposable.
	storage    jetstream.StorageType
	disposable bool
	objects    ownObjects
	// renewing is held while a stream is replaced, so that this process does not make an empty one.
	renewing sync.RWMutex

	domain  string // of its JetStream, if that is not the connected server's
	js      jetstream.JetStream
	streams sync.Map // Stream → jetstream.Stream
	stores  sync.Map // Stream → jetstream.ObjectStore
}

// Attach returns the market with this id. It does not contact the broker.
func Attach(conn *nats.Conn, id string) (*Market, error) {
	if err := schemas.CheckMarketID(id); err != nil {
		return nil, err
	}
	js, err := newJetStream(conn, jetstream.WithDefaultTimeout(requestTimeout))
	return &Market{Conn: conn, Subjects: schemas.Subjects(id), storage: jetstream.FileStorage, domain: domainOf(conn), js: js}, err
}

// Internal returns a subject that only the pipeline uses.
func (m *Market) Internal(tokens ...string) string {
	return "_gridclear." + string(m.Subjects) + "." + strings.Join(tokens, ".")
}

// stream returns a handle whose reads go to the stream's leader, unless the
// stream allows direct reads.
func (m *Market) stream(ctx context.Context, s Stream) (jetstream.Stream, error) {
	if handle, ok := m.streams.Load(s); ok {
		return handle.(jetstream.Stream), nil
	}
	handle, err := m.js.Stream(ctx, m.Name(s))
	if err != nil {
		return nil, m.explain(err)
	}
	m.streams.Store(s, handle)
	return handle, nil
}

// Single reports whether the broker is one server, whose direct reads are never behind.
func (m *Market) Single() bool { return m.Conn.ConnectedClusterName() == "" && m.domain == "" }

// bounded returns a context for one exchange with the broker.
func bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, requestTimeout)
}

// refusalDelay is how long a request waits before it looks for a refusal.
const refusalDelay = 250 * time.Millisecond

// asking is bounded for a request on a subject. The broker reports a lack of permission
// apart from the request, which would only time out, so this ends it with that cause.
func (m *Market) asking(ctx context.Context, subject string) (context.Context, context.CancelFunc) {
	ctx, cancel := bounded(ctx)
	ctx, refuse := context.WithCancelCause(ctx)
	look := every(ctx, refusalDelay, func() {
		last := m.Conn.LastError()
		if errors.Is(last, nats.ErrPermissionViolation) && strings.Contains(last.Error(), strconv.Quote(subject)) {
			refuse(fmt.Errorf("this credential may not publish to %s", subject))
		}
	})
	return ctx, func() {
		look.Stop()
		refuse(nil)
		cancel()
	}
}

// every calls do once the timer fires, and again at each interval until the context ends.
// Work that stops the timer within the first interval, as most does, costs no goroutine.
func every(ctx context.Context, interval time.Duration, do func()) *time.Timer {
	return time.AfterFunc(interval, func() {
		for ok := true; ok; ok = Pause(ctx, interval) {
			do()
		}
	})
}

// Pause waits for the duration, and reports whether the context outlasted it.
func Pause(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return false
	case <-timer.C:
		return true
	}
}
