package nodal

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/schemas"
)

// solveAC solves the problem in the AC model. Every island of the problem has
// supply. The caller has made the outcome's slices, and afterwards sets its Cost
// and Losses; solveAC fills in all else, and makes Generators.
func solveAC(_ context.Context, _ *schemas.NodalProblem, _ *islands, _ *schemas.NodalOutcome) error {
	return errors.New("the ac model is not built yet")
}
