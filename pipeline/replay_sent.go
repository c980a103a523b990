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
	runs []span
}

// A span is the sequences from first to last.
type span struct{ first, last uint64 }

// send holds the lock until it knows the sequence, since the receipt may come first.
func (s *sentSet) send(ctx context.Context, market *broker.Market, msg *nats.Msg) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	sequence, err := market.Send(ctx, msg)
	if err != nil {
		return err
	}
	if n := len(s.runs); n > 0 && s.runs[n-1].last+1 == sequence {
		s.runs[n-1].last = sequence
	} else {
		s.runs = append(s.runs, span{sequence, sequence})
	}
	return nil
}

func (s *sentSet) has(sequence uint64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.runs, func(run span) bool { return run.first <= sequence && sequence <= run.last })
}
