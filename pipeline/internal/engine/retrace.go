package engine

import (
	"context"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// RetracePeriod is like [Period], with the links closed that stored prices have closed.
// The error says why the checker does not pass that.
func RetracePeriod(
	ctx context.Context, trading *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, stored *schemas.Prices,
) (Cleared, []publish.Event, error) {
	period := day.RetracePeriod(ctx, book, closedLinks(stored))
	if period.Err != nil {
		return Cleared{}, nil, period.Err
	}
	cleared := newCleared(&period)
	cleared.Digest = digest(book, trading.FixedPrices)
	events, err := periodEvents(trading, &period, stage, func(*schemas.Prices) {})
	return cleared, events, err
}

// Stored holds the final results of a day that tell what its engine chose.
type Stored struct {
	// Prices and Curves have period n at n-1.
	Prices []*schemas.Prices
	Curves [][]schemas.Curve
	// Fills are by participant.
	Fills map[string]*schemas.Fills
	// Hydro is nil if there is no such result.
	Hydro *schemas.Hydro
}

// Retrace returns what follows from a day's stored choices. The error says why the checker does not pass that.
func (d *Day) Retrace(ctx context.Context, stored *Stored) (*day.Result, error) {
	u := d.Trading.Units
	record := &day.Record{Curves: stored.Curves}
	for _, p := range stored.Prices {
		byZone := map[string]schemas.Price{}
		for _, zone := range p.Zones {
			if zone.Price == "" {
				continue
			}
			ticks, err := u.PriceTick.Count(zone.Price, math.MaxInt64)
			if err != nil {
				return nil, fmt.Errorf("period %d: a price: %w", p.Period, err)
			}
			byZone[zone.Zone] = schemas.Price(ticks)
		}
		record.Prices = append(record.Prices, byZone)
		record.Closed = append(record.Closed, closedLinks(p))
	}
	if stored.Hydro != nil {
		var err error
		record.Hydro, err = d.hydroRecord(stored.Hydro)
		if err != nil {
			return nil, err
		}
	}
	byOrder := fillsByOrder(stored.Fills)
	for i := range d.DayWide {
		order := &d.DayWide[i]
		if order.Kind == schemas.KindHydro {
			continue
		}
		decision, err := storedDecision(u, order, byOrder[orderName{order.Participant, order.ID}])
		if err != nil {
			return nil, fmt.Errorf("zone %s: a fill of a %s order: %w", order.Zone, order.Kind, err)
		}
		record.Decisions = append(record.Decisions, decision)
	}
	return day.Retrace(ctx, &d.Input, d.periods(), record)
}

func closedLinks(prices *schemas.Prices) (closed []bool) {
	for _, flow := range prices.Flows {
		closed = append(closed, flow.Closed)
	}
	return closed
}

type orderName struct{ participant, id string }

func fillsByOrder(fills map[string]*schemas.Fills) map[orderName][]schemas.Fill {
	byOrder := map[orderName][]schemas.Fill{}
	for participant, own := range fills {
		for _, fill := range own.Fills {
			name := orderName{participant, fill.ID}
			byOrder[name] = append(byOrder[name], fill)
		}
	}
	return byOrder
}

// storedDecision reads what an order's fills accept of its steps. Stores and long orders
// decide nothing: their volumes follow from the others'.
func storedDecision(u schemas.Units, order *schemas.Order, fills []schemas.Fill) (decision blocks.Decision, err error) {
	if order.Kind == schemas.KindStorage || order.Kind == schemas.KindLong {
		return blocks.Decision{Accepted: make([]schemas.Power, len(order.Steps))}, nil
	}
	var volumes []schemas.Decimal
	for _, fill := range fills {
		decision.Period = fill.Period
		if len(fill.Steps) == 0 {
			volumes = append(volumes, fill.Accepted)
		}
		for _, step := range fill.Steps {
			volumes = append(volumes, step[acceptedColumn])
		}
	}
	for _, volume := range volumes {
		ticks, err := u.VolumeTick.Count(volume, int64(schemas.MaxPower))
		if err != nil {
			return decision, err
		}
		decision.Accepted = append(decision.Accepted, schemas.Power(ticks))
	}
	return decision, nil
}

// acceptedColumn is the place of the accepted volume among a step's figures in a fill.
const acceptedColumn = 2
