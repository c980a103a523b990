package schemas

import (
	"maps"
	"slices"
)

// A Book is everything that one period's result depends on.
type Book struct {
	Period int
	Limits Limits
	// Orders hold this period's steps only.
	Orders []Order
	Links  []Link
	// Regions are the period's flow-based domain, in order of name.
	Regions []Region
	// Zones get a result even if no order or link names them.
	Zones []string
	// FixedPrices names zones that take or give any volume at their price.
	FixedPrices map[string]Price
	PriceRule   PriceRule
	// Balance asks for balancing even if all links are plain.
	Balance bool
}

// AllZones returns every zone that the book names, in order.
func (b *Book) AllZones() []string {
	zones := map[string]bool{}
	for i := range b.Orders {
		if i == 0 || b.Orders[i].Zone != b.Orders[i-1].Zone { // a zone's orders mostly come in runs
			zones[b.Orders[i].Zone] = true
		}
	}
	for _, link := range b.Links {
		zones[link.From] = true
		zones[link.To] = true
	}
	for _, region := range b.Regions {
		for _, zone := range region.Zones {
			zones[zone] = true
		}
	}
	for _, zone := range slices.AppendSeq(slices.Clone(b.Zones), maps.Keys(b.FixedPrices)) {
		zones[zone] = true
	}
	return slices.Sorted(maps.Keys(zones))
}

// StepCount returns the number of steps in the orders.
func StepCount(orders []Order) int {
	n := 0
	for i := range orders {
		n += len(orders[i].Steps)
	}
	return n
}

// Book returns a period's book under the day's rules.
func (t *TradingDay) Book(period int, orders []Order, links []Link) Book {
	return Book{
		Period: period, Limits: t.Periods[period-1].Limits, Orders: orders, Links: links,
		Zones: t.Rules.Zones, FixedPrices: t.FixedPrices, PriceRule: t.Rules.PriceRule,
		Balance: t.Rules.Coupling == CouplingBalancing,
	}
}

// With returns the book with more orders after its own: of each, its steps in the
// book's period, if it has any.
func (b *Book) With(orders ...Order) Book {
	var added []Order
	for _, order := range orders {
		order.Steps = order.StepsIn(b.Period)
		if len(order.Steps) > 0 {
			added = append(added, order)
		}
	}
	book := *b
	if len(added) > 0 {
		book.Orders = slices.Concat(b.Orders, added)
	}
	return book
}

// Plain reports whether the book's links have only capacities.
func (b *Book) Plain() bool {
	return !slices.ContainsFunc(b.Links, func(link Link) bool { return !link.Plain() })
}

// NeedsDayModel reports whether the book has a flow-based domain, a ramp or a forced
// flow. No method that clears one period on its own knows of these.
func (b *Book) NeedsDayModel() bool {
	return len(b.Regions) > 0 || slices.ContainsFunc(b.Links, func(link Link) bool { return link.Ramp.Set || link.Capacity < 0 })
}
