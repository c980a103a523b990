// Package equilibrium finds the prices at which generating companies with market
// power, consumers, the network operators and a trader are all content.
//
// The model is that of S. Ye. Saukh, "Mathematical model of the equilibrium state of
// the new competitive electricity market of Ukraine" (2017). Each participant's
// conditions of optimality, taken together, are one mixed complementarity problem
// for each hour. docs/reference/equilibrium.md states them, and where they go beyond the paper.
package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/internal/numeric/complementarity"
	"github.com/gridclear/gridclear/schemas"
)

// tolerance bounds the residual of a result, in MW or in the price unit.
const tolerance = 1e-8

// ErrInvalid is the cause of the error for a scenario that is refused before it is solved.
var ErrInvalid = errors.New("invalid scenario")

// Solve returns the equilibrium of every period. A figure out of range, or reserves that
// the units cannot give, is [ErrInvalid]. If the method does not converge, the error
// gives the residual, and the condition that was missed most.
func Solve(ctx context.Context, s *schemas.Scenario) (*schemas.Equilibrium, error) {
	if err := scenariorules.Validate(s); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	result := &schemas.Equilibrium{
		Version: schemas.Version, Status: schemas.StatusOK, Name: s.Name, PriceUnit: s.PriceUnit, Conduct: s.Conduct,
	}
	for i := range s.Periods {
		period, err := solvePeriod(ctx, &s.Periods[i], s.Conduct)
		if err != nil {
			return nil, fmt.Errorf("period %d: %w", i+1, err)
		}
		period.Period = i + 1
		result.Periods = append(result.Periods, period)
	}
	return result, nil
}

func solvePeriod(ctx context.Context, p *schemas.ScenarioPeriod, conduct schemas.Conduct) (schemas.EquilibriumPeriod, error) {
	m := newModel(p, conduct)
	problem := &complementarity.Problem{Variables: m.variables, Evaluate: m.evaluate, Settle: m.settle}
	solution, err := complementarity.Solve(ctx, problem, tolerance)
	if failure, failed := errors.AsType[*complementarity.ConvergenceError](err); failed {
		err = fmt.Errorf("%w, in %s%s", err, m.labels[failure.Worst], m.suspect(failure.X))
	}
	if err == nil {
		err = cmp.Or(m.checkDistribution(solution.X), m.checkLossTariffs(solution.X))
	}
	if err != nil {
		return schemas.EquilibriumPeriod{}, err
	}
	return m.report(solution), nil
}

// suspect names what often leaves a market without an equilibrium, if the point where
// a search ended shows it.
func (m *model) suspect(x []float64) string {
	for i, at := range m.nodes {
		if x[at.value] < 0 {
			return fmt.Sprintf("; power has a negative value at node %s: check that the interfaces can carry "+
				"the units' minimum output and reserve down, and that losses do not pay", m.period.Nodes[i].ID)
		}
	}
	return ""
}
