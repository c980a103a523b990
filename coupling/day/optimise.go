package day

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A plan is what the daily optimiser makes of the periods that cleared on their own.
// It is not yet checked.
type plan struct {
	// books are the final ones, and their outcomes are at the final prices.
	books    []schemas.Book
	outcomes []*schemas.Outcome
	curves   [][]schemas.Curve

	plants []hydro.Allocation
	// search is nil if the day has only hydro orders.
	search *blocks.Result
	// closed is nil unless the plan follows a record. It then marks, for each book, the links
	// to close where a loop calls for that with less of the hydro volume.
	closed [][]bool
}

// A planner decides the day-wide orders, given the periods that can take them.
type planner func(ctx context.Context, in *Input, periods []Period) (*plan, error)

// optimise decides the day-wide orders. It takes r from the periods as they cleared on
// their own to the checked, final ones. After an error, r is of no use.
func (r *Result) optimise(ctx context.Context, in *Input, choose planner) error {
	if in.tied() {
		return r.optimiseTied(ctx, in, choose)
	}
	first := slices.Clone(r.Periods)
	usable := slices.DeleteFunc(slices.Clone(first), func(p Period) bool { return p.Outcome == nil })
	p, err := choose(ctx, in, usable)
	if err != nil {
		return err
	}
	if err := r.settlePeriods(p); err != nil {
		return err
	}
	if p.search != nil {
		if err := r.settleDecisions(in, p.search); err != nil {
			return err
		}
	}
	if len(p.plants) > 0 {
		return r.settleHydro(ctx, p, first)
	}
	return nil
}

// decide is the [planner] of the market's rules.
func decide(ctx context.Context, in *Input, periods []Period) (*plan, error) {
	if len(in.decided()) == 0 && !in.tied() {
		return spreadHydro(ctx, in, periods)
	}
	return searchOrders(ctx, in, periods)
}

// settlePeriods checks the plan's periods, and makes them the result's.
func (r *Result) settlePeriods(p *plan) error {
	prove := checkOutcome
	if p.search != nil { // which may move prices off the rule's choice: check.Decisions sees to those
		prove = check.Period
	}
	for i, outcome := range p.outcomes {
		book := &p.books[i]
		if err := prove(book, outcome); err != nil {
			return fmt.Errorf("period %d failed its check: %w", book.Period, err)
		}
		r.Periods[book.Period-1] = cleared(book, outcome, p.curves[i])
	}
	return nil
}
