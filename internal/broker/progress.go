package broker

import (
	"context"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/schemas"
)

// A Checkpoint in the journal lets ingest start without reading finished days.
type Checkpoint struct {
	Version int `json:"version"`
	// Position is the last entry that had been applied.
	Position uint64 `json:"position"`
	// Open lists the open days. Their entries up to Last restore the ledger.
	Open []schemas.Day `json:"open"`
	Last uint64        `json:"last"`
	// Clearing maps closed days that may lack a summary to their closure's sequence.
	Clearing map[schemas.Day]uint64 `json:"clearing"`
	// Scenarios lists those that may lack a result.
	Scenarios []uint64 `json:"scenarios,omitempty"`
}

// CheckpointSubject returns the subject of the market's checkpoints.
func (m *Market) CheckpointSubject() string { return m.Internal("checkpoint") }

// Finished reports whether the day has its summary.
func (m *Market) Finished(ctx context.Context, day schemas.Day) (bool, error) {
	summary, err := m.Last(ctx, Results, m.Subjects.Result(day, schemas.StageFinal, schemas.TopicDay, 0))
	return summary != nil, err
}

// Answered returns the log sequence that a receipt with this header answers, or 0.
func Answered(header nats.Header) uint64 {
	sequence, _ := strconv.ParseUint(header.Get(schemas.HeaderSequence), 10, 64)
	return sequence
}
