package engine

import (
	"context"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/schemas"
)

// optimise decides the day-wide orders and clears every period again with them.
// Hydro is spread last, by its rule, over the books with the accepted orders.
func (d *Day) optimise(ctx context.Context) (*optimised, error) {
	day := d.Choices(d.usable())
	books, decided := day.Books, decidedOrders{orders: day.Orders}
	var reprice func([]*schemas.Outcome) error
	if len(day.Orders) > 0 {
		var err error
		if decided.Result, err = blocks.Decide(ctx, day); err != nil {
			return nil, err
		}
		books, reprice = decided.Books, decided.reprice
	}
	plan, err := d.spreadHydro(ctx, books, day.Hydro)
	if err != nil {
		return nil, err
	}
	result, err := d.settle(ctx, withOrders(books, plan.committed), reprice)
	if err == nil && len(day.Orders) > 0 {
		err = d.reportDecided(&decided, result)
	}
	if err != nil {
		return nil, err
	}
	return result, d.reportHydro(ctx, plan, result)
}
