package nodal

import (
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/clearing/nodal/internal/ac"
	"github.com/gridclear/gridclear/schemas"
)

// solveAC solves the problem in the AC model. It fills in all of the outcome but
// its Cost and Losses.
func solveAC(ctx context.Context, p *schemas.NodalProblem, islands *islands, o *schemas.NodalOutcome) error {
	reference := make([]int, len(islands.of))
	for bus, island := range islands.of {
		reference[bus] = islands.reference[island]
	}
	err := ac.Solve(ctx, p, reference, o)
	if failure, failed := errors.AsType[*ac.Failure](err); failed && failure.Infeasible {
		return fmt.Errorf("%w: %w", ErrInfeasible, err)
	}
	return err
}
