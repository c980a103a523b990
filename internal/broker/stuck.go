package broker

import (
	"context"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"go.uber.org/zap"
)

// The server queues up to 64 MiB for each client that does not read, and does not bound their sum.
const (
	// stuckBudget is the sum beyond which clients that take nothing are cut off. Beyond
	// twice as much, so are those that are merely slow.
	stuckBudget = 64 << 20
	// harmlessQueue is what one result can put in a client's queue. It is never a reason to cut it off.
	harmlessQueue = 1 << 20
	// stuckTick is how often the queues are looked at, and stuckTime how long a client must have taken nothing.
	stuckTick, stuckTime = 20 * time.Millisecond, 100 * time.Millisecond
	// lingerTime is how long the server goes on holding the queue of a client that it has cut off.
	lingerTime = server.DEFAULT_FLUSH_DEADLINE
)

// A queueWatch bounds the memory that the embedded broker spends on clients that do not read.
type queueWatch struct {
	server *server.Server
	log    *zap.Logger
	// behind holds the clients that had a long queue at the last look.
	behind    map[uint64]reading
	lingering []lingeringQueue // oldest first
}

// A reading is how many bytes a client had taken, and since when.
type reading struct {
	taken int64
	since time.Time
}

type lingeringQueue struct {
	bytes int
	until time.Time
}

func (w *queueWatch) run(ctx context.Context) {
	for Pause(ctx, stuckTick) {
		w.look(time.Now())
	}
}

// look cuts off the clients with the longest queues, if the sum is beyond the budget.
func (w *queueWatch) look(now time.Time) {
	clients, err := w.server.Connz(&server.ConnzOptions{Sort: server.ByPending, Limit: w.server.NumClients()})
	if err != nil {
		return // only faulty options cause one
	}
	for len(w.lingering) > 0 && now.After(w.lingering[0].until) {
		w.lingering = w.lingering[1:]
	}
	sum := 0
	for _, queue := range w.lingering {
		sum += queue.bytes
	}
	var long []*server.ConnInfo
	for _, client := range clients.Conns {
		if client.IP == "" { // this process's own
			continue
		}
		sum += client.Pending
		if client.Pending > harmlessQueue {
			long = append(long, client)
		}
	}

	behind := map[uint64]reading{}
	for _, client := range long {
		taken := client.OutBytes - int64(client.Pending)
		last, known := w.behind[client.Cid]
		if !known || taken > last.taken {
			last = reading{taken, now}
		}
		behind[client.Cid] = last
		stuck := now.Sub(last.since) >= stuckTime
		if sum > 2*stuckBudget || sum > stuckBudget && stuck {
			w.cutOff(client, now)
		}
	}
	w.behind = behind
}

func (w *queueWatch) cutOff(client *server.ConnInfo, now time.Time) {
	if w.server.DisconnectClientByID(client.Cid) != nil {
		return // it has gone by itself
	}
	w.lingering = append(w.lingering, lingeringQueue{client.Pending, now.Add(lingerTime)})
	w.log.Warn("cut off a client that does not read what it has subscribed to",
		zap.String("address", client.IP), zap.Int("port", client.Port), zap.Int("queued_bytes", client.Pending))
}
