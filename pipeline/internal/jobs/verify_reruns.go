package jobs

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
)

// verifyReruns adds a day's later revisions to the verdict on its first results. It looks in both
// directions: each rerun must have its results, and each stored revision its rerun.
func verifyReruns(ctx context.Context, m *broker.Market, a *history.Amendments, verdict *Verdict) error {
	// In a running market a summary follows from its rerun, so they are looked at in this order.
	summaries, err := m.State(ctx, broker.Results, m.Subjects.RevisedSummaries(verdict.Day))
	if err != nil {
		return err
	}
	summarised := map[int]bool{}
	for subject := range summaries.Subjects {
		_, revision := m.Subjects.Unrevised(subject)
		summarised[revision] = true
	}
	reruns, err := history.Reruns(ctx, m, verdict.Day)
	if err != nil {
		return err
	}
	for i, rerun := range reruns {
		if i == len(reruns)-1 && !summarised[rerun.Revision] {
			verdict.add(rerun.Revision, &Verdict{Skipped: "serve has yet to finish it"})
			break
		}
		delete(summarised, rerun.Revision)
		revised, err := verifyRevision(ctx, m, a, verdict.Day, rerun)
		if err != nil {
			return err
		}
		verdict.add(rerun.Revision, revised)
	}
	for _, revision := range slices.Sorted(maps.Keys(summarised)) {
		verdict.add(revision, &Verdict{Differences: []string{"it is stored, and the journal has no rerun for it"}})
	}
	if len(verdict.Differences) > 0 { // a fault in one revision outweighs another's excuse
		verdict.Skipped = ""
	}
	return nil
}

// add takes in the verdict on a later revision.
func (v *Verdict) add(revision int, later *Verdict) {
	v.Revision = revision
	v.Digest = later.Digest
	v.Gain = later.Gain
	v.Identical += later.Identical
	v.Equivalent += later.Equivalent
	v.Engines = slices.Compact(slices.Sorted(slices.Values(append(v.Engines, later.Engines...))))
	v.flaws = append(v.flaws, later.flaws...)
	if later.Skipped != "" {
		v.Skipped = fmt.Sprintf("revision %d: %s", revision, later.Skipped)
	}
	for _, difference := range later.Differences {
		v.Differences = append(v.Differences, fmt.Sprintf("revision %d: %s", revision, difference))
	}
	for _, event := range later.missing {
		event.Revision = revision
		v.missing = append(v.missing, event)
	}
}
