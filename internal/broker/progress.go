package broker

import (
	"context"
	"slices"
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
	// Tried lists the days that are not open, but whose rejections the ledger remembers. It needs their entries too.
	Tried []schemas.Day `json:"tried,omitempty"`
	// Clearing maps closed days that may lack a summary to their closure's sequence.
	Clearing map[schemas.Day]uint64 `json:"clearing"`
	// Scenarios lists those that may lack a result.
	Scenarios []uint64 `json:"scenarios,omitempty"`
	// Hashes holds the running hash of each open and clearing day's entries, and of those for all days.
	// Release 1.0.0 wrote none.
	Hashes map[schemas.Day]string `json:"hashes,omitempty"`
}

// Held returns all days whose entries restore the ledger.
func (c *Checkpoint) Held() []schemas.Day { return slices.Concat(c.Open, c.Tried) }

// CheckpointSubject returns the subject of the market's checkpoints.
func (m *Market) CheckpointSubject() string { return m.Internal("checkpoint") }

// Finished reports whether the day has its summary, and that is not a withheld one.
func (m *Market) Finished(ctx context.Context, day schemas.Day) (bool, error) {
	return m.FinishedRevision(ctx, day, 0)
}

// FinishedRevision is [Market.Finished] for any revision of a day.
func (m *Market) FinishedRevision(ctx context.Context, day schemas.Day, revision int) (bool, error) {
	summary, err := m.Summary(ctx, day, revision)
	return summary != nil && !withheld(summary), err
}

// Summary returns the summary of a revision of a day, or nil.
func (m *Market) Summary(ctx context.Context, day schemas.Day, revision int) (*Message, error) {
	return m.Last(ctx, Results, m.Subjects.Revised(m.Subjects.Result(day, schemas.StageFinal, schemas.TopicDay, 0), revision))
}

// FinishedDays returns all days that have their summary, from the broker's index alone.
func (m *Market) FinishedDays(ctx context.Context) (map[schemas.Day]bool, error) {
	state, err := m.Info(ctx, Results, m.Subjects.Result("*", schemas.StageFinal, schemas.TopicDay, 0))
	days := make(map[schemas.Day]bool, len(state.Subjects))
	for subject := range state.Subjects {
		days[schemas.Day(m.Subjects.Split(subject)[1])] = true
	}
	return days, err
}

// Answered returns the log sequence that a receipt with this header answers, or 0.
func Answered(header nats.Header) uint64 {
	sequence, _ := strconv.ParseUint(header.Get(schemas.HeaderSequence), 10, 64)
	return sequence
}

const (
	// HeaderMark is a receipt's: it identifies the entry that was answered.
	HeaderMark = "Gridclear-Entry"
	// HeaderNotice marks a receipt that nobody asked for: one that replaces an earlier one, or that
	// tells of a withdrawal. It holds the sequence of the entry that caused it.
	HeaderNotice = "Gridclear-Amendment"
	// TopicAmend is that of the control events, for all days, in which the pipeline records damage to the log and its repair.
	TopicAmend schemas.Topic = "amend"
)

// IsNotice reports whether a receipt with this header came unasked.
func IsNotice(header nats.Header) bool { return header.Get(HeaderNotice) != "" }

// Position returns how far the log was answered when a message with this header went into the journal.
func Position(header nats.Header) uint64 {
	if !IsNotice(header) {
		return Answered(header)
	}
	sequence, _ := strconv.ParseUint(header.Get(HeaderNotice), 10, 64)
	return sequence
}
