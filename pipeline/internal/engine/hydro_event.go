package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// hydroEvent tells what the hydro volume did. It is public, so it names orders and
// never participants.
func (d *Day) hydroEvent(ctx context.Context, plan *plan, result *optimised) (publish.Event, error) {
	before, err := d.withoutHydro(ctx, plan)
	if err != nil {
		return publish.Event{}, err
	}
	rules := &d.Trading.Rules
	u := d.Trading.Units
	h := schemas.Hydro{
		Version: schemas.Version, Market: rules.ID, Day: d.Trading.Day, PriceUnit: rules.PriceUnit, Rule: rules.HydroRule,
		Before: dayFigures(u, before, result.fixedCosts), After: dayFigures(u, result.cleared, result.fixedCosts),
	}
	for i := range plan.plants {
		h.Plants = append(h.Plants, describePlant(u, &plan.plants[i]))
	}
	for i, book := range plan.books {
		from := before[book.Period-1].Outcome
		to := result.cleared[book.Period-1].Outcome
		served, err := plan.newDemand(ctx, i, from, to)
		if err != nil {
			return publish.Event{}, fmt.Errorf("period %d: %w", book.Period, err)
		}
		for p, plant := range plan.plants {
			volume := plant.Volumes[i]
			zone := plant.Order.Zone
			h.Plants[p].Periods = append(h.Plants[p].Periods, schemas.HydroPeriod{
				Period: book.Period, Allocated: u.Power(volume), PriceBefore: zonePrice(u, from, zone), PriceAfter: zonePrice(u, to, zone),
				NewDemand: u.Power(served[p]), Displaced: u.Power(volume - served[p]),
			})
		}
	}
	return publish.Event{Day: h.Day, Stage: schemas.StageFinal, Topic: schemas.TopicHydro, Body: encode(h), Rows: len(h.Plants)}, nil
}

// withoutHydro returns every period as it would stand without the hydro volume, and
// with the other day-wide orders as they were decided. A period whose firm demand
// cannot then be met stands as it cleared on its own.
func (d *Day) withoutHydro(ctx context.Context, p *plan) ([]Cleared, error) {
	before := slices.Clone(d.Cleared)
	if p.search == nil {
		return before, nil
	}
	for i := range p.books {
		book := p.bookWith(i, 0)
		outcome, _, err := coupling.Clear(ctx, book)
		if err == nil {
			before[book.Period-1] = Cleared{Outcome: outcome, Welfare: outcome.Welfare(book)}
		} else if !errors.Is(err, netexport.ErrFirmVolume) {
			return nil, fmt.Errorf("period %d without hydro: %w", book.Period, err)
		}
	}
	return before, nil
}

// bookWith returns the i-th book with the volume of only so many of the plants.
func (p *plan) bookWith(i, plants int) *schemas.Book {
	book := p.books[i]
	for _, plant := range p.plants[plants:] {
		if plant.Volumes[i] > 0 {
			book.Orders = book.Orders[:len(book.Orders)-1]
		}
	}
	return &book
}

// newDemand returns how much of each plant's volume in the i-th book serves bids
// that were rejected. That is the rise in the volume bought, in all zones, as the
// plants are added one by one. Plants that meet firm demand only together share it.
func (p *plan) newDemand(ctx context.Context, i int, before, after *schemas.Outcome) ([]schemas.Power, error) {
	served := make([]schemas.Power, len(p.plants))
	pending := make([]schemas.Power, len(p.plants))
	var toCome, added schemas.Power
	for _, plant := range p.plants {
		toCome += plant.Volumes[i]
	}
	for k, plant := range p.plants {
		pending[k] = plant.Volumes[i]
		if pending[k] == 0 {
			continue
		}
		toCome = toCome - pending[k]
		added = added + pending[k]
		outcome := after
		if toCome > 0 {
			var err error
			outcome, _, err = coupling.Clear(ctx, p.bookWith(i, k+1))
			if errors.Is(err, netexport.ErrFirmVolume) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		for j, part := range share.ProRata(max(0, min(bought(outcome)-bought(before), added)), pending) {
			served[j] += part
		}
		clear(pending)
		before, added = outcome, 0
	}
	return served, nil
}

// offtake is what a zone's buyers take, with what a fixed price takes beyond them.
func offtake(z schemas.ZoneOutcome) schemas.Power { return z.Bought + max(0, -z.External) }

func bought(outcome *schemas.Outcome) (total schemas.Power) {
	for _, z := range outcome.Zones {
		total += offtake(z)
	}
	return total
}

// zonePrice returns a zone's published price, which may be empty.
func zonePrice(u schemas.Units, outcome *schemas.Outcome, zone string) schemas.Decimal {
	for _, z := range outcome.Zones {
		if z.Zone == zone && z.Status != schemas.StatusNoTrade {
			return u.Price(z.Price)
		}
	}
	return ""
}

func dayFigures(u schemas.Units, periods []Cleared, fixedCosts schemas.Money) schemas.DayFigures {
	var payments schemas.Money
	for _, cleared := range periods {
		if cleared.Outcome != nil {
			for _, z := range cleared.Outcome.Zones {
				payments = payments.Add(schemas.Value(z.Price, offtake(z)))
			}
		}
	}
	t := sum(periods)
	return schemas.DayFigures{
		PeakPrice: t.peakPrice(u), Volume: u.Energy(t.sold), Payments: u.Money(payments), Welfare: u.Money(t.welfare.Sub(fixedCosts)),
	}
}

// describePlant returns a plant's totals and steps, and no periods yet.
func describePlant(u schemas.Units, a *hydro.Allocation) schemas.HydroPlant {
	offered := a.Order.Steps[0].Quantity
	plant := schemas.HydroPlant{
		ID: a.Order.ID, Zone: a.Order.Zone,
		Offered: u.Energy(offered), Placed: u.Energy(offered - a.Unplaced), Unplaced: u.Energy(a.Unplaced),
		Periods: []schemas.HydroPeriod{}, Steps: make([]schemas.HydroStep, len(a.Steps)),
	}
	for i, step := range a.Steps {
		s := &plant.Steps[i]
		s.Periods = step.Periods
		s.Volume = u.Energy(step.Volume)
		s.Rest = step.Kind == hydro.Rest
		s.Forced = step.Kind == hydro.Forced
		if !s.Forced {
			s.PriceFrom = u.Price(step.From)
			s.PriceTo = u.Price(step.To)
		}
	}
	return plant
}
