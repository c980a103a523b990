package day

// Closing a lossy loop makes a price depend on which link is closed. So engines that close
// different links spread hydro differently, and have different days without it.

import (
	"context"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// A HydroRecord holds what some engine said of a day's hydro orders.
type HydroRecord struct {
	// Plants are in the order of [Hydro.Plants].
	Plants []PlantRecord
	// Fits reports whether some periods without hydro have the totals that were recorded.
	Fits func(before []Period, fixedCosts schemas.Money) bool
}

// A PlantRecord is a plant's part of a [HydroRecord]. Its lists by period have period n at n-1.
type PlantRecord struct {
	Volumes, NewDemand []schemas.Power
	// PricesBefore are those of its zone without hydro.
	PricesBefore []schemas.Optional[schemas.Price]
	Steps        []hydro.Step
}

// These bound the work of finding what was closed without hydro: the clearings of one period,
// and the combinations of periods whose totals are compared. Beyond them a record is not matched.
const maxClosings, maxCombinations = 256, 1 << 16

func (h *HydroRecord) check(periods int) error {
	for _, plant := range h.Plants {
		if len(plant.Volumes) != periods || len(plant.NewDemand) != periods || len(plant.PricesBefore) != periods {
			return errors.New("a plant's record does not have the day's periods")
		}
	}
	return nil
}

// mayBurn reports whether a loop may have been closed in a period, at some volume of hydro: a
// link is closed, or one has a loss and a price is negative.
func (r *Record) mayBurn(p Period) bool {
	at := p.Book.Period - 1
	if slices.Contains(r.Closed[at], true) || slices.Contains(closedIn(p.Outcome), true) {
		return true
	}
	lossy := slices.ContainsFunc(p.Book.Links, func(link schemas.Link) bool { return link.Loss > 0 })
	return lossy && slices.ContainsFunc(p.Book.Zones, func(zone string) bool { return r.Prices[at][zone] < 0 })
}

// spread returns the recorded allocations over some periods. It returns nil if no loop may have
// been closed: the rule then leaves no choice.
func (r *Record) spread(periods []Period) []hydro.Allocation {
	if r.Hydro == nil || !slices.ContainsFunc(periods, r.mayBurn) {
		return nil
	}
	plants := make([]hydro.Allocation, len(r.Hydro.Plants))
	for k, plant := range r.Hydro.Plants {
		plants[k].Steps = plant.Steps
		for i := range periods {
			plants[k].Volumes = append(plants[k].Volumes, plant.Volumes[periods[i].Book.Period-1])
		}
	}
	return plants
}

// A closing is a period without hydro, and the links that were closed first to get it.
type closing struct {
	closed []bool
	period Period
}

// closedBefore returns the links that were closed in each of a plan's books without hydro.
// No result names them, so it looks among the valid closings for those that give the recorded
// figures. If none do, it returns nil: this engine's own then stand, and differ from the record.
// The periods in first are as they cleared on their own.
func (h *HydroRecord) closedBefore(ctx context.Context, p *plan, first []Period) [][]bool {
	if len(h.Plants) != len(p.plants) {
		return nil
	}
	options := make([][]closing, len(p.books))
	for i := range p.books {
		options[i] = closingsOf(ctx, p.bookWith(i, 0), closedIn(p.outcomes[i]))
		if options[i][0].period.Err != nil { // as in [Hydro.Before]
			options[i][0].period = first[i]
		}
		if len(options[i]) > 1 {
			options[i] = h.agreeing(ctx, p, i, options[i])
		}
		if len(options[i]) == 0 {
			return nil
		}
	}
	picks := make([]int, len(options))
	before := make([]Period, len(options))
	closed := make([][]bool, len(options))
	for range maxCombinations {
		for i, pick := range picks {
			before[i] = options[i][pick].period
			closed[i] = options[i][pick].closed
		}
		if h.Fits(before, p.search.FixedCosts) {
			return closed
		}
		if !advance(picks, options) {
			break
		}
	}
	return nil
}

// advance moves on to the next combination of options, and reports whether there is one.
func advance(picks []int, options [][]closing) bool {
	for i := range picks {
		picks[i] = (picks[i] + 1) % len(options[i])
		if picks[i] > 0 {
			return true
		}
	}
	return false
}

// closingsOf returns this engine's clearing of a book. If that closes a link, the others that the
// checker passes follow: the likely one, and then those of ever more links closed first.
func closingsOf(ctx context.Context, book *schemas.Book, likely []bool) []closing {
	own := ClearPeriod(ctx, book)
	found := []closing{{period: own}}
	if own.Err != nil || !slices.Contains(closedIn(own.Outcome), true) {
		return found
	}
	queue := append([][]bool{likely}, withOneMore(make([]bool, len(book.Links)))...)
	for next := 0; next < min(len(queue), maxClosings); next++ {
		period := RetracePeriod(ctx, book, queue[next])
		if period.Err != nil {
			continue
		}
		found = append(found, closing{queue[next], period})
		if !slices.Equal(closedIn(period.Outcome), queue[next]) { // a loop was left
			queue = append(queue, withOneMore(queue[next])...)
		}
	}
	return found
}

// withOneMore returns each way to close a further link after the last that is closed.
func withOneMore(closed []bool) (ways [][]bool) {
	for link := len(closed) - 1; link >= 0 && !closed[link]; link-- {
		way := slices.Clone(closed)
		way[link] = true
		ways = append(ways, way)
	}
	slices.Reverse(ways)
	return ways
}

// agreeing returns the closings of a plan's i-th book that give the recorded prices and new demand,
// but for those whose zones fare as in an earlier one.
func (h *HydroRecord) agreeing(ctx context.Context, p *plan, i int, closings []closing) (kept []closing) {
	for _, c := range closings {
		same := func(other closing) bool { return slices.Equal(other.period.Outcome.Zones, c.period.Outcome.Zones) }
		if !slices.ContainsFunc(kept, same) && h.agrees(ctx, p, i, &c) {
			kept = append(kept, c)
		}
	}
	return kept
}

func (h *HydroRecord) agrees(ctx context.Context, p *plan, i int, c *closing) bool {
	trial := *p
	trial.closed = make([][]bool, len(p.books))
	trial.closed[i] = c.closed
	served, err := trial.newDemand(ctx, i, c.period.Outcome)
	if err != nil {
		return false
	}
	at := p.books[i].Period - 1
	for k, plant := range h.Plants {
		price, priced := c.period.Price(p.plants[k].Order.Zone)
		recorded := plant.PricesBefore[at]
		if priced != recorded.Set || price != recorded.Value || served[k] != plant.NewDemand[at] {
			return false
		}
	}
	return true
}
