package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
)

// A stage is one kind of job.
type stage struct {
	name string
	role Role
	// perCore is how many jobs run at once for each core. A job spends part of its time
	// waiting for the broker, and a period's job most of it.
	perCore int
	// do does a job. Given a cause, it publishes the job's results as failed for
	// that cause instead of computing them.
	do func(ctx context.Context, job broker.Job, giveUp string) error
}

const (
	stagePeriod   = "period"
	stageDay      = "day"
	stageNodal    = "nodal"
	stageSummary  = "summary"
	stageScenario = "scenario"
)

func (p *Pipeline) stages() []stage {
	return []stage{
		{stagePeriod, RoleClearing, 4, p.clearPeriod},
		{stageDay, RoleDaily, 2, p.finishDay},
		{stageNodal, RoleNodal, 2, p.priceNodes},
		{stageSummary, RoleDaily, 2, p.summarise},
		{stageScenario, RoleNodal, 2, p.solveScenario},
	}
}

// work takes jobs until taking ends, and gives one up only when ctx does.
func (p *Pipeline) work(taking, ctx context.Context, s stage) error {
	return p.market.Work(taking, s.name, func(job broker.Job) error {
		began := time.Now()
		err := p.attempt(ctx, s, job)
		p.metrics.jobSeconds.WithLabelValues(s.name).Observe(time.Since(began).Seconds())
		if errors.Is(err, broker.ErrGone) {
			return nil // the day is finished, or will be dispatched again
		}
		if err != nil && ctx.Err() == nil {
			p.metrics.retries.WithLabelValues(s.name).Inc()
			p.log.Warn("a job will be tried again", zap.String("stage", s.name), zap.String("day", string(job.Day)),
				zap.Int("number", job.Number), zap.Error(err))
		}
		return err
	})
}

// maxCrashes is how often a job may take its process down before it is given up.
const maxCrashes = 5

// attempt does a job. One that may have been cut short before runs alone and on
// record, so that if it is what kills the process, it alone gets the blame.
func (p *Pipeline) attempt(ctx context.Context, s stage, job broker.Job) error {
	if !job.Again {
		return s.do(ctx, job, "")
	}
	p.careful.Lock()
	defer p.careful.Unlock()
	crashes, ended, err := p.market.Attempt(context.WithoutCancel(ctx), job)
	if err != nil {
		return err
	}
	giveUp := ""
	if crashes >= maxCrashes {
		giveUp = fmt.Sprintf("its worker died %d times", maxCrashes)
	}
	return errors.Join(s.do(ctx, job, giveUp), ended())
}
