package blocks

import (
	"context"
	"fmt"
	"math"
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
	offers := m.extremes(schemas.Sell, m.allStates())
	bids := m.extremes(schemas.Buy, m.allStates())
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

// extremes returns, for each book, the most day-wide volume of a side that some states allow,
// and the least of the other. What would be firm takes any price, so that the book clears
// however much there is.
func (m *blockMarket) extremes(side schemas.Side, allowed []states) [][]schemas.Order {
	own := make([][]schemas.Step, m.ZonePeriods())
	other := make([][]schemas.Step, m.ZonePeriods())
	firm := make([]schemas.Power, m.ZonePeriods()) // on that side, less on the other
	for i := range m.choices {
		c := &m.choices[i]
		low, high := c.ratioRange(allowed[i])
		for _, p := range c.pieces {
			switch onSide := c.sign == sign(side); {
			case p.firm() && onSide:
				firm[p.zonePeriod] += schemas.Power(math.Ceil(high * float64(p.Quantity)))
			case p.firm():
				firm[p.zonePeriod] -= schemas.Power(p.sure(low))
			case onSide && high > 0:
				own[p.zonePeriod] = append(own[p.zonePeriod], p.Step)
			case !onSide && low > 0:
				other[p.zonePeriod] = append(other[p.zonePeriod], p.Step)
			}
		}
	}
	orders := make([][]schemas.Order, len(m.Books))
	for i := range m.Books {
		for _, plant := range m.plants {
			if plant.Side == side {
				firm[m.ZonePeriod(i, plant.Zone)] += plant.Terms.MaxPower
			}
		}
		for j, zone := range m.Books[i].Zones {
			n := m.First[i] + j
			own[n] = append(own[n], schemas.Step{Pricing: schemas.AnyPrice, Quantity: max(0, firm[n])})
			other[n] = append(other[n], schemas.Step{Pricing: schemas.AnyPrice, Quantity: max(0, -firm[n])})
			orders[i] = append(orders[i],
				schemas.Order{Zone: zone, Side: side, Steps: own[n]}, schemas.Order{Zone: zone, Side: opposite(side), Steps: other[n]})
		}
	}
	return orders
}

func opposite(side schemas.Side) schemas.Side {
	if side == schemas.Buy {
		return schemas.Sell
	}
	return schemas.Buy
}

// inClearing returns the bestPrice for choices that must run in the outlook's states, by the
// monotony that [blockMarket.reduce] uses. It clears their periods at the extremes, where links
// or the steps of complex orders make that a better bound than the zone's own curve.
func (s *search) inClearing(ctx context.Context) bestPrice {
	if s.Tied {
		return s.outlook.onCurve
	}
	type extremeOf struct {
		side schemas.Side
		book int
	}
	orders := map[schemas.Side][][]schemas.Order{}
	outcomes := map[extremeOf]*schemas.Outcome{}
	return func(c *choice, p *piece, more float64) (float64, bool) {
		price, possible := s.outlook.onCurve(c, p, more)
		book := &s.base[p.book]
		if len(book.Links) == 0 && !s.hasFreeSteps {
			return price, possible
		}
		at := extremeOf{schemas.Sell, p.book}
		if c.sign > 0 {
			at.side = schemas.Buy
		}
		if orders[at.side] == nil {
			orders[at.side] = s.extremes(at.side, s.outlook.states)
			s.work += int64(pieceWork*s.pieceCount + networkWork*s.ZonePeriods())
		}
		outcome, known := outcomes[at]
		if !known {
			outcome = extreme(ctx, *book, orders[at.side][p.book])
			outcomes[at] = outcome
			s.work += clearingWork(book)
		}
		if outcome == nil {
			return price, possible
		}
		zone := &outcome.Zones[p.zonePeriod-s.First[p.book]]
		slack := s.outlook.outlets.zones[p.zonePeriod].priceSlack
		if c.sign > 0 {
			return min(price, float64(zone.High)+slack), possible
		}
		return max(price, float64(zone.Low)-slack), possible
	}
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
