package pipeline

import (
	"context"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// collect delivers each day once it is finished, and so makes room for another.
func (r *replay) collect(ctx context.Context, deliver func([]publish.Event) error) error {
	summaries, err := publish.Subscribe(ctx, r.market.Conn, r.Market, publish.Filter{Topics: []schemas.Topic{schemas.TopicDay}})
	if err != nil {
		return err
	}
	defer summaries.Close()
	finished := map[schemas.Day]bool{}
	for _, day := range r.source.Days() {
		for !finished[day] {
			summary, err := summaries.Next(ctx)
			if err != nil {
				return err
			}
			finished[summary.Day] = true
		}
		delete(finished, day)
		events, err := r.read(ctx, day)
		if err != nil {
			return err
		}
		if err := deliver(events); err != nil {
			return err
		}
		if r.Discard {
			if err := r.jobs.Discard(ctx, day); err != nil {
				return err
			}
		}
		<-r.room
	}
	return nil
}

func (r *replay) read(ctx context.Context, day schemas.Day) ([]publish.Event, error) {
	reader, err := publish.NewReader(r.market.Conn, r.Market)
	if err != nil {
		return nil, err
	}
	if !r.Everything {
		return reader.Public(ctx, day, catalog.Topics(catalog.Result.Brief)...)
	}
	events, err := reader.Public(ctx, day)
	if err != nil {
		return nil, err
	}
	private, err := reader.AllPrivate(ctx, day)
	return append(events, private...), err
}
