package engine

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// A plan is what the daily optimiser makes of the usable periods, not yet checked.
type plan struct {
	// books are the final ones: the accepted orders follow their own, and the hydro
	// volume comes last. Their outcomes are at the final prices.
	books    []schemas.Book
	outcomes []*schemas.Outcome
	curves   [][]schemas.Curve

	plants []hydro.Allocation
	// search is nil if the day has only hydro orders.
	search *blocks.Result
}

// optimise decides the day-wide orders, and returns the day as it then clears.
func (d *Day) optimise(ctx context.Context) (*optimised, error) {
	decide := d.spreadHydro
	if slices.ContainsFunc(d.DayWide, func(o schemas.Order) bool { return o.Kind != schemas.KindHydro }) {
		decide = d.search
	}
	p, err := decide(ctx, d.usable())
	if err != nil {
		return nil, err
	}
	result, err := d.settle(p)
	if err == nil && p.search != nil {
		err = d.reportDecided(p.search, result)
	}
	if err == nil && len(p.plants) > 0 {
		err = d.reportHydro(ctx, p, result)
	}
	return result, err
}
