package engine

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// spreadHydro spreads the day's orders, which are all hydro, by the market's rule. It
// clears again only the periods that get volume.
func (d *Day) spreadHydro(ctx context.Context, books []schemas.Book) (*plan, error) {
	day := hydro.Day{Periods: make([]hydro.Period, len(books)), Orders: d.DayWide, Rule: d.Trading.Rules.HydroRule}
	p := &plan{outcomes: make([]*schemas.Outcome, len(books)), curves: make([][]schemas.Curve, len(books))}
	for i := range books {
		curves, err := auction.Curves(&books[i])
		if err != nil {
			return nil, err
		}
		p.curves[i] = curves
		p.outcomes[i] = d.Cleared[books[i].Period-1].Outcome
		day.Periods[i] = hydro.Period{Book: &books[i], Curves: curves, Outcome: p.outcomes[i]}
	}
	spread, err := hydro.Spread(ctx, day)
	if err != nil {
		return nil, fmt.Errorf("spreading the hydro volume: %w", err)
	}
	p.books = spread.Books
	p.plants = spread.Plants
	for i := range books {
		if len(p.books[i].Orders) == len(books[i].Orders) {
			continue
		}
		if p.outcomes[i], p.curves[i], err = coupling.Clear(ctx, &p.books[i]); err != nil {
			return nil, fmt.Errorf("period %d: %w", books[i].Period, err)
		}
	}
	return p, nil
}

// reportHydro checks the plants against the settled day, and adds their event and fills.
func (d *Day) reportHydro(ctx context.Context, plan *plan, result *optimised) error {
	if err := plan.checkHydro(); err != nil {
		return fmt.Errorf("the hydro allocation failed its check: %w", err)
	}
	event, err := d.hydroEvent(ctx, plan, result)
	if err != nil {
		return err
	}
	result.events, result.fills = append(result.events, event), append(result.fills, plan.hydroLots()...)
	return nil
}

func (p *plan) checkHydro() error {
	offered := make([]schemas.Order, len(p.plants))
	unplaced := make([]schemas.Power, len(p.plants))
	for i, plant := range p.plants {
		offered[i] = *plant.Order
		unplaced[i] = plant.Unplaced
	}
	return check.Hydro(offered, unplaced, p.books, p.outcomes)
}

// hydroLots reports each plant's volume in the periods in which it runs, and in none
// what is unplaced. An order of no energy is reported there too, as unfilled.
func (p *plan) hydroLots() []lot {
	var all []lot
	add := func(order schemas.Order, step schemas.Step, accepted schemas.Power, status schemas.FillStatus) {
		step.Pricing = schemas.AnyPrice // as it was offered: it has no limit to show
		order.Steps = []schemas.Step{step}
		all = append(all, lot{orders: []schemas.Order{order}, accepted: []schemas.Power{accepted}, status: status})
	}
	for _, plant := range p.plants {
		order := plant.Firm
		for _, step := range order.Steps {
			add(order, step, step.Quantity, schemas.Filled)
		}
		if unplaced := plant.Unplaced; unplaced > 0 {
			add(order, schemas.Step{Quantity: unplaced}, 0, schemas.Unplaced)
		} else if len(order.Steps) == 0 {
			add(order, schemas.Step{}, 0, schemas.Unfilled)
		}
	}
	return all
}
