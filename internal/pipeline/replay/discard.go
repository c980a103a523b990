package replay

import (
	"context"
	"sync"

	"github.com/gridclear/gridclear/internal/broker"
)

// A discarder drops delivered days from a broker that only the replay uses. The
// broker would keep them on disk, and its last seconds of traffic in memory.
type discarder struct {
	market *broker.Market
	mu     sync.Mutex
	marks  []broker.Mark // taken before each day that is still kept
}

// beforeDay notes where the next day will begin.
func (d *discarder) beforeDay(ctx context.Context) error {
	mark, err := d.market.Mark(ctx)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.marks = append(d.marks, mark)
	return err
}

// afterDay drops all that came before the day that has just been delivered.
func (d *discarder) afterDay(ctx context.Context) error {
	d.mu.Lock()
	mark := d.marks[0]
	d.marks = d.marks[1:]
	d.mu.Unlock()
	return d.market.Discard(ctx, mark)
}
