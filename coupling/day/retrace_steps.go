package day

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// checkSteps verifies the prices of a plant's steps. Each begins at some period's price without hydro, or
// where the last one ended. A whole one ends at some period's price, or where the next begins. The rest
// ends at the highest price left in its periods. That holds for a plant on its own, with no forced volume,
// whose zone has a price wherever there are orders. Otherwise the steps pass through prices that no result has.
func (h *HydroRecord) checkSteps(p *plan) error {
	if len(h.Plants) != 1 || len(p.plants) != 1 {
		return nil
	}
	plant := &p.plants[0]
	var before []schemas.Price
	after := map[int]schemas.Price{}
	for i := range p.books {
		book := &p.books[i]
		if len(book.Orders) == 0 {
			continue
		}
		zones := p.outcomes[i].Zones
		at := slices.IndexFunc(zones, func(z schemas.ZoneOutcome) bool { return z.Zone == plant.Order.Zone })
		price := h.Plants[0].PricesBefore[book.Period-1]
		if at < 0 || !price.Set {
			return nil
		}
		before = append(before, price.Value)
		after[book.Period] = book.PriceRule.Pick(zones[at].Low, zones[at].High)
	}
	for i, step := range plant.Steps {
		if step.Kind == hydro.Forced {
			return nil
		}
		beginsRight := slices.Contains(before, step.From) || i > 0 && step.From == plant.Steps[i-1].To
		continued := i+1 < len(plant.Steps) && step.To == plant.Steps[i+1].From
		endsRight := continued || slices.Contains(before, step.To) || slices.Contains(slices.Collect(maps.Values(after)), step.To)
		if step.Kind == hydro.Rest {
			highest := -schemas.MaxPrice
			for _, period := range step.Periods {
				highest = max(highest, after[period])
			}
			endsRight = step.To == highest
		}
		if !beginsRight || !endsRight {
			return fmt.Errorf("hydro order %s: step %d does not have the prices of its periods", plant.Order.ID, i+1)
		}
	}
	return nil
}
