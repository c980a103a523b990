package jobs

import (
	"context"
	"runtime"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// finishDay runs the daily optimiser on a day whose periods are all cleared, and
// publishes its final results.
func (p *Pipeline) finishDay(ctx context.Context, job broker.Job, giveUp string) error {
	finished, err := p.market.FinishedRevision(ctx, job.Day, job.Revision)
	if finished || err != nil {
		return err
	}
	parts := p.partsOf(job.Day, job.Revision)
	trading, setup, err := parts.setup(ctx)
	if err != nil {
		return err
	}
	day, err := gather(ctx, parts, trading, setup.Stage)
	if err != nil {
		return err
	}
	emit := p.emitter(ctx, job)
	var summary *schemas.Summary
	if giveUp != "" {
		summary, err = day.Abandon(ctx, emit, giveUp)
	} else {
		summary, err = day.Finish(ctx, emit)
	}
	if err != nil {
		return err
	}
	summary.LostSequences = setup.Lost
	summary.Revision = job.Revision
	summary.Rerun = setup.Rerun
	if setup.Nodal {
		return p.startNodal(ctx, job, day, summary)
	}
	return p.conclude(ctx, summary)
}

func (p *Pipeline) emitter(ctx context.Context, job broker.Job) engine.Emit {
	return func(events ...publish.Event) error { return p.publisher.of(job.Revision).Publish(ctx, events...) }
}

// gather collects what ingest and the period jobs have handed on.
func gather(ctx context.Context, parts parts, trading *schemas.TradingDay, first schemas.Stage) (_ *engine.Day, err error) {
	day := &engine.Day{Cleared: make([]engine.Cleared, len(trading.Periods))}
	day.Trading = trading
	day.Books = make([]schemas.Book, len(trading.Periods))
	if first != schemas.StageFinal {
		day.DayWide, err = parts.dayWide(ctx)
		if err != nil {
			return nil, err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i := range trading.Periods {
		group.Go(func() (err error) {
			day.Books[i], err = parts.book(ctx, partBook, trading, i+1)
			if err != nil {
				return err
			}
			day.Cleared[i], err = parts.cleared(ctx, i+1)
			return err
		})
	}
	return day, group.Wait()
}

// conclude publishes the day's last result.
func (p *Pipeline) conclude(ctx context.Context, summary *schemas.Summary) error {
	if err := p.publisher.of(summary.Revision).Publish(ctx, engine.SummaryEvent(summary)); err != nil {
		return err
	}
	if in := p.intake.Load(); in != nil {
		in.dispatcher.drop(summary.Day, summary.Revision)
	}
	p.metrics.daysFinished.Inc()
	p.metrics.failures.WithLabelValues("zonal").Add(float64(len(summary.FailedPeriods)))
	p.metrics.failures.WithLabelValues("nodal").Add(float64(len(summary.FailedNodalPeriods)))
	p.log.Info("day cleared",
		zap.String("day", string(summary.Day)), zap.Int("revision", summary.Revision),
		zap.String("status", string(summary.Status)), zap.Int("steps", summary.Steps))
	return p.partsOf(summary.Day, summary.Revision).forget(ctx)
}
