package engine

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/schemas"
)

// A hydroPlan is how the hydro orders are spread.
type hydroPlan struct {
	// committed holds the orders with a firm step for each period in which they run.
	committed []schemas.Order
}

// spreadHydro spreads the plants over the books, by the market's rule.
func (d *Day) spreadHydro(context.Context, []schemas.Book, []schemas.Order) (*hydroPlan, error) {
	return nil, errors.New("it cannot decide hydro orders")
}

// reportHydro adds the plan's event and fills to the settled day.
func (d *Day) reportHydro(context.Context, *hydroPlan, *optimised) error { return nil }
