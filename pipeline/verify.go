package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/schemas"
)

// VerifyOptions adjust [Verify]. The zero value verifies every finished day.
type VerifyOptions struct {
	// Day, if set, is the only day to verify. If it is not finished, the report has no days.
	Day schemas.Day
	// Progress, if set, is given each day's verdict as soon as that is known.
	Progress func(Verdict)
}

// A Report is what [Verify] has found.
type Report struct {
	// Days holds a verdict for each day that was verified, in order of day.
	Days []Verdict
	// Skipped says of each other closed day why it was not, where that is no fault.
	Skipped map[schemas.Day]string
	// Damage describes the entries that the log has lost, and what the journal or one server of a cluster lacks.
	// It names participants. It is not looked for if only one day is verified.
	Damage []string
}

// OK reports whether the store is whole, and every day that was verified follows from the log.
func (r *Report) OK() bool {
	return len(r.Damage) == 0 && !slices.ContainsFunc(r.Days, func(v Verdict) bool { return !v.OK() })
}

// A Verdict is how a day's stored results compare with those recomputed from the log.
type Verdict struct {
	Day schemas.Day
	// Revision is the day's latest, if it was cleared again. The counts are then of all its revisions together.
	Revision int
	// Digest is that of the day's latest stored summary.
	Digest string
	// Identical counts the results with the same bytes. Equivalent counts those that
	// say the same in other bytes, as after an upgrade.
	Identical, Equivalent int
	// Differences describes the rest, in words for people.
	Differences []string
	// Engines lists the versions that wrote the stored results.
	Engines []string
	// Gain is empty unless an earlier engine has stored another result, which the checker passes
	// for the log's book. It is how much more welfare this engine finds, and may be 0 or less.
	Gain schemas.Decimal
}

// OK reports whether the day's stored results follow from the log.
func (v Verdict) OK() bool { return len(v.Differences) == 0 }

// Verify holds a market's log against its receipts. It then recomputes each finished day from the log, and
// compares every stored result with that. A day is finished if either the results or the journal say so.
// It writes nothing, and the market need not be running. The connection needs every right in its account.
//
// Damage, or a day that differs, is no error: see [Report.OK]. An error means that the comparison could not be made.
func Verify(ctx context.Context, conn *nats.Conn, market string, options VerifyOptions) (*Report, error) {
	progress := func(found *jobs.Verdict) {
		if options.Progress != nil && found.Skipped == "" {
			options.Progress(newVerdict(found))
		}
	}
	if options.Day != "" {
		found, err := jobs.Verify(ctx, conn, market, options.Day)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", market, options.Day, err)
		}
		if found == nil {
			return &Report{}, nil
		}
		progress(found)
		return newReport(&jobs.Findings{Days: []*jobs.Verdict{found}}), nil
	}
	streams, err := broker.Attach(conn, market)
	if err != nil {
		return nil, err
	}
	findings, err := jobs.Examine(ctx, streams, progress)
	if err != nil {
		return nil, err
	}
	return newReport(findings), nil
}

func newReport(findings *jobs.Findings) *Report {
	report := &Report{Damage: findings.Damage, Skipped: map[schemas.Day]string{}}
	for _, found := range findings.Days {
		if found.Skipped != "" {
			report.Skipped[found.Day] = found.Skipped
		} else {
			report.Days = append(report.Days, newVerdict(found))
		}
	}
	return report
}

func newVerdict(found *jobs.Verdict) Verdict {
	return Verdict{
		Day:         found.Day,
		Revision:    found.Revision,
		Digest:      found.Digest,
		Identical:   found.Identical,
		Equivalent:  found.Equivalent,
		Differences: found.Differences,
		Engines:     found.Engines,
		Gain:        found.Gain,
	}
}
