package pipeline

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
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
}

// A Verdict is how a day's stored results compare with those recomputed from the log.
type Verdict struct {
	Day schemas.Day
	// Digest is that of the day's stored summary.
	Digest string
	// Identical counts the results with the same bytes. Equivalent counts those that
	// say the same in other bytes, as after an upgrade.
	Identical, Equivalent int
	// Differences describes the rest, in words for people.
	Differences []string
	// Engines lists the versions that wrote the stored results.
	Engines []string
}

// OK reports whether the day's stored results follow from the log.
func (v Verdict) OK() bool { return len(v.Differences) == 0 }

// Verify recomputes a market's finished days from its log alone, and compares every stored result with that.
// It writes nothing, and the market need not be running. The connection needs every right in its account.
//
// A day that differs is no error: see [Verdict.OK]. An error means that the comparison could not be made.
func Verify(ctx context.Context, conn *nats.Conn, market string, options VerifyOptions) (*Report, error) {
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return nil, err
	}
	summaries, err := reader.Days(ctx)
	if err != nil {
		return nil, err
	}
	report := &Report{}
	for _, summary := range summaries {
		if options.Day != "" && summary.Day != options.Day {
			continue
		}
		found, err := jobs.Verify(ctx, conn, market, summary.Day)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", market, summary.Day, err)
		}
		verdict := Verdict{
			Day:         summary.Day,
			Digest:      summary.Digest,
			Identical:   found.Identical,
			Equivalent:  found.Equivalent,
			Differences: found.Differences,
			Engines:     found.Engines,
		}
		report.Days = append(report.Days, verdict)
		if options.Progress != nil {
			options.Progress(verdict)
		}
	}
	return report, nil
}
