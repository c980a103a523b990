package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// WhatIf clears again, with more orders, those periods of a finished day that the
// orders name. It gets each through load. A fault in the orders is a
// [*schemas.RejectedError].
func WhatIf(ctx context.Context, day *schemas.Summary, specs []schemas.OrderSpec, load func(period int) (*Published, error)) ([]schemas.WhatIfPeriod, error) {
	if len(specs) == 0 {
		return nil, refuse("", "orders", "are missing: a what-if needs some to add")
	}
	q := question{published: map[int]*Published{}, load: load}
	q.day = &schemas.TradingDay{Day: day.Day, Rules: schemas.DefaultRules(), Periods: make([]schemas.Period, day.Periods)}
	for i, spec := range specs {
		spec.ID = cmp.Or(spec.ID, strconv.Itoa(i+1))
		if err := q.add(spec); err != nil {
			return nil, err
		}
	}
	var answers []schemas.WhatIfPeriod
	for _, period := range slices.Sorted(maps.Keys(q.published)) {
		err := guard(func() error {
			answer, err := q.published[period].with(ctx, q.day, q.orders)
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
	// day has the units, and the limits of the periods in published.
	day       *schemas.TradingDay
	published map[int]*Published
	load      func(period int) (*Published, error)
	orders    []schemas.Order
}

func refuse(order, field, format string, args ...any) error {
	return &schemas.RejectedError{Rejection: schemas.Rejection{Order: order, Field: field, Reason: field + " " + fmt.Sprintf(format, args...)}}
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
		if part.Period < 1 || part.Period > len(q.day.Periods) {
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
	orders, err := ingest.Validate(q.day, "what-if", []schemas.OrderSpec{spec})
	q.orders = append(q.orders, orders...)
	return err
}

func (q *question) period(n int) (p *Published, err error) {
	p = q.published[n]
	if p != nil {
		return p, nil
	}
	if p, err = q.load(n); err != nil {
		return nil, err
	}
	q.published[n] = p
	q.day.Units = p.units
	q.day.Periods[n-1] = schemas.Period{Number: n, Start: p.prices.Start, Limits: p.book.Limits}
	return p, nil
}

// with clears the period with its part of the orders.
func (p *Published) with(ctx context.Context, day *schemas.TradingDay, orders []schemas.Order) (schemas.WhatIfPeriod, error) {
	book := p.book.With(orders...)
	outcome, _, err := Clear(ctx, &book)
	if err != nil {
		return schemas.WhatIfPeriod{}, err
	}
	p.keepPrices(outcome)
	after := Prices(day, &book, schemas.StageFinal, outcome)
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
			quantity = quantity + step.Quantity
			accepted = accepted + fills[i]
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
	if slices.EqualFunc(outcome.Zones, p.before, func(a, b schemas.ZoneOutcome) bool {
		return a.Low == b.Low && a.High == b.High && a.Status == b.Status
	}) {
		for i := range outcome.Zones {
			outcome.Zones[i].Price = p.before[i].Price
		}
	}
}
