// Package nodal finds marginal prices at the buses of a network. It solves one
// welfare problem, a [schemas.NodalProblem], in three network models.
package nodal

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// ErrInfeasible is the cause of the error for a problem that has no solution.
var ErrInfeasible = errors.New("infeasible")

// Solve solves one problem.
func Solve(ctx context.Context, model schemas.NodalModel, problem *schemas.NodalProblem) (*schemas.NodalOutcome, error) {
	if model != schemas.NodalAC {
		return nil, fmt.Errorf("the %s model is not built yet", model)
	}
	outcome := newOutcome(problem)
	if err := solveAC(ctx, problem, findIslands(problem.Network), outcome); err != nil {
		return nil, err
	}
	addUp(problem, outcome)
	return outcome, nil
}

func newOutcome(p *schemas.NodalProblem) *schemas.NodalOutcome {
	o := &schemas.NodalOutcome{
		Offers:   make([]float64, len(p.Offers)),
		Buses:    make([]schemas.BusOutcome, len(p.Network.Buses)),
		Branches: make([]schemas.LineOutcome, len(p.Network.Branches)),
		DCLines:  make([]schemas.LineOutcome, len(p.Network.DCLines)),
		Sections: make([]schemas.SectionOutcome, len(p.Sections)),
	}
	for i := range o.Buses {
		o.Buses[i].ReactivePrice, o.Buses[i].Voltage = math.NaN(), math.NaN()
	}
	return o
}

// addUp sets the outcome's cost and losses.
func addUp(p *schemas.NodalProblem, o *schemas.NodalOutcome) {
	for i, output := range o.Offers {
		o.Cost += p.Offers[i].At(output)
		o.Losses += output
	}
	for _, load := range p.Load {
		o.Losses -= load
	}
	for i, output := range o.Generators {
		o.Cost += p.Network.Generators[i].At(output)
	}
	for i := range o.DCLines {
		o.Cost += p.Network.DCLines[i].At(o.DCLines[i].Sent)
	}
}
