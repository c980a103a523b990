package jobs

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// vet sets the revision that a new entry goes into, if that is a rerun or a correction of a day that has failed.
// The entry's receipt records the verdict. It goes by the results that were stored before the entry,
// so a journal that is written again gets the same verdicts.
func (in *intake) vet(ctx context.Context, e *ledger.Entry) error {
	tokens := append(in.market.Subjects.Split(e.Subject), "", "", "")
	topic := schemas.Topic(tokens[2])
	if tokens[0] != "control" || topic != schemas.TopicRerun && submission.ListOf(topic) == nil {
		return nil
	}
	day, err := schemas.ParseDay(tokens[1])
	if err != nil {
		return nil //nolint:nilerr // the entry is for all days, or the ledger rejects it
	}
	revision, refusal, err := in.nextRevision(ctx, day, e)
	e.Revision = revision
	if refusal != nil && topic == schemas.TopicRerun {
		e.Refusal = &refusal.Rejection
	}
	return err
}

// nextRevision returns the number of the revision that an entry may go into, or why there is none.
func (in *intake) nextRevision(ctx context.Context, day schemas.Day, e *ledger.Entry) (int, *schemas.RejectedError, error) {
	if in.ledger.IsOpen(day) {
		return 0, submission.Reject("day", "%s is still open", day), nil
	}
	reruns, err := history.Reruns(ctx, in.market, day)
	if err != nil {
		return 0, nil, err
	}
	latest := 0
	for _, rerun := range reruns {
		if rerun.Sequence < e.Sequence {
			latest = rerun.Revision
		}
	}
	summary, before, err := in.summaryAt(ctx, day, latest, e)
	switch {
	case err != nil:
		return 0, nil, err
	case !before && latest > 0:
		return 0, submission.Reject("day", "%s is being cleared: revision %d has no summary yet", day, latest), nil
	case !before:
		return 0, submission.Reject("day", "%s is not finished, so it cannot be cleared again", day), nil
	case summary.Withheld != "":
		return 0, submission.Reject("day", "%s depends on entries that the log has lost: it needs gridclear repair, and not a rerun", day), nil
	case !summary.Failed():
		return 0, submission.Reject("day", "%s has no failed periods, so its results stand", day), nil
	}
	return latest + 1, nil, nil
}

// summaryAt returns a revision's summary, and whether that was stored before an entry. It may have
// been lost or written again since. If the next revision names the entry, it was there, and had failed.
func (in *intake) summaryAt(ctx context.Context, day schemas.Day, revision int, e *ledger.Entry) (schemas.Summary, bool, error) {
	var summary, next schemas.Summary
	stored, err := in.market.Summary(ctx, day, revision)
	if err != nil {
		return summary, false, err
	}
	if stored != nil && json.Unmarshal(stored.Data, &summary) == nil && !stored.Time.After(e.Time) {
		return summary, true, nil
	}
	stored, err = in.market.Summary(ctx, day, revision+1)
	if stored == nil || json.Unmarshal(stored.Data, &next) != nil || next.Rerun == nil {
		return summary, false, err
	}
	counted := next.Rerun.LogSequence == e.Sequence || slices.Contains(next.Rerun.Corrections, e.Sequence)
	return schemas.Summary{Status: schemas.StatusFailed}, counted, nil
}

// startRerun has the dispatcher clear the revision that a step has begun. The receipt
// must be stored first, since both the dispatcher and the next verdict read it.
func (in *intake) startRerun(ctx context.Context, step *history.Step) error {
	if err := in.journal.appender.Flush(ctx); err != nil {
		return err
	}
	in.dispatcher.noteRerun(step.Receipt.Day)
	return nil
}

// findReruns has the dispatcher look at each day that has been rerun, since no checkpoint lists revisions.
func (in *intake) findReruns(ctx context.Context) error {
	days, err := history.Days(ctx, in.market, broker.Journal, in.market.Subjects.Operator("*", schemas.TopicRerun))
	for day := range days {
		in.dispatcher.noteRerun(day)
	}
	return err
}

func (d *dispatcher) noteRerun(day schemas.Day) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.reruns[day]++
}

// watchReruns watches the first revision without a summary of each day that may have one, once the day's earlier ones are done.
func (d *dispatcher) watchReruns(ctx context.Context) error {
	d.mu.Lock()
	notes := maps.Clone(d.reruns)
	maps.DeleteFunc(notes, func(day schemas.Day, _ int) bool { return d.days[day] != nil })
	d.mu.Unlock()
	for day, noted := range notes {
		rerun, err := d.unfinishedRerun(ctx, day)
		if err != nil {
			return err
		}
		d.mu.Lock()
		if rerun != nil {
			d.days[day] = &clearing{closure: *rerun}
		} else if d.reruns[day] == noted { // or else another has come meanwhile
			delete(d.reruns, day)
		}
		d.mu.Unlock()
	}
	return nil
}

// unfinishedRerun returns a day's first rerun that has no summary, or nil.
func (p *Pipeline) unfinishedRerun(ctx context.Context, day schemas.Day) (*history.Closure, error) {
	reruns, err := history.Reruns(ctx, p.market, day)
	if err != nil {
		return nil, err
	}
	for _, rerun := range reruns {
		finished, err := p.market.FinishedRevision(ctx, day, rerun.Revision)
		if err != nil || !finished {
			return &rerun, err
		}
	}
	return nil, nil
}
