package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Equilibrium solves the scenario that has this place in the log, and returns its
// event. A scenario without a checked result gives a failure event, and so does any
// with a giveUp cause, which is not tried. The only error is the context's.
func Equilibrium(ctx context.Context, market string, sequence uint64, text []byte, giveUp string) (publish.Event, error) {
	var result *schemas.Equilibrium
	err := guard(func() error {
		if giveUp != "" {
			return errors.New(giveUp)
		}
		s, err := scenario.Parse("scenario", text, nil)
		if err == nil {
			result, err = SolveScenario(ctx, s)
		}
		return err
	})
	if ctx.Err() != nil {
		return publish.Event{}, ctx.Err()
	}
	if err != nil {
		result = &schemas.Equilibrium{Version: schemas.Version, Status: schemas.StatusFailed, Error: err.Error()}
	}
	result.Market = market
	result.Sequence = sequence
	return publish.Event{
		Day: schemas.AllDays, Stage: schemas.StageFinal, Topic: schemas.TopicEquilibrium, Period: int(sequence),
		Body: encode(result), Rows: len(result.Periods),
	}, nil
}

// SolveScenario returns a scenario's equilibrium, once the checker has passed it.
func SolveScenario(ctx context.Context, s *schemas.Scenario) (*schemas.Equilibrium, error) {
	result, err := equilibrium.Solve(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := check.Equilibrium(s, result); err != nil {
		return nil, fmt.Errorf("the result failed its check: %w", err)
	}
	return result, nil
}
