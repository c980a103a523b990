package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/check"
	"github.com/gridclear/gridclear/schemas"
)

// A hydroPlan is how the hydro orders are spread.
type hydroPlan struct {
	// committed holds the orders with a firm step for each period in which they run.
	committed []schemas.Order

	// books are those of the usable periods, without the hydro volume.
	books []schemas.Book
	// plants has an entry for each of committed.
	plants []hydro.Allocation
}

// spreadHydro spreads the plants over the books, by the market's rule.
func (d *Day) spreadHydro(ctx context.Context, books []schemas.Book, orders []schemas.Order) (*hydroPlan, error) {
	plan := &hydroPlan{books: books}
	if len(orders) == 0 {
		return plan, nil
	}
	periods := make([]hydro.Period, len(books))
	for i := range books {
		periods[i] = hydro.Period{Book: &books[i], Curves: auction.Open(&books[i]).Curves}
		if d.onlyHydro() {
			periods[i].Outcome = d.Cleared[books[i].Period-1].Outcome
		}
	}
	var err error
	if plan.plants, err = hydro.Spread(ctx, periods, orders, d.Trading.Rules.HydroRule); err != nil {
		return nil, fmt.Errorf("spreading the hydro volume: %w", err)
	}
	for i := range plan.plants {
		plan.committed = append(plan.committed, plan.plants[i].Firm(periods))
	}
	return plan, nil
}

// onlyHydro reports whether hydro is all that the optimiser adds to the periods' own books.
func (d *Day) onlyHydro() bool {
	return !slices.ContainsFunc(d.DayWide, func(o schemas.Order) bool { return o.Kind != schemas.KindHydro })
}

// reportHydro checks the plan against the settled day, and adds its event and fills.
func (d *Day) reportHydro(ctx context.Context, plan *hydroPlan, result *optimised) error {
	if len(plan.plants) == 0 {
		return nil
	}
	if err := plan.check(result); err != nil {
		return fmt.Errorf("the hydro allocation failed its check: %w", err)
	}
	event, err := d.hydroEvent(ctx, plan, result)
	if err != nil {
		return err
	}
	result.events, result.fills = append(result.events, event), append(result.fills, plan.lots()...)
	return nil
}

func (p *hydroPlan) check(result *optimised) error {
	offered, unplaced := make([]schemas.Order, len(p.plants)), make([]schemas.Power, len(p.plants))
	for i, plant := range p.plants {
		offered[i], unplaced[i] = *plant.Order, plant.Unplaced
	}
	books, outcomes := make([]schemas.Book, len(p.books)), make([]*schemas.Outcome, len(p.books))
	for i, book := range p.books {
		books[i], outcomes[i] = result.books[book.Period-1], result.cleared[book.Period-1].Outcome
	}
	return check.Hydro(offered, unplaced, books, outcomes)
}

// lots reports each plant's volume in the periods in which it runs, and in none
// what is unplaced. An order of no energy is reported there too, as unfilled.
func (p *hydroPlan) lots() []lot {
	var all []lot
	add := func(order schemas.Order, step schemas.Step, accepted schemas.Power, status schemas.FillStatus) {
		step.Pricing = schemas.AnyPrice // as it was offered: it has no limit to show
		order.Steps = []schemas.Step{step}
		all = append(all, lot{orders: []schemas.Order{order}, accepted: []schemas.Power{accepted}, status: status})
	}
	for i, order := range p.committed {
		for _, step := range order.Steps {
			add(order, step, step.Quantity, schemas.Filled)
		}
		if unplaced := p.plants[i].Unplaced; unplaced > 0 {
			add(order, schemas.Step{Quantity: unplaced}, 0, schemas.Unplaced)
		} else if len(order.Steps) == 0 {
			add(order, schemas.Step{}, 0, schemas.Unfilled)
		}
	}
	return all
}
