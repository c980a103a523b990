package day

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// Hydro tells where a day's hydro volume went, and what it did there.
type Hydro struct {
	// Plants are in order of id, then participant.
	Plants []Plant
	// Before holds every period as it would stand without the hydro volume, and with the
	// other day-wide orders as they were decided. A period whose firm demand cannot then be
	// met stands as it cleared on its own. These are for comparison, and not all are checked.
	Before []Period
}

// A Plant is what became of one hydro order.
type Plant struct {
	Order *schemas.Order
	// Volumes holds period n at n-1. NewDemand is the part of each that serves bids which
	// were rejected; the rest displaces other offers.
	Volumes, NewDemand []schemas.Power
	// Unplaced is the energy that no period can take.
	Unplaced schemas.Power
	// Steps add up to Volumes.
	Steps []hydro.Step
	// Thresholds holds period n at n-1, or nil: those of the plant's zone in [Hydro.Before].
	Thresholds []*hydro.Thresholds
}

// spreadHydro spreads the day-wide orders, which are all hydro, by the market's rule. It
// clears again only the periods that get volume.
func spreadHydro(ctx context.Context, in *Input, periods []Period) (*plan, error) {
	problem := hydro.Day{Orders: in.DayWide, Rule: in.Trading.Rules.HydroRule}
	for i := range periods {
		curves, err := auction.Curves(&periods[i].Book)
		if err != nil {
			return nil, err
		}
		problem.Periods = append(problem.Periods, hydro.Period{Book: &periods[i].Book, Curves: curves, Outcome: periods[i].Outcome})
	}
	spread, err := hydro.Spread(ctx, problem)
	if err != nil {
		return nil, fmt.Errorf("spreading the hydro volume: %w", err)
	}

	p := &plan{books: spread.Books, plants: spread.Plants}
	for i, period := range problem.Periods {
		if len(p.books[i].Orders) > len(period.Book.Orders) {
			period.Outcome, period.Curves, err = coupling.Clear(ctx, &p.books[i])
			if err != nil {
				return nil, fmt.Errorf("period %d: %w", period.Book.Period, err)
			}
		}
		p.outcomes = append(p.outcomes, period.Outcome)
		p.curves = append(p.curves, period.Curves)
	}
	return p, nil
}

// settleHydro checks the plants against the final periods, and adds them.
func (r *Result) settleHydro(ctx context.Context, p *plan, first []Period) error {
	if err := p.checkHydro(); err != nil {
		return fmt.Errorf("the hydro allocation failed its check: %w", err)
	}
	return r.addHydro(ctx, p, first)
}

// addHydro adds the plants' report and fills. The periods in first are as they cleared on their own.
func (r *Result) addHydro(ctx context.Context, p *plan, first []Period) error {
	before, err := p.withoutHydro(ctx, first)
	if err != nil {
		return err
	}
	r.Hydro = &Hydro{Before: before}
	for _, allocation := range p.plants {
		r.Hydro.Plants = append(r.Hydro.Plants, Plant{
			Order: allocation.Order, Unplaced: allocation.Unplaced, Steps: allocation.Steps,
			Volumes: make([]schemas.Power, len(first)), NewDemand: make([]schemas.Power, len(first)),
		})
		r.addPlant(allocation)
	}
	for i := range p.books {
		period := p.books[i].Period
		served, err := p.newDemand(ctx, i, before[period-1].Outcome)
		if err != nil {
			return fmt.Errorf("period %d: %w", period, err)
		}
		for k, plant := range r.Hydro.Plants {
			plant.Volumes[period-1] = p.plants[k].Volumes[i]
			plant.NewDemand[period-1] = served[k]
		}
	}
	r.Hydro.addThresholds(ctx)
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

// addPlant reports a plant's volume in the periods in which it runs, and in none what
// is unplaced. An order of no energy is reported there too, as unfilled.
func (r *Result) addPlant(plant hydro.Allocation) {
	add := func(step schemas.Step, accepted schemas.Power, status schemas.FillStatus) {
		step.Pricing = schemas.AnyPrice // as it was offered: it has no limit to show
		order := plant.Firm
		order.Steps = []schemas.Step{step}
		r.add(lot{orders: []schemas.Order{order}, accepted: []schemas.Power{accepted}, status: status})
	}
	for _, step := range plant.Firm.Steps {
		add(step, step.Quantity, schemas.Filled)
	}
	switch {
	case plant.Unplaced > 0:
		add(schemas.Step{Quantity: plant.Unplaced}, 0, schemas.Unplaced)
	case len(plant.Firm.Steps) == 0:
		add(schemas.Step{}, 0, schemas.Unfilled)
	}
}
