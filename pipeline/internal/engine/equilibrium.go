package engine

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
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
		if err != nil {
			return err
		}
		result, err = equilibrium.SolveChecked(ctx, s)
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
