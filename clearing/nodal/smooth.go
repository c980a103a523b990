package nodal

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/schemas"
)

func (s *dcSolver) solveSmooth(context.Context, *schemas.NodalProblem, bool, *schemas.NodalOutcome) error {
	return errors.New("quadratic costs and losses are not built yet")
}
