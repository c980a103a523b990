package jobs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// openIntake returns an intake that has proven and answered all that the log has. If storing a receipt
// fails, then or later, it calls fail. Close its journal after use.
func (p *Pipeline) openIntake(ctx context.Context, fail func(error)) (*intake, error) {
	ends, err := history.FindEnds(ctx, p.market)
	if err != nil {
		return nil, err
	}
	amendments, err := history.LoadAmendments(ctx, p.market)
	if err != nil {
		return nil, err
	}
	if err := history.Glance(ctx, p.market, amendments, ends); err != nil {
		return nil, err
	}
	if err := p.restoreFromLog(ctx, amendments); err != nil {
		return nil, err
	}
	journal, err := openJournal(ctx, p.market, amendments, ends, fail)
	if err != nil {
		return nil, err
	}
	in := &intake{
		Pipeline: p, journal: journal, amendments: amendments, dispatcher: newDispatcher(p, amendments, journal.start),
		inherited: ends.Log, position: journal.start.Position,
	}
	in.indicator = newIndicator(in)
	in.fold = history.NewFold(p.market, amendments, func(subject string) ([]schemas.Receipt, error) { return journal.recall(ctx, subject) })
	in.fold.Vet = func(e *ledger.Entry) error { return in.vet(ctx, e) }
	in.ledger = in.fold.Ledger
	err = in.catchUp(ctx, ends)
	if err = errors.Join(err, p.noteFlaws(ctx, in.fold.Flaws)); err != nil {
		defer journal.close()
		return nil, in.end(ctx, err)
	}
	return in, nil
}

// catchUp restores the ledger of the checkpoint, and applies the entries since.
func (in *intake) catchUp(ctx context.Context, ends history.Ends) error {
	start := in.journal.start
	open := history.Span{Until: start.Position, Partial: true, Days: start.Held(), JournalUntil: in.journal.startAt, Answered: start.Position}
	var reached uint64
	err := in.fold.Read(ctx, open, func(step *history.Step) error {
		reached = step.Sequence
		return nil
	})
	if err != nil {
		return err
	}
	if reached < start.Last {
		return fmt.Errorf("%w: the log lacks entry %d, which the checkpoint needs", history.ErrDamaged, start.Last)
	}
	for _, day := range append(slices.Clone(start.Open), schemas.AllDays) {
		if err := history.CheckHash(day, in.fold.Hashes[day], start.Hashes[day]); err != nil {
			return err
		}
	}

	since := history.Span{
		After: start.Position, Until: ends.Log, JournalAfter: in.journal.startAt, JournalUntil: ends.Journal, Answered: ends.Answered,
	}
	err = in.fold.Read(ctx, since, func(step *history.Step) error {
		in.metrics.backlog.Set(float64(ends.Log - step.Sequence))
		return in.settle(ctx, step)
	})
	if err != nil {
		return err
	}
	in.position = ends.Log
	in.current = true
	for _, day := range in.ledger.Open() {
		if day.Rules.Indicative { // whose prices replace the last ones
			if err := in.dropUnreadable(ctx, day.Day); err != nil {
				return err
			}
		}
		in.indicate(ledger.Change{Day: day})
	}
	if err := in.findUnsummarised(ctx); err != nil {
		return err
	}
	return in.findReruns(ctx)
}

// findUnsummarised has the dispatcher watch the finished days whose results have lost their summary since.
func (in *intake) findUnsummarised(ctx context.Context) error {
	if in.market.Disposable() {
		return nil
	}
	closed, err := history.Days(ctx, in.market, broker.Journal, in.market.Subjects.Operator("*", schemas.TopicClose))
	if err != nil {
		return err
	}
	summarised, err := history.Summarised(ctx, in.market)
	if err != nil {
		return err
	}
	watched := in.dispatcher.unfinished()
	for _, day := range slices.Sorted(maps.Keys(closed)) {
		if _, known := watched[day]; known || summarised[day] {
			continue
		}
		receipts, err := in.journal.recall(ctx, in.market.Subjects.Operator(day, schemas.TopicClose))
		if err != nil {
			return err
		}
		if first := slices.IndexFunc(receipts, func(r schemas.Receipt) bool { return r.Rejection == nil }); first >= 0 {
			in.log.Warn("the summary of a finished day is missing, and is made again", zap.String("day", string(day)))
			in.dispatcher.watchDay(day, history.Closure{Sequence: receipts[first].Sequence})
		}
	}
	return nil
}

// dropUnreadable makes room for writing a day's damaged results again.
func (p *Pipeline) dropUnreadable(ctx context.Context, day schemas.Day) error {
	dropped, err := p.market.DropUnreadable(ctx, day)
	if dropped {
		p.log.Warn("stored results are damaged, and are made again", zap.String("day", string(day)))
	}
	return err
}

// restoreFromLog ends with [history.ErrAmended] if the log itself has what it was thought to have lost.
func (p *Pipeline) restoreFromLog(ctx context.Context, amendments *history.Amendments) error {
	found, err := history.Restore(ctx, p.market, p.market, amendments)
	if err != nil || len(found) == 0 {
		return err
	}
	for _, loss := range found {
		p.log.Warn("a lost entry of the log has been found again", lossFields(loss)...)
	}
	return history.ErrAmended
}

// glance mends what the broker's counts show, before anything new is written to the log and takes a lost entry's sequence.
func (p *Pipeline) glance(ctx context.Context) error {
	ends, err := history.FindEnds(ctx, p.market)
	if err != nil {
		return err
	}
	amendments, err := history.LoadAmendments(ctx, p.market)
	if err != nil {
		return err
	}
	err = history.Glance(ctx, p.market, amendments, ends)
	if errors.Is(err, history.ErrDamaged) {
		return p.mend(ctx, err)
	}
	return err
}

// mend surveys the whole store after a sign of damage, and records what it finds.
func (p *Pipeline) mend(ctx context.Context, sign error) error {
	p.log.Error("reading the whole log and journal", zap.Error(sign))
	p.damage.Store(&history.ErrDamaged)
	survey, err := history.NewSurvey(ctx, p.market)
	if err != nil {
		return err
	}
	for _, loss := range survey.Found {
		p.log.Error("the log is damaged: "+loss.String(), lossFields(loss)...)
	}
	if survey.JournalDamaged {
		p.log.Warn("the journal is damaged, and is written again from the log")
	}
	return errors.Join(p.noteFlaws(ctx, survey.Flaws), survey.Record(ctx))
}

func lossFields(loss *history.Loss) []zap.Field {
	return []zap.Field{
		zap.Uint64("sequence", loss.Sequence), zap.String("day", string(loss.Day)), zap.String("participant", loss.Participant()),
	}
}

// noteFlaws names damaged servers, and takes the lead of their streams from them.
func (p *Pipeline) noteFlaws(ctx context.Context, flaws []broker.Flaw) error {
	for _, flaw := range flaws {
		p.log.Error(flaw.String(), zap.String("server", flaw.Server))
		p.metrics.damagedServers.WithLabelValues(flaw.Server).Inc()
		if err := p.market.Demote(ctx, flaw); err != nil {
			return err
		}
	}
	return nil
}

// noteLosses says what the log lacks, as ingest begins.
func (p *Pipeline) noteLosses(pending []*history.Loss) {
	const named = 100
	for _, loss := range pending[:min(named, len(pending))] {
		p.log.Error("no price will come until gridclear repair has settled this loss: "+loss.String(), lossFields(loss)...)
	}
	p.metrics.lostEntries.Set(float64(len(pending)))
	if len(pending) == 0 {
		p.damage.Store(nil)
		return
	}
	// Anyone may ask for this, so it names no participant.
	sign := fmt.Errorf("the log is damaged (lost entries: %d, the first for day %s): see gridclear repair", len(pending), pending[0].Day)
	p.damage.Store(&sign)
}
