package engine

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// optimise decides the day-wide orders and clears every period again with them.
func (d *Day) optimise(ctx context.Context) (*optimised, error) {
	for _, order := range d.DayWide {
		if order.Kind != schemas.KindHydro {
			return nil, fmt.Errorf("it cannot decide %s orders", order.Kind)
		}
	}
	books := d.usable()
	plan, err := d.spreadHydro(ctx, books, d.DayWide)
	if err != nil {
		return nil, err
	}
	result, err := d.settle(ctx, withOrders(books, plan.committed), nil)
	if err != nil {
		return nil, err
	}
	return result, d.reportHydro(ctx, plan, result)
}
