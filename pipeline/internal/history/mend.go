package history

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// Record writes what the survey has found to the log. Then, since the log now says
// all that a damaged journal does, it empties that, for ingest to write it again.
func (s *Survey) Record(ctx context.Context) error {
	event := amendment{Lost: s.Found, Restored: s.restored}
	if s.JournalDamaged {
		event.Refused = s.refused
	}
	if len(event.Lost)+len(event.Refused) > 0 {
		if err := s.useUpSequences(ctx); err != nil {
			return err
		}
		if err := write(ctx, s.market, event); err != nil {
			return err
		}
	}
	for _, day := range s.unclosed {
		body := broker.Body{Subject: s.market.Subjects.Control(day, schemas.TopicClose), ContentType: broker.JSON, Data: []byte("{}")}
		if _, err := s.market.Write(ctx, broker.Log, body); err != nil {
			return err
		}
	}
	if s.JournalDamaged {
		return s.market.ResetJournal(ctx)
	}
	return nil
}

// useUpSequences fills a log that has lost its tail, so that no sequence with a receipt is given out again.
func (s *Survey) useUpSequences(ctx context.Context) error {
	state, err := s.market.Info(ctx, broker.Log, "")
	for last := state.LastSeq; err == nil && last < s.ends.Answered; {
		last, err = s.market.Send(ctx, &nats.Msg{Subject: s.market.Subjects.Control(schemas.AllDays, topicVoid)})
	}
	return err
}

// Restore takes each pending loss that a source has, and returns those. The source is
// a backup of the market, or the market itself: a server may have come back with the entry,
// and serve writes again a setup that it misses.
func Restore(ctx context.Context, market, source *broker.Market, amendments *Amendments) ([]*Loss, error) {
	var event amendment
	var found []*Loss
	for _, loss := range amendments.Pending() {
		e, err := find(ctx, market, source, loss)
		if err != nil {
			return nil, err
		}
		if e != nil {
			event.Restored = append(event.Restored, restoredOf(e))
			found = append(found, loss)
		}
	}
	if len(found) == 0 {
		return nil, nil
	}
	return found, write(ctx, market, event)
}

// find returns the lost entry, if the source has it.
func find(ctx context.Context, market, source *broker.Market, loss *Loss) (*ledger.Entry, error) {
	if loss.Sequence == 0 || loss.Cause == causeInapplicable {
		return nil, nil
	}
	msg, err := source.At(ctx, broker.Log, loss.Sequence)
	if err != nil {
		return nil, err
	}
	if loss.Witness == nil {
		return findUnwitnessed(ctx, market, source, msg)
	}
	candidates := []*broker.Message{msg}
	if loss.topic() != "" && loss.Witness.Mark != "" {
		again, err := source.Last(ctx, broker.Log, market.Subjects.Control(loss.Day, loss.topic()))
		if err != nil {
			return nil, err
		}
		if again != nil {
			again.Sequence = loss.Sequence
			again.Time = loss.Witness.Mark.stored()
			candidates = append(candidates, again)
		}
	}
	for _, candidate := range candidates {
		if candidate == nil {
			continue
		}
		e, err := Entry(ctx, source, candidate)
		if err != nil {
			return nil, err
		}
		if !isLost(e.Body) && loss.Witness.vouches(market.Subjects, e, markOf(e)) {
			return e, nil
		}
	}
	return nil, nil
}

// findUnwitnessed takes an entry that has no receipt on the source's word, if that is a copy of this very log:
// it must have the log's first entry, with the same time to the nanosecond.
func findUnwitnessed(ctx context.Context, market, source *broker.Market, msg *broker.Message) (*ledger.Entry, error) {
	if msg == nil || msg.Subject == market.Subjects.Control(schemas.AllDays, topicVoid) {
		return nil, nil
	}
	ours, err := market.Next(ctx, broker.Log, ">", 0)
	if ours == nil {
		return nil, err
	}
	theirs, err := source.At(ctx, broker.Log, ours.Sequence)
	if theirs == nil || !theirs.Time.Equal(ours.Time) || source == market {
		return nil, err
	}
	e, err := Entry(ctx, source, msg)
	if err != nil || isLost(e.Body) {
		return nil, err
	}
	return e, nil
}

// Waive logs that the operator accepts some pending losses. Unfinished days and revisions then clear without them.
func (s *Survey) Waive(ctx context.Context, losses []*Loss) error {
	var unfinished []schemas.Day
	toCome := map[schemas.Day]int{}
	days := maps.Clone(s.active)
	for day := range s.Closed {
		days[day] = true
	}
	for _, loss := range losses {
		days[loss.Day] = true
	}
	delete(days, schemas.AllDays)
	for _, day := range slices.Sorted(maps.Keys(days)) {
		finished, err := s.market.Finished(ctx, day)
		if err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
		if !finished && !s.Finished[day] {
			unfinished = append(unfinished, day)
			continue
		}
		toCome[day], err = revisionToCome(ctx, s.market, day)
		if err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
	}
	var event amendment
	for _, loss := range losses {
		w := waiver{Sequence: loss.Sequence, Day: loss.Day, FromRevision: map[schemas.Day]int{}}
		for _, day := range unfinished {
			closure, closed := s.Closed[day]
			if !closed {
				closure.Sequence = Open
			}
			if loss.touches(day, closure.Sequence) {
				w.Without = append(w.Without, day)
			}
		}
		for day, revision := range toCome {
			if revision > 0 && loss.touches(day, Open) { // a rerun takes the setup of its own moment
				w.FromRevision[day] = revision
			}
		}
		event.Waived = append(event.Waived, w)
	}
	return write(ctx, s.market, event)
}

// Reread has ingest read the whole log again, and so mend the journal.
func Reread(ctx context.Context, market *broker.Market) error { return write(ctx, market, amendment{}) }
