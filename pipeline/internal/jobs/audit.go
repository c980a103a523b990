package jobs

import (
	"bytes"
	"context"
	"slices"
	"sync"

	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// An audit compares a day's stored results with recomputed ones.
//
// Where an optimum is not unique, another version's solver may have stored another one.
// So a day that differs is recomputed a second time, adopting the stored decisions: each
// takes the place of the solver's if the checker passes it. All that follows from them is
// derived as usual, and must then agree with what is stored.
type audit struct {
	market string
	// stored holds the results by subject.
	stored map[string]*publish.Event
	// adopting is set in the second pass, and retracing if that adopts the zonal decisions too.
	adopting, retracing bool
	// summary is the recomputed one.
	summary *schemas.Summary

	mu sync.Mutex
	// agreed says of each recomputed subject whether the stored result says the same, and
	// identical whether it has the same bytes.
	agreed, identical map[string]bool
	// refusals say why a stored decision was not adopted, and so are the cause of other differences.
	refusals, differences []string
	// missing holds the recomputed events that are not stored.
	missing []publish.Event
}

// judge recomputes a day, in one pass or two, and returns the verdict on its stored results.
func judge(ctx context.Context, market string, books *ledger.Books, lost []uint64, stored map[string]*publish.Event) (*Verdict, error) {
	pass := func(adopting, retracing bool) (*audit, error) {
		a := &audit{market: market, stored: stored, adopting: adopting, retracing: retracing}
		a.agreed = map[string]bool{}
		a.identical = map[string]bool{}
		return a, recompute(ctx, books, lost, a)
	}
	first, err := pass(false, false)
	if err != nil {
		return nil, err
	}
	verdict := first.verdict(first.identical)
	retracing := first.earlierEngineDiffers()
	if len(verdict.Differences) == 0 || !retracing && books.Network() == "" {
		return verdict, nil
	}
	second, err := pass(true, retracing)
	if err != nil {
		return nil, err
	}
	verdict = second.verdict(first.identical)
	if retracing && len(verdict.Differences) == 0 {
		verdict.Gain = gain(first.summary, second.summary)
	}
	return verdict, nil
}

// emit takes recomputed events.
func (a *audit) emit(events ...publish.Event) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	for i := range events {
		fresh := &events[i]
		subject := fresh.Subject(a.market)
		stored := a.stored[subject]
		if stored == nil && a.neverWritten(fresh) {
			continue
		}
		if stored == nil {
			a.differences = append(a.differences, subject+" is missing")
			a.missing = append(a.missing, *fresh)
			continue
		}
		difference := differ(stored, fresh)
		if difference != "" {
			a.differences = append(a.differences, subject+": "+difference)
		}
		a.agreed[subject] = difference == ""
		a.identical[subject] = bytes.Equal(stored.Body, fresh.Body)
	}
	return nil
}

// refuse notes why the decision stored on a subject cannot be adopted.
func (a *audit) refuse(subject string, cause error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.refusals = append(a.refusals, subject+" is not another optimum: "+cause.Error())
}

// verdict counts as identical only what was so with no decision adopted.
func (a *audit) verdict(identical map[string]bool) *Verdict {
	v := &Verdict{Differences: slices.Clone(a.differences), missing: a.missing}
	for subject, stored := range a.stored {
		agreed, recomputed := a.agreed[subject]
		switch {
		case !recomputed:
			v.Differences = append(v.Differences, subject+" is stored, but does not follow from the log")
			continue
		case agreed && identical[subject]:
			v.Identical++
		case agreed:
			v.Equivalent++
		}
		v.Engines = append(v.Engines, stored.Engine)
	}
	slices.Sort(v.Differences)
	v.Differences = append(slices.Sorted(slices.Values(a.refusals)), v.Differences...)
	slices.Sort(v.Engines)
	v.Engines = slices.Compact(v.Engines)
	return v
}
