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
	q := question{published: map[int]*Published{}, flows: map[int]netFlows{}, load: load}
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
			answer, err := q.answer(ctx, q.published[period])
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
	// flows holds the new flows of the periods that are answered so far.
	flows map[int]netFlows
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
	if len(orders) > 0 && orders[0].Kind.DayWide() {
		return refuse(spec.ID, "duration", "%s needs the daily optimiser: a what-if takes orders of one period", spec.Duration)
	}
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

// clear clears a period with its part of the orders. The book has the published links.
func (q *question) clear(ctx context.Context, p *Published) (schemas.Book, *schemas.Outcome, error) {
	held, err := q.heldBook(p)
	if err != nil {
		return held, nil, err
	}
	book := held.With(q.orders...)
	period := day.ClearPeriod(ctx, &book)
	if period.Err != nil {
		return book, nil, period.Err
	}
	q.flows[book.Period] = netFlowsOf(book.Links, period.Outcome.Flows)
	book.Links = p.book.Links
	if p.prices.Method != schemas.MethodDay {
		p.keepPrices(period.Outcome)
		return book, period.Outcome, nil
	}
	without := day.ClearPeriod(ctx, &held)
	if without.Err == nil { // or else no price has a reason to stay
		p.keepUnmoved(period.Outcome, without.Outcome)
	}
	return book, period.Outcome, nil
}

// answer tells what a period's part of the orders would get, and do.
func (q *question) answer(ctx context.Context, p *Published) (schemas.WhatIfPeriod, error) {
	book, outcome, err := q.clear(ctx, p)
	if err != nil {
		return schemas.WhatIfPeriod{}, err
	}
	after := describePrices(q.trading, &book, schemas.StageFinal, outcome)
	u := p.units
	answer := schemas.WhatIfPeriod{Period: book.Period, Start: after.Start, Flows: after.Flows, Regions: after.Regions}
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

func sameRange(a, b schemas.ZoneOutcome) bool {
	return a.Low == b.Low && a.High == b.High && a.Status == b.Status
}

// keepPrices restores the published prices if no zone's range has moved. Blocks
// may have pulled those away from the price rule's choice, and that is no effect
// of the added orders.
func (p *Published) keepPrices(outcome *schemas.Outcome) {
	if slices.EqualFunc(outcome.Zones, p.before, sameRange) {
		for i := range outcome.Zones {
			outcome.Zones[i].Price = p.before[i].Price
		}
	}
}
