package pipeline

import (
	"context"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
)

// A sentSet tells the replay's own log entries from those of a desk that is
// rehearsing beside it. It holds them as runs of sequences.
type sentSet struct {
	mu   sync.Mutex
	runs [][2]uint64
}

// send holds the lock until it knows the sequence, since the receipt may come first.
func (s *sentSet) send(ctx context.Context, market *broker.Market, msg *nats.Msg) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	sequence, err := market.Send(ctx, msg)
	if last := len(s.runs) - 1; last >= 0 && s.runs[last][1]+1 == sequence {
		s.runs[last][1] = sequence
	} else {
		s.runs = append(s.runs, [2]uint64{sequence, sequence})
	}
	return err
}

func (s *sentSet) has(sequence uint64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.runs, func(run [2]uint64) bool { return run[0] <= sequence && sequence <= run[1] })
}
