package engine

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// hasRamps reports whether a ramp ties the period to the one before.
func (p *Published) hasRamps() bool {
	return slices.ContainsFunc(p.book.Links, func(link schemas.Link) bool { return link.Ramp.Set })
}

// between returns the period's book with its ramps as capacities. They keep each flow within
// reach of its net flow before, and of the next period's, if there is such a period. The published
// flows stay possible, though rounding may have taken them past a ramp.
func (p *Published) between(before flowsBefore, next *Published) schemas.Book {
	book := p.book
	book.Links = slices.Clone(book.Links)
	limit := func(c corridor, most schemas.Power) {
		most = max(most, p.flows[c])
		at := slices.IndexFunc(book.Links, func(link schemas.Link) bool { return corridorOf(link) == c })
		switch {
		case at >= 0:
			book.Links[at].Capacity = min(book.Links[at].Capacity, most)
		case most < 0:
			book.Links = append(book.Links, schemas.Link{Name: c.name, From: c.from, To: c.to, Capacity: most})
		}
	}
	for i, link := range p.book.Links {
		book.Links[i].Ramp.Set = false
		book.Links[i].FlowBefore.Set = false
		from := before(corridorOf(link))
		if link.Ramp.Set && from.Set {
			limit(corridorOf(link), from.Value+link.Ramp.Value)
		}
	}
	for i := 0; next != nil && i < len(next.book.Links); i++ {
		link := next.book.Links[i]
		back := corridorOf(link).back()
		if link.Ramp.Set {
			limit(back, next.flows[back]+link.Ramp.Value)
		}
	}
	return book
}

// heldBook returns a period's book, with the flows of the periods around it held.
func (q *question) heldBook(p *Published) (schemas.Book, error) {
	if p.prices.Method != schemas.MethodDay {
		return p.book, nil
	}
	before, err := q.before(p)
	if err != nil || p.book.Period == len(q.trading.Periods) {
		return p.between(before, nil), err
	}
	next, err := q.load(p.book.Period + 1)
	if err != nil || !live(&next.book) {
		return p.between(before, nil), err
	}
	return p.between(before, next), nil
}

// before returns the flows before a period. They are the what-if's own, if it has changed them.
func (q *question) before(p *Published) (flowsBefore, error) {
	n := p.book.Period
	changed, answered := q.flows[n-1]
	if answered || !p.hasRamps() {
		return changed.of, nil
	}
	earliest := p
	var previous netFlows
	for m := n - 1; m > 0; m-- {
		var err error
		earliest, err = q.load(m)
		if err != nil {
			return previous.of, err
		}
		if m == n-1 {
			previous = earliest.flows
		}
		if live(&earliest.book) || q.flows[m] != nil {
			return previous.of, nil
		}
	}
	return openingFlows(earliest.book.Links), nil
}

// keepUnmoved restores the published prices of the zones that the added orders have not
// reached, on a day that was cleared as one problem. Other periods may have pulled those far
// from the price rule's choice. The outcome without is that of the same book without the orders.
//
// A zone is reached if its range has moved, or if it shares its new price or a congested
// region with a zone that is reached.
func (p *Published) keepUnmoved(outcome, without *schemas.Outcome) {
	reached := map[string]bool{}
	var queue []schemas.ZoneOutcome
	reach := func(matches func(i int, z schemas.ZoneOutcome) bool) {
		for i, z := range outcome.Zones {
			if !reached[z.Zone] && matches(i, z) {
				reached[z.Zone] = true
				queue = append(queue, z)
			}
		}
	}
	reach(func(i int, z schemas.ZoneOutcome) bool { return !sameRange(z, without.Zones[i]) })
	for ; len(queue) > 0; queue = queue[1:] {
		reach(func(_ int, z schemas.ZoneOutcome) bool { return z.Price == queue[0].Price })
		for r, region := range p.book.Regions {
			congested := slices.ContainsFunc(outcome.Regions[r].ShadowPrices, func(price float64) bool { return price > 0 })
			if congested && slices.Contains(region.Zones, queue[0].Zone) {
				reach(func(_ int, z schemas.ZoneOutcome) bool { return slices.Contains(region.Zones, z.Zone) })
			}
		}
	}
	for i, z := range outcome.Zones {
		published := p.before[i]
		if !reached[z.Zone] && published.Status != schemas.StatusNoTrade && z.Low <= published.Price && published.Price <= z.High {
			outcome.Zones[i].Price = published.Price
		}
	}
}
