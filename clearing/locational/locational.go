// Package locational gives nodal prices as they are published: solved by package nodal,
// passed by the checker, traced for average prices, and rounded.
//
// [Case] prices a network from its own loads and costs, and a [Market] prices books of
// orders on it.
package locational

import (
	"context"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// Places is the number of decimals of a published nodal price.
const Places = 6

// negligible is the power, in MW, below which a solver's figure may be noise.
const negligible = 1e-4

// A Result is a checked nodal outcome, as it is published.
type Result struct {
	Prices schemas.NodalPrices
	Lines  []schemas.LineFlow
	// Outages is empty without any. Only a market fills in those that are left out.
	Outages schemas.OutageFlows
	// Cost is that of the problem, for an hour.
	Cost float64
	// Units has an entry for each of a case's units. A market has none.
	Units []UnitDispatch
}

// A UnitDispatch is the output of a [schemas.Unit].
type UnitDispatch struct {
	Row        int
	Name, Node string
	// Output is in MW. ReactiveOutput is in MVAr, and NaN but in the AC model.
	Output, ReactiveOutput float64
}

// Case prices one problem, for an hour. If no dispatch serves its load, the error wraps
// [nodal.ErrInfeasible].
func Case(ctx context.Context, model schemas.NodalModel, problem *schemas.NodalProblem) (*Result, error) {
	outcome, err := nodal.Solve(ctx, model, problem)
	if err != nil {
		return nil, err
	}
	checked, err := checkOutcome(model, problem, outcome)
	if err != nil {
		return nil, err
	}
	return checked.describe(1, func(int) bool { return false })
}
