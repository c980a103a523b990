package jobs

import (
	"context"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/schemas"
)

// startNodal hands a day's final books to the nodal workers. The summary waits for them.
func (p *Pipeline) startNodal(ctx context.Context, job broker.Job, day *engine.Day, summary *schemas.Summary) error {
	parts := p.partsOf(job.Day, job.Revision)
	if len(day.DayWide) > 0 { // or else the first books are final
		for i := range day.Books {
			if err := parts.putBook(ctx, partFinal, &day.Books[i]); err != nil {
				return err
			}
		}
	}
	if err := parts.put(ctx, partSummary, 0, summary); err != nil {
		return err
	}
	for run := range engine.NodalRuns(day.Trading) {
		if err := p.market.Enqueue(ctx, job.Then(stageNodal, run)); err != nil {
			return err
		}
	}
	return nil
}

// priceNodes publishes the nodal prices of one run of periods.
func (p *Pipeline) priceNodes(ctx context.Context, job broker.Job, giveUp string) error {
	parts := p.partsOf(job.Day, job.Revision)
	trading, setup, err := parts.setup(ctx)
	if err != nil {
		return err
	}
	network, err := p.market.Get(ctx, parts.name(partNetwork, 0))
	if err != nil {
		return err
	}
	kind := partFinal
	if setup.Stage == schemas.StageFinal { // the optimiser had nothing to add
		kind = partBook
	}
	runs := engine.NodalRuns(trading)
	books := make([]schemas.Book, len(runs[job.Number]))
	for i, period := range runs[job.Number] {
		books[i], err = parts.book(ctx, kind, trading, period)
		if err != nil {
			return err
		}
	}

	cleared, events, err := engine.NodalRun(ctx, trading, string(network), books, giveUp)
	if err != nil {
		return err
	}
	if err := p.publisher.of(job.Revision).Publish(ctx, events...); err != nil {
		return err
	}
	if err := parts.put(ctx, partNodal, job.Number, cleared); err != nil {
		return err
	}
	return parts.join(ctx, partNodal, len(runs), len(runs)-1, job.Then(stageSummary, 0))
}

// summarise publishes the dispatch and the summary of a day with nodal prices.
func (p *Pipeline) summarise(ctx context.Context, job broker.Job, _ string) error {
	parts := p.partsOf(job.Day, job.Revision)
	trading, _, err := parts.setup(ctx)
	if err != nil {
		return err
	}
	var summary schemas.Summary
	if err := parts.get(ctx, partSummary, 0, &summary); err != nil {
		return err
	}
	runs := make([]engine.NodalCleared, len(engine.NodalRuns(trading)))
	for run := range runs {
		if err := parts.get(ctx, partNodal, run, &runs[run]); err != nil {
			return err
		}
	}
	if err := engine.FinishNodal(trading, runs, &summary, p.emitter(ctx, job)); err != nil {
		return err
	}
	return p.conclude(ctx, &summary)
}
