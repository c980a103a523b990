package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/schemas"
)

// A Remedy says what [Pipeline.Repair] may do besides making again what can be derived.
type Remedy struct {
	// Backup, if set, is an earlier copy of the market, from which lost entries are taken.
	Backup *broker.Market
	// AcceptLoss gives up the entries that are still lost after that: all, or those of Day.
	AcceptLoss bool
	Day        schemas.Day
}

// Repair mends a market's store, whether or not another process is running it.
// It returns what it has done, and what is still wrong.
func (p *Pipeline) Repair(ctx context.Context, remedy Remedy) (done []string, left *Findings, err error) {
	if err := checkPresent(ctx, p.market); err != nil {
		return nil, nil, err
	}
	if err := p.market.Create(ctx, 0); err != nil {
		return nil, nil, err
	}
	r := &repair{Pipeline: p, remedy: remedy}
	for _, step := range []func(context.Context) error{r.record, r.restore, r.acceptLoss, r.answer, r.rebuildResults} {
		if err := step(ctx); err != nil {
			return r.done, nil, err
		}
	}
	return r.done, r.left, nil
}

type repair struct {
	*Pipeline
	remedy Remedy
	survey *history.Survey
	done   []string
	left   *Findings
}

func (r *repair) note(format string, args ...any) {
	r.done = append(r.done, fmt.Sprintf(format, args...))
}

// record surveys the store, and logs what is newly found.
func (r *repair) record(ctx context.Context) (err error) {
	if r.survey, err = history.NewSurvey(ctx, r.market); err != nil {
		return err
	}
	if err := errors.Join(r.noteFlaws(ctx, r.survey.Flaws), r.survey.Record(ctx)); err != nil || !r.survey.JournalDamaged {
		return err
	}
	r.note("Rebuilt the journal")
	return history.Reread(ctx, r.market)
}

func (r *repair) restore(ctx context.Context) error {
	for _, source := range []*broker.Market{r.market, r.remedy.Backup} {
		if source == nil {
			continue
		}
		found, err := history.Restore(ctx, r.market, source, r.survey.Amendments)
		if err == nil && len(found) > 0 {
			err = r.record(ctx)
		}
		if err != nil {
			return err
		}
		for _, loss := range found {
			r.note("Restored %s", loss.Name())
		}
	}
	return nil
}

func (r *repair) acceptLoss(ctx context.Context) error {
	losses := slices.DeleteFunc(r.survey.Amendments.Pending(), func(loss *history.Loss) bool {
		return r.remedy.Day != "" && loss.Day != r.remedy.Day
	})
	if !r.remedy.AcceptLoss || len(losses) == 0 {
		return nil
	}
	if err := r.survey.Waive(ctx, losses); err != nil {
		return err
	}
	for _, loss := range losses {
		r.note("Accepted the loss of %s", loss.Name())
	}
	// A later entry may have needed one of these. That is a loss of its own, which the operator has not seen yet.
	return r.record(ctx)
}

// answer brings the journal up to date, unless a process that leads ingest does.
func (r *repair) answer(ctx context.Context) error {
	leading, yield := context.WithCancel(ctx)
	defer yield()
	err := r.market.Lead(leading, "ingest", r.name, yield, func(ctx context.Context) error {
		ctx, fail := context.WithCancelCause(ctx)
		defer fail(nil)
		in, err := r.openIntake(ctx, fail)
		if err != nil {
			return err
		}
		defer in.journal.close()
		return in.journal.appender.Flush(ctx)
	})
	if leading.Err() != nil {
		return ctx.Err()
	}
	return err
}

// rebuildResults writes the results that finished days lack, where all that are left agree with the log.
func (r *repair) rebuildResults(ctx context.Context) (err error) {
	if r.left, err = Examine(ctx, r.market, func(*Verdict) {}); err != nil {
		return err
	}
	for i, verdict := range r.left.Days {
		if len(verdict.missing) == 0 || len(verdict.missing) < len(verdict.Differences) {
			continue
		}
		if err := r.dropUnreadable(ctx, verdict.Day); err != nil {
			return err
		}
		for _, event := range verdict.missing { // the summary is the last
			stream := broker.Results
			if event.Participant != "" {
				stream = broker.Private
			}
			// Not once only: what is lost may be only the large body of an event that is there.
			if _, err := r.market.Write(ctx, stream, r.publisher.body(&event)); err != nil {
				return err
			}
		}
		r.note("Rebuilt %d results of %s", len(verdict.missing), verdict.Day)
		if r.left.Days[i], err = verifyDay(ctx, r.market, r.survey.Amendments, verdict.Day, r.survey.Closed[verdict.Day]); err != nil {
			return err
		}
	}
	return nil
}
