package jobs

import (
	"context"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
)

// clearPeriod clears one period's book and publishes its prices and curves.
func (p *Pipeline) clearPeriod(ctx context.Context, job broker.Job, giveUp string) error {
	parts := p.partsOf(job.Day, job.Revision)
	trading, setup, err := parts.setup(ctx)
	if err != nil {
		return err
	}
	book, err := parts.book(ctx, partBook, trading, job.Number)
	if err != nil {
		return err
	}

	var cleared engine.Cleared
	var events []publish.Event
	if giveUp != "" {
		cleared, events = engine.Fail(trading, &book, setup.Stage, giveUp)
	} else {
		cleared, events, err = engine.Period(ctx, trading, &book, setup.Stage)
	}
	if err != nil {
		return err
	}
	if cleared.Outcome == nil {
		p.log.Error("a period failed", zap.String("day", string(job.Day)), zap.Int("period", job.Number), zap.String("cause", cleared.Failure))
	}
	publisher := p.publisher.of(job.Revision)
	send := publisher.PublishFirst
	if job.Again {
		send = publisher.Publish
	}
	if err := send(ctx, events...); err != nil {
		return err
	}
	if err := parts.putCleared(ctx, job.Number, cleared); err != nil {
		return err
	}
	return parts.join(ctx, partCleared, len(trading.Periods), len(trading.Periods), job.Then(stageDay, 0))
}
