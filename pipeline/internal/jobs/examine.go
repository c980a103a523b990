package jobs

import (
	"context"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/schemas"
)

// Findings are all that is wrong with a market's store.
type Findings struct {
	// Damage describes what the log, the journal and single servers lack.
	Damage []string
	// Days holds a verdict for each day that the log closes or that has a summary, in order.
	Days []*Verdict
}

// Examine holds a market's log against its receipts, and its finished days against the log, in both
// directions. It gives each verdict to progress as soon as that is known. It writes nothing.
func Examine(ctx context.Context, market *broker.Market, progress func(*Verdict)) (*Findings, error) {
	if err := checkPresent(ctx, market); err != nil {
		return nil, err
	}
	survey, err := history.NewSurvey(ctx, market)
	if err != nil {
		return nil, err
	}
	days := maps.Clone(survey.Summarised)
	for day := range survey.Closed {
		days[day] = true
	}
	findings := &Findings{}
	flaws := survey.Flaws
	for _, day := range slices.Sorted(maps.Keys(days)) {
		verdict, err := examineDay(ctx, market, survey, day)
		if err != nil {
			return nil, err
		}
		progress(verdict)
		findings.Days = append(findings.Days, verdict)
		flaws = append(flaws, verdict.flaws...)
	}
	findings.Damage = describeDamage(survey, flaws)
	return findings, nil
}

// checkPresent fails if the broker has neither the market's log nor anything that follows from one.
func checkPresent(ctx context.Context, market *broker.Market) (err error) {
	for _, s := range []broker.Stream{broker.Log, broker.Journal, broker.Results} {
		if _, err = market.Info(ctx, s, ""); err == nil {
			break
		}
	}
	return err
}

func examineDay(ctx context.Context, market *broker.Market, survey *history.Survey, day schemas.Day) (*Verdict, error) {
	closure, closed := survey.Closed[day]
	switch {
	case !closed:
		return &Verdict{Day: day, Differences: []string{history.ErrNotClosed.Error()}}, nil
	case !survey.Summarised[day] && !survey.Finished[day]:
		return &Verdict{Day: day, Skipped: "it is closed, and serve has yet to finish it"}, nil
	}
	return verifyDay(ctx, market, survey.Amendments, day, closure)
}

func describeDamage(survey *history.Survey, flaws []broker.Flaw) (damage []string) {
	listed := map[*history.Loss]bool{}
	for _, loss := range survey.Amendments.Pending() {
		damage = append(damage, loss.String())
		listed[loss] = true
	}
	for _, loss := range survey.Found {
		if !listed[loss] {
			damage = append(damage, loss.String()+": no order is lost with it")
		}
	}
	if survey.JournalDamaged {
		damage = append(damage, "the journal lacks receipts or checkpoints, which can be written again from the log")
	}
	named := map[broker.Flaw]bool{}
	for _, flaw := range flaws {
		if key := (broker.Flaw{Server: flaw.Server, Stream: flaw.Stream}); !named[key] {
			named[key] = true
			damage = append(damage, flaw.String())
		}
	}
	return damage
}
