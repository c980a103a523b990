package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/schemas"
)

// A Part names something that one stage of a day hands to the next, such as the
// book of period 7. Parts are of any size, and last until the day is finished.
type Part struct {
	Day    schemas.Day
	Kind   string
	Number int
}

// ErrGone means that a part is no longer there: the day is finished, or the broker
// has restarted.
var ErrGone = errors.New("is gone")

const headerChunks = "Gridclear-Chunks"

func (m *Market) chunkSubject(p Part, chunk int) string {
	return m.Internal("scratch", string(p.Day), p.Kind, strconv.Itoa(p.Number), strconv.Itoa(chunk))
}

// Put stores a part. Its first chunk goes last, so a part that is seen is whole.
func (m *Market) Put(ctx context.Context, p Part, data []byte) error {
	chunks := slices.Collect(slices.Chunk(data, m.inlineBytes()))
	for i, chunk := range slices.Backward(chunks) {
		msg := &nats.Msg{Subject: m.chunkSubject(p, i), Data: chunk}
		if i == 0 {
			msg.Header = nats.Header{headerChunks: {strconv.Itoa(len(chunks))}, schemas.HeaderChecksum: {checksum(data)}}
		}
		if _, err := m.Send(ctx, msg); err != nil {
			return fmt.Errorf("storing %v: %w", p, err)
		}
	}
	return nil
}

// Get returns a part.
func (m *Market) Get(ctx context.Context, p Part) ([]byte, error) {
	first, err := m.chunk(ctx, p, 0)
	if err != nil {
		return nil, err
	}
	count, _ := strconv.Atoi(first.Header.Get(headerChunks)) // the checksum finds a wrong count
	data := slices.Grow(first.Data, max(0, count-1)*len(first.Data))
	for i := 1; i < count; i++ {
		next, err := m.chunk(ctx, p, i)
		if err != nil {
			return nil, err
		}
		data = append(data, next.Data...)
	}
	if checksum(data) != first.Header.Get(schemas.HeaderChecksum) {
		return nil, fmt.Errorf("%v %w: %w", p, ErrGone, ErrCorrupt)
	}
	return data, nil
}

// chunk asks a few times, since the replica that answers may be a moment behind.
func (m *Market) chunk(ctx context.Context, p Part, i int) (*Message, error) {
	for wait := time.Millisecond; ; wait *= 4 {
		msg, err := m.Last(ctx, scratch, m.chunkSubject(p, i))
		if err != nil || msg != nil {
			return msg, err
		}
		if wait > 100*time.Millisecond || !Pause(ctx, wait) {
			return nil, fmt.Errorf("%v %w", p, ErrGone)
		}
	}
}

// Has reports whether a part is there.
func (m *Market) Has(ctx context.Context, p Part) (bool, error) {
	msg, err := m.Last(ctx, scratch, m.chunkSubject(p, 0))
	return msg != nil, err
}

// Count returns how many parts of a kind the day has.
func (m *Market) Count(ctx context.Context, day schemas.Day, kind string) (int, error) {
	state, err := m.Info(ctx, scratch, m.Internal("scratch", string(day), kind, "*", "0"))
	return len(state.Subjects), err
}

// Forget drops a day's parts.
func (m *Market) Forget(ctx context.Context, day schemas.Day) error {
	if err := m.purge(ctx, purge{m.Name(scratch), m.Internal("scratch", string(day), ">")}); err != nil {
		return fmt.Errorf("dropping the parts of %s: %w", day, err)
	}
	return nil
}
