package history

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// A Survey is what a reading of the whole log and the whole journal has found.
type Survey struct {
	// Amendments are the log's, with what the survey would add.
	Amendments *Amendments
	// Found lists the losses that the log does not record yet.
	Found []*Loss
	// JournalDamaged is set if the journal lacks more than its end.
	JournalDamaged bool
	Flaws          []broker.Flaw
	// Closed holds the days that the log closes, and Summarised those with a summary.
	Closed     map[schemas.Day]Closure
	Summarised map[schemas.Day]bool
	// Finished holds the days that had their summary by the last checkpoint.
	Finished map[schemas.Day]bool

	market *broker.Market
	ends   Ends
	fold   *Fold
	// active holds the days with an accepted entry.
	active   map[schemas.Day]bool
	position uint64
	// What [Survey.Record] is to write besides the losses.
	restored []restored
	refused  map[uint64]*schemas.Rejection
	unclosed []schemas.Day
}

// NewSurvey reads all of a market's log and journal, on every server that has them. It writes nothing.
func NewSurvey(ctx context.Context, market *broker.Market) (*Survey, error) {
	for {
		s := &Survey{
			market: market, Closed: map[schemas.Day]Closure{}, Finished: map[schemas.Day]bool{},
			active: map[schemas.Day]bool{}, refused: map[uint64]*schemas.Rejection{},
		}
		if err := s.run(ctx); !errors.Is(err, ErrAmended) {
			return s, err
		}
	}
}

func (s *Survey) run(ctx context.Context) (err error) {
	// In a running market each of these follows from the next, so they are looked at in this order.
	if s.Summarised, err = Summarised(ctx, s.market); err != nil {
		return err
	}
	if s.ends, err = FindEnds(ctx, s.market); err != nil {
		return err
	}
	if s.Amendments, err = LoadAmendments(ctx, s.market); err != nil {
		return err
	}
	s.fold = NewFold(s.market, s.Amendments, s.recall)
	w, err := startWalk(ctx, s.market, s.Amendments, Span{Until: max(s.ends.Log, s.ends.Answered), JournalUntil: s.ends.Journal})
	if err != nil {
		return err
	}
	defer func() { s.Flaws = w.close() }()
	w.witnesses.checkpoint = s.checkpoint
	for {
		p, err := w.next(ctx)
		if err != nil {
			return err
		}
		if p == nil {
			break
		}
		if err := s.visit(p); err != nil {
			return err
		}
	}
	if err := w.checkJournal(ctx); errors.Is(err, ErrDamaged) {
		s.JournalDamaged = true
	} else if err != nil {
		return err
	}
	s.findUnclosed()
	if len(s.Found) > 0 && !w.log.Quorate() || s.JournalDamaged && !w.witnesses.reading.Quorate() {
		return errors.New("entries seem to be missing, and too few servers answer to be sure")
	}
	return nil
}

// recall knows only which days are closed. So a repeat after the gate is not compared with its receipt.
func (s *Survey) recall(subject string) ([]schemas.Receipt, error) {
	day := s.fold.dayIn(subject)
	if closure, ok := s.Closed[day]; ok && subject == s.market.Subjects.Operator(day, schemas.TopicClose) {
		return []schemas.Receipt{{Sequence: closure.Sequence, Status: schemas.Accepted}}, nil
	}
	return nil, nil
}

func (s *Survey) visit(p *place) error {
	covered := s.Amendments.Covers(p.sequence)
	step, err := s.fold.apply(p)
	var found lossError
	if errors.As(err, &found) {
		s.lose(found.loss)
		step, err = s.fold.apply(p)
	}
	if err != nil {
		return err
	}
	s.position = p.sequence
	day := step.Receipt.Day
	switch w := p.witness; {
	case w == nil:
		s.JournalDamaged = s.JournalDamaged || p.sequence <= s.ends.Answered && !covered
	case !w.accepts(p.sequence) && (w.Mark == "" || len(s.Amendments.lost) > 0):
		s.refused[p.sequence] = w.refusal(p.sequence)
	case w.accepts(p.sequence) && day != schemas.AllDays:
		s.active[day] = true
	}
	if _, known := s.Closed[day]; !known && (step.Closed != nil || s.closes(p, day)) {
		s.Closed[day] = Closure{Sequence: p.sequence, Hash: step.Hash}
	}
	return nil
}

// closes reports whether a place's receipt closes a day. The ledger does not, if the day's rules are lost.
func (s *Survey) closes(p *place, day schemas.Day) bool {
	return p.witness != nil && p.witness.accepts(p.sequence) && p.witness.Subject == s.market.Subjects.Operator(day, schemas.TopicClose)
}

// lose notes a new loss. What its receipt can replace is restored at once.
func (s *Survey) lose(loss *Loss) {
	if !s.Amendments.lose(loss) {
		return
	}
	s.Found = append(s.Found, loss)
	r, ok := loss.fromReceipt()
	if !ok {
		return
	}
	s.Amendments.restore(r)
	s.restored = append(s.restored, r)
}

// checkpoint holds the running hashes against a checkpoint that directly follows the last place.
func (s *Survey) checkpoint(c broker.Checkpoint) {
	if c.Position != s.position {
		return
	}
	for day := range s.Closed {
		if _, clearing := c.Clearing[day]; !clearing {
			s.Finished[day] = true
		}
	}
	if c.Position < s.Amendments.Last || len(s.Found) > 0 { // its hashes are those of another log
		return
	}
	for _, day := range slices.Sorted(maps.Keys(c.Hashes)) {
		hash := s.fold.Hashes[day]
		if closure, ok := s.Closed[day]; ok {
			hash = closure.Hash
		}
		var found lossError
		if errors.As(CheckHash(day, hash, c.Hashes[day]), &found) {
			s.lose(found.loss)
		}
	}
}

// findUnclosed finds the days of which only the results are left.
func (s *Survey) findUnclosed() {
	for _, day := range slices.Sorted(maps.Keys(s.Summarised)) {
		if _, closed := s.Closed[day]; !closed {
			s.lose(&Loss{Day: day, Cause: "the day has a summary, and the log lacks its gate closure"})
			s.unclosed = append(s.unclosed, day)
		}
	}
}
