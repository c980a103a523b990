package day

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// withoutHydro returns [Hydro.Before], given the periods as they cleared on their own.
func (p *plan) withoutHydro(ctx context.Context, first []Period) ([]Period, error) {
	if p.search == nil {
		return first, nil
	}
	before := slices.Clone(first)
	for i := range p.books {
		book := p.bookWith(i, 0)
		outcome, curves, err := p.clear(ctx, i, book)
		if errors.Is(err, netexport.ErrFirmVolume) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("period %d without hydro: %w", book.Period, err)
		}
		before[book.Period-1] = cleared(book, outcome, curves)
	}
	if slices.ContainsFunc(p.books, hasRamps) {
		return p.withinRamps(ctx, before)
	}
	return before, nil
}

// withinRamps clears the day without hydro as a whole, given its periods on their own.
// Those stand if its ramps cannot be met.
func (p *plan) withinRamps(ctx context.Context, alone []Period) ([]Period, error) {
	var day blocks.Day
	for i := range p.books {
		day.Books = append(day.Books, *p.bookWith(i, 0))
	}
	found, err := blocks.Decide(ctx, day)
	if errors.Is(err, netexport.ErrFirmVolume) {
		return alone, nil
	}
	if err != nil {
		return nil, fmt.Errorf("the day without hydro: %w", err)
	}
	periods := make([]Period, len(alone))
	for i := range periods {
		periods[i] = cleared(&found.Books[i], found.Outcomes[i], alone[i].Curves)
	}
	return periods, nil
}

// bookWith returns the i-th book with the volume of only so many of the plants.
func (p *plan) bookWith(i, plants int) *schemas.Book {
	book := p.books[i]
	for _, plant := range p.plants[plants:] {
		if plant.Volumes[i] > 0 {
			book.Orders = slices.Clip(book.Orders[:len(book.Orders)-1])
		}
	}
	return &book
}

// newDemand returns how much of each plant's volume in the i-th book serves bids
// that were rejected. That is the rise in the volume bought, in all zones, as the
// plants are added one by one. Plants that meet firm demand only together share it.
func (p *plan) newDemand(ctx context.Context, i int, before *schemas.Outcome) ([]schemas.Power, error) {
	served := make([]schemas.Power, len(p.plants))
	pending := make([]schemas.Power, len(p.plants)) // added since the book last cleared
	var toCome, added schemas.Power
	for _, plant := range p.plants {
		toCome += plant.Volumes[i]
	}
	for k, plant := range p.plants {
		pending[k] = plant.Volumes[i]
		if pending[k] == 0 {
			continue
		}
		toCome -= pending[k]
		added += pending[k]
		after := p.outcomes[i]
		if toCome > 0 {
			var err error
			after, _, err = p.clear(ctx, i, p.bookWith(i, k+1))
			if errors.Is(err, netexport.ErrFirmVolume) {
				continue
			}
			if err != nil {
				return nil, err
			}
		}
		rise := max(0, min(bought(after)-bought(before), added))
		for j, part := range share.ProRata(rise, pending) {
			served[j] += part
		}
		clear(pending)
		added = 0
		before = after
	}
	return served, nil
}

// bought returns what all zones' buyers take, with what fixed prices take beyond them.
// Nothing is bought in a period that failed.
func bought(outcome *schemas.Outcome) (total schemas.Power) {
	if outcome == nil {
		return 0
	}
	for _, z := range outcome.Zones {
		total += z.Bought + max(0, -z.External)
	}
	return total
}
