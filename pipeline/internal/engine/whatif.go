package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// WhatIf clears again, with more orders, those periods of a finished day that the
// orders name. It gets each through load. A fault in the orders is a
// [*schemas.RejectedError].
func WhatIf(
	ctx context.Context, summary *schemas.Summary, specs []schemas.OrderSpec, load func(period int) (*Published, error),
) ([]schemas.WhatIfPeriod, error) {
	if len(specs) == 0 {
		return nil, refuse("", "orders", "are missing: a what-if needs some to add")
	}
	q := question{published: map[int]*Published{}, load: load}
	q.trading = &schemas.TradingDay{Day: summary.Day, Rules: schemas.DefaultRules(), Periods: make([]schemas.Period, summary.Periods)}
	for i, spec := range specs {
		spec.ID = cmp.Or(spec.ID, strconv.Itoa(i+1))
		if err := q.add(spec); err != nil {
			return nil, err
		}
	}
	var answers []schemas.WhatIfPeriod
	for _, period := range slices.Sorted(maps.Keys(q.published)) {
		err := guard(func() error {
			answer, err := q.published[period].with(ctx, q.trading, q.orders)
			answers = append(answers, answer)
			return cmp.Or(ctx.Err(), err)
		})
		if err != nil {
			return nil, fmt.Errorf("period %d: %w", period, err)
		}
	}
	return answers, nil
}

// A question gathers a what-if's orders, and the periods that they name.
type question struct {
	// trading has the units, and the limits of the periods in published.
	trading   *schemas.TradingDay
	published map[int]*Published
	load      func(period int) (*Published, error)
	orders    []schemas.Order
}

func refuse(order, field, format string, args ...any) error {
	reason := field + " " + fmt.Sprintf(format, args...)
	return &schemas.RejectedError{Rejection: schemas.Rejection{Order: order, Field: field, Reason: reason}}
}

// add validates an order as ingest would have.
func (q *question) add(spec schemas.OrderSpec) error {
	if err := schemas.CheckName(spec.ID); err != nil {
		return refuse("", "id", "%v", err)
	}
	if spec.Kind.DayWide() {
		return refuse(spec.ID, "kind", "%s needs the daily optimiser: a what-if takes step and linear orders", spec.Kind)
	}
	for _, part := range append([]schemas.PeriodSpec{{Period: spec.Period}}, spec.Periods...) {
		if part.Period < 1 || part.Period > len(q.trading.Periods) {
			continue // for Validate to refuse
		}
		p, err := q.period(part.Period)
		if err != nil {
			return err
		}
		if !slices.Contains(p.book.Zones, spec.Zone) {
			return refuse(spec.ID, "zone", "%.60q is unknown in period %d: the zones are %.200s", spec.Zone, part.Period, fmt.Sprint(p.book.Zones))
		}
	}
	orders, err := ingest.Validate(q.trading, "what-if", []schemas.OrderSpec{spec})
	q.orders = append(q.orders, orders...)
	return err
}

func (q *question) period(n int) (*Published, error) {
	if p := q.published[n]; p != nil {
		return p, nil
	}
	p, err := q.load(n)
	if err != nil {
		return nil, err
	}
	q.published[n] = p
	q.trading.Units = p.units
	q.trading.Periods[n-1] = schemas.Period{Number: n, Start: p.prices.Start, Limits: p.book.Limits}
	return p, nil
}

// with clears the period with its part of the orders.
func (p *Published) with(ctx context.Context, trading *schemas.TradingDay, orders []schemas.Order) (schemas.WhatIfPeriod, error) {
	book := p.book.With(orders...)
	period := day.ClearPeriod(ctx, &book)
	if period.Err != nil {
		return schemas.WhatIfPeriod{}, period.Err
	}
	outcome := period.Outcome
	p.keepPrices(outcome)
	after := describePrices(trading, &book, schemas.StageFinal, outcome)
	u := p.units
	answer := schemas.WhatIfPeriod{Period: book.Period, Start: after.Start, Flows: after.Flows}
	for i, z := range after.Zones {
		zone := schemas.WhatIfZone{ZonePrice: z, PriceBefore: p.prices.Zones[i].Price}
		if zone.Price != "" && zone.PriceBefore != "" {
			zone.Change = u.Price(outcome.Zones[i].Price - p.before[i].Price)
		}
		answer.Zones = append(answer.Zones, zone)
	}
	fills := outcome.Accepted[schemas.StepCount(p.book.Orders):]
	for _, order := range book.Orders[len(p.book.Orders):] {
		var quantity, accepted schemas.Power
		for i, step := range order.Steps {
			quantity += step.Quantity
			accepted += fills[i]
		}
		fills = fills[len(order.Steps):]
		price := outcome.Zones[slices.Index(book.Zones, order.Zone)].Price
		answer.Orders = append(answer.Orders, schemas.WhatIfFill{
			ID: order.ID, Zone: order.Zone, Side: order.Side,
			Quantity: u.Power(quantity), Accepted: u.Power(accepted), Amount: u.Money(schemas.Value(price, accepted)),
		})
	}
	return answer, nil
}

// keepPrices restores the published prices if no zone's range has moved. Blocks
// may have pulled those away from the price rule's choice, and that is no effect
// of the added orders.
func (p *Published) keepPrices(outcome *schemas.Outcome) {
	sameRange := func(a, b schemas.ZoneOutcome) bool { return a.Low == b.Low && a.High == b.High && a.Status == b.Status }
	if slices.EqualFunc(outcome.Zones, p.before, sameRange) {
		for i := range outcome.Zones {
			outcome.Zones[i].Price = p.before[i].Price
		}
	}
}
