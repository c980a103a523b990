package equilibrium

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// SolveChecked returns the result of [Solve], once a checker that shares no logic with
// the solver has passed it. This is the result that a market publishes.
func SolveChecked(ctx context.Context, s *schemas.Scenario) (*schemas.Equilibrium, error) {
	result, err := Solve(ctx, s)
	if err != nil {
		return nil, err
	}
	if err := check.Equilibrium(s, result); err != nil {
		return nil, fmt.Errorf("the result failed its check: %w", err)
	}
	return result, nil
}
