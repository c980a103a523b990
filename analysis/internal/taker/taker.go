// Package taker finds the most that orders could make at prices which they do not move.
//
// At given prices nothing ties one order to another, but for the families and groups of
// blocks. So the optimum is a sum over the orders, each within its own terms. Amounts are
// in the unit of [schemas.Money].
package taker

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A Market is a day whose prices stand.
type Market struct {
	// Books holds period n at n-1. They give the limits, at which price-independent volume
	// counts, and tell which periods have orders.
	Books []schemas.Book
	// Price returns a zone's price in a period. Where it has none, nothing can trade.
	Price func(zone string, period int) (schemas.Price, bool)
}

// tolerance is far below one volume tick, and far below a block's least ratio of a millionth.
var tolerance = simplex.Tolerance{Absolute: 1e-9, Relative: 1e-12}

// Profit returns the greatest surplus of the orders over their own limits.
func (m Market) Profit(ctx context.Context, orders []schemas.Order) (float64, error) {
	var blocks []*schemas.Order
	total := 0.0
	for i := range orders {
		order := &orders[i]
		if order.Kind == schemas.KindBlock {
			blocks = append(blocks, order)
			continue
		}
		profit, err := m.alone(ctx, order)
		if err != nil {
			return 0, fmt.Errorf("order %s: %w", order.ID, err)
		}
		total += profit
	}
	profit, err := m.blocks(ctx, blocks)
	return total + profit, err
}

// alone returns the greatest surplus of an order that is no block.
func (m Market) alone(ctx context.Context, order *schemas.Order) (float64, error) {
	switch order.Kind {
	case schemas.KindStorage:
		return m.store(order)
	case schemas.KindComplex:
		return m.complex(ctx, order)
	case schemas.KindHydro:
		return m.spread(order, order.Terms.MaxPower), nil
	case schemas.KindFlexible:
		return m.spread(order, order.Steps[0].Quantity), nil
	case schemas.KindLong:
		return m.steps(order, order.Steps, order.Terms.Span), nil
	}
	return m.steps(order, order.Steps, 1), nil
}

// gain returns what a price is better by than a limit, for a side.
func gain(side schemas.Side, price, limit schemas.Price) float64 {
	if side == schemas.Buy {
		return float64(limit - price)
	}
	return float64(price - limit)
}

// margin returns what a step's first unit earns in a period, if it can trade there.
func (m Market) margin(order *schemas.Order, step schemas.Step, period int) (float64, bool) {
	price, ok := m.Price(order.Zone, period)
	if step.Pricing == schemas.AnyPrice {
		return gain(order.Side, price, m.Books[period-1].Limits.Of(order.Side)), ok
	}
	return gain(order.Side, price, step.Price), ok
}

// steps returns the surplus of divisible steps, each of which covers some periods from its own on.
//
// The margin of a linear step falls evenly, by its width w, over its quantity q. From a first
// margin of g it trades the share s = min(1, g/w), and earns q·s·(g − w·s/2).
func (m Market) steps(order *schemas.Order, steps []schemas.Step, span int) (total float64) {
	for _, step := range steps {
		sum := 0.0
		canTrade := true
		for period := int(step.Period); period < int(step.Period)+span; period++ {
			margin, ok := m.margin(order, step, period)
			sum += margin
			canTrade = canTrade && ok
		}
		if !canTrade || sum <= 0 {
			continue
		}
		if step.Pricing == schemas.Linear {
			width := gain(order.Side, step.PriceTo, step.Price)
			share := min(1, sum/width)
			sum = share * (sum - float64(width*share/2))
		}
		total += float64(sum * float64(step.Quantity))
	}
	return total
}

// spread returns the surplus of a quantity that goes into the best periods, with at most some power in each.
func (m Market) spread(order *schemas.Order, power schemas.Power) (total float64) {
	var margins []float64
	for period := 1; period <= len(m.Books); period++ {
		margin, ok := m.margin(order, order.Steps[0], period)
		if ok && margin > 0 {
			margins = append(margins, margin)
		}
	}
	slices.SortFunc(margins, func(a, b float64) int { return cmp.Compare(b, a) })
	left := order.Steps[0].Quantity
	for _, margin := range margins {
		volume := min(left, power)
		total += float64(margin * float64(volume))
		left -= volume
	}
	return total
}
