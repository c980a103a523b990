package jobs

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/schemas"
)

// A scenario goes by its log sequence, in its job and in its result's subject.

func scenarioJob(sequence uint64, again bool) broker.Job {
	return broker.Job{Stage: stageScenario, Day: schemas.AllDays, Number: int(sequence), Again: again}
}

// solveScenario publishes the strategic equilibrium of a scenario in the log.
func (p *Pipeline) solveScenario(ctx context.Context, job broker.Job, giveUp string) error {
	sequence := uint64(job.Number)
	msg, err := p.market.Next(ctx, broker.Log, p.market.Subjects.Control(schemas.AllDays, schemas.TopicScenario), sequence-1)
	if err != nil {
		return err
	}
	if msg == nil || msg.Sequence != sequence {
		return fmt.Errorf("scenario %d %w", sequence, broker.ErrGone)
	}
	e, err := history.Entry(ctx, p.market, msg)
	if err != nil {
		return err
	}
	event, err := engine.Equilibrium(ctx, p.id, sequence, e.Body, giveUp)
	if err != nil {
		return err
	}
	return p.publisher.Publish(ctx, event)
}

// addScenario takes an accepted scenario. Unless that is fresh, an earlier run may
// have queued it, so it is only watched.
func (d *dispatcher) addScenario(ctx context.Context, sequence uint64, fresh bool) error {
	if fresh {
		if err := d.market.Enqueue(ctx, scenarioJob(sequence, false)); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.scenarios[sequence] = true
	return nil
}

func (d *dispatcher) forgetScenario(sequence uint64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.scenarios, sequence)
}

func (d *dispatcher) unsolved() []uint64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Sorted(maps.Keys(d.scenarios))
}

// watchScenarios forgets solved scenarios, and queues those that have no job.
func (d *dispatcher) watchScenarios(ctx context.Context) error {
	unsolved := d.unsolved()
	if len(unsolved) == 0 {
		return nil
	}
	if busy, err := d.market.Busy(ctx, schemas.AllDays); busy || err != nil {
		return err
	}
	for _, sequence := range unsolved {
		subject := d.market.Subjects.Result(schemas.AllDays, schemas.StageFinal, schemas.TopicEquilibrium, int(sequence))
		result, err := d.market.Last(ctx, broker.Results, subject)
		if err != nil {
			return err
		}
		if result != nil {
			d.forgetScenario(sequence)
			continue
		}
		stored, err := d.market.At(ctx, broker.Log, sequence)
		if err != nil {
			return err
		}
		if stored == nil {
			return fmt.Errorf("%w: the log lacks scenario %d", history.ErrDamaged, sequence)
		}
		if err := d.market.Enqueue(ctx, scenarioJob(sequence, true)); err != nil {
			return err
		}
	}
	return nil
}
