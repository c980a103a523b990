package publish

import (
	"context"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// At returns a reader of one revision of each day, where 0 is a day's first results. With it,
// several reads of a day belong together even if that is cleared again meanwhile.
func (r *Reader) At(revision int) *Reader {
	return &Reader{market: r.market, revision: &revision}
}

// Revision returns the revision of a day that the reader would read now.
func (r *Reader) Revision(ctx context.Context, day schemas.Day) (int, error) {
	if r.revision != nil {
		return *r.revision, nil
	}
	latest := 0
	subjects := r.market.Subjects
	err := r.market.Scan(ctx, broker.Results, subjects.RevisedSummaries(day), func(msg *broker.Message) error {
		_, revision := subjects.Unrevised(msg.Subject)
		latest = max(latest, revision)
		return nil
	})
	return latest, err
}

// scanDay is [Reader.scan] in a day's revision, given the subjects of its first results.
func (r *Reader) scanDay(ctx context.Context, stream broker.Stream, day schemas.Day, subjects ...string) ([]Event, error) {
	revision, err := r.Revision(ctx, day)
	if err != nil {
		return nil, err
	}
	revised := make([]string, len(subjects))
	for i, subject := range subjects {
		revised[i] = r.market.Subjects.Revised(subject, revision)
	}
	return r.scan(ctx, stream, revised...)
}

// summaries returns each finished day's summary, in order of day.
func (r *Reader) summaries(ctx context.Context) ([]Event, error) {
	subjects := r.market.Subjects
	first := subjects.Result("*", schemas.StageFinal, schemas.TopicDay, 0)
	if r.revision != nil {
		return r.scan(ctx, broker.Results, subjects.Revised(first, *r.revision))
	}
	events, err := r.scan(ctx, broker.Results, first, subjects.RevisedSummaries("*"))
	if err != nil {
		return nil, err
	}
	latest := map[schemas.Day]Event{}
	for _, e := range events {
		if e.Revision >= latest[e.Day].Revision {
			latest[e.Day] = e
		}
	}
	events = events[:0]
	for _, day := range slices.Sorted(maps.Keys(latest)) {
		events = append(events, latest[day])
	}
	return events, nil
}
