package blocks

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// reachMargin widens the reach by what rounding on linear pieces can move a price.
const reachMargin = 2

// reduce returns books that clear as the day's own do whatever is accepted, with
// the same welfare but for a constant, and the prices that each zone-period can reach.
//
// More supply never raises a price, in any zone. So no price lies below that with
// all day-wide offers and no bids, or above that with all bids and no offers.
func (m *blockMarket) reduce(ctx context.Context) ([]schemas.Book, span, error) {
	books := make([]schemas.Book, len(m.Books))
	reach := newSpan(m.ZonePeriods())
	offers := m.extremes(schemas.Sell)
	bids := m.extremes(schemas.Buy)
	for i := range books {
		a, err := merit.Open(&m.Books[i])
		if err != nil {
			return nil, span{}, fmt.Errorf("period %d: %w", m.Books[i].Period, err)
		}
		books[i] = aggregate(&m.Books[i], a)
		book := &books[i]
		low := reach.low[m.First[i]:m.First[i+1]]
		high := reach.high[m.First[i]:m.First[i+1]]
		lowest := extreme(ctx, *book, offers[i])
		highest := extreme(ctx, *book, bids[i])
		for zone := range book.Zones {
			low[zone] = book.Limits.Floor
			high[zone] = book.Limits.Cap
			if lowest != nil && highest != nil {
				low[zone] = max(low[zone], lowest.Zones[zone].Low-reachMargin)
				high[zone] = min(high[zone], highest.Zones[zone].High+reachMargin)
			}
		}
		// A hydro rule weighs what whole steps would need, which lies beyond its reach.
		for j := 0; j < len(book.Orders) && len(m.plants) == 0; j++ {
			order := &book.Orders[j]
			zone := m.ZonePeriod(i, order.Zone) - m.First[i]
			order.Steps = trim(order.Steps, order.Side, low[zone], high[zone])
		}
	}
	return books, reach, nil
}

// extremes returns, for each book, all of a side's day-wide volume. What would be
// firm takes any price, so that the book clears however much there is.
func (m *blockMarket) extremes(side schemas.Side) [][]schemas.Order {
	orders := make([][]schemas.Order, len(m.Books))
	steps := make([][]schemas.Step, m.ZonePeriods())
	add := func(zonePeriod int, step schemas.Step) {
		if step.Pricing == schemas.Firm {
			step.Pricing = schemas.AnyPrice
		}
		steps[zonePeriod] = append(steps[zonePeriod], step)
	}
	for _, c := range m.choices {
		for _, p := range c.pieces {
			if c.sign == sign(side) {
				add(p.zonePeriod, p.Step)
			}
		}
	}
	for i := range m.Books {
		for _, plant := range m.plants {
			if plant.Side == side {
				add(m.ZonePeriod(i, plant.Zone), schemas.Step{Pricing: schemas.Firm, Quantity: plant.Terms.MaxPower})
			}
		}
		for j, zone := range m.Books[i].Zones {
			orders[i] = append(orders[i], schemas.Order{Zone: zone, Side: side, Steps: steps[m.First[i]+j]})
		}
	}
	return orders
}

// extreme clears a book with more orders. It returns nil where that bounds nothing:
// closing a lossy link can move prices either way.
func extreme(ctx context.Context, book schemas.Book, more []schemas.Order) *schemas.Outcome {
	if slices.ContainsFunc(book.Links, func(l schemas.Link) bool { return l.Loss != 0 || l.Slope != 0 }) {
		return nil
	}
	book.Orders = slices.Concat(book.Orders, more)
	outcome, _, _ := coupling.Clear(ctx, &book) // a book that fails is left whole
	return outcome
}

// aggregate returns the book with one offer and one bid for each zone, which have
// one step at each price.
func aggregate(book *schemas.Book, a *merit.Auction) schemas.Book {
	sums := *book
	sums.Orders = make([]schemas.Order, 0, 2*len(a.Curves))
	for _, curve := range a.Curves {
		offers := []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: curve.AnySupply}}
		bids := []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: curve.AnyDemand}}
		for _, p := range curve.Points {
			if p.SupplyStep > 0 {
				offers = append(offers, schemas.Step{Price: p.Price, Quantity: p.SupplyStep})
			}
			if p.DemandStep > 0 {
				bids = append(bids, schemas.Step{Price: p.Price, Quantity: p.DemandStep})
			}
		}
		sums.Orders = append(sums.Orders,
			schemas.Order{Zone: curve.Zone, Side: schemas.Sell, Steps: offers}, schemas.Order{Zone: curve.Zone, Side: schemas.Buy, Steps: bids})
	}
	for i := range book.Orders {
		order := &book.Orders[i]
		for _, step := range order.Steps {
			if step.Pricing == schemas.Linear || step.Pricing == schemas.Firm {
				sum := &sums.Orders[2*a.Zone(order.Zone)+int(1-sign(order.Side))/2]
				sum.Steps = append(sum.Steps, step)
			}
		}
	}
	return sums
}

// trim drops the steps that are out of the money at every price from low to high,
// and makes one of those that are in it at all of them.
func trim(steps []schemas.Step, side schemas.Side, low, high schemas.Price) []schemas.Step {
	sure := schemas.Step{Price: low - 1}
	if side == schemas.Buy {
		sure.Price = high + 1
	}
	steps = slices.DeleteFunc(steps, func(step schemas.Step) bool {
		if step.Pricing != schemas.Limit || low <= step.Price && step.Price <= high {
			return false
		}
		if (step.Price < low) == (side == schemas.Sell) {
			sure.Quantity += step.Quantity
		}
		return true
	})
	if sure.Quantity > 0 {
		steps = append(steps, sure)
	}
	return steps
}
