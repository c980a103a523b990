package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// search decides all day-wide orders together.
func (d *Day) search(ctx context.Context, books []schemas.Book) (*plan, error) {
	r, err := blocks.Decide(ctx, blocks.Day{Books: books, Orders: d.DayWide, HydroRule: d.Trading.Rules.HydroRule})
	if err != nil {
		return nil, err
	}
	p := &plan{books: r.Books, outcomes: r.Outcomes, curves: make([][]schemas.Curve, len(books)), plants: r.Plants, search: r}
	for i := 0; i < len(books) && err == nil; i++ {
		p.curves[i], err = auction.Curves(&r.Books[i])
	}
	return p, err
}

// reportDecided checks the decisions against the settled day, and adds their fills
// and the search's figures.
func (d *Day) reportDecided(o *blocks.Result, result *optimised) error {
	outcomes := make([]*schemas.Outcome, len(result.cleared))
	for i := range outcomes {
		outcomes[i] = result.cleared[i].Outcome
	}
	// The checker takes the orders from the day, and not from the search.
	orders := slices.DeleteFunc(slices.Clone(d.DayWide), func(o schemas.Order) bool { return o.Kind == schemas.KindHydro })
	decisions := make([]check.Decision, len(o.Decisions))
	for i, d := range o.Decisions {
		decisions[i] = check.Decision{Ratio: d.Ratio, Period: d.Period, Accepted: d.Accepted, Missed: d.Missed}
	}
	if err := check.Decisions(orders, decisions, o.FixedCosts, result.books, outcomes); err != nil {
		return fmt.Errorf("the choice of orders failed its check: %w", err)
	}

	const gapPlaces = 12 // beyond them lies the noise of a bound in floats
	relative := o.Gap.Float() / max(1, math.Abs(o.Welfare.Float()))
	search := &schemas.Search{Gap: d.Trading.Units.Money(o.Gap), RelativeGap: schemas.Round(relative, gapPlaces), Nodes: o.Nodes}
	for i, decision := range o.Decisions {
		if decision.Ratio > 0 {
			search.Accepted++
		} else {
			search.Rejected++
		}
		search.ParadoxicallyRejected += decision.Missed.Sign()
		result.fills = append(result.fills, decidedLots(orders[i], decision, outcomes)...)
	}
	result.fixedCosts = o.FixedCosts
	result.search = search
	return nil
}

// decidedLots reports an order in each of its periods. A flexible order that is
// rejected has none.
func decidedLots(order schemas.Order, decision blocks.Decision, outcomes []*schemas.Outcome) []lot {
	if decision.Period != 0 {
		order.Steps = slices.Clone(order.Steps)
		order.Steps[0].Period = int32(decision.Period)
	}
	var all []lot
	accepted := decision.Accepted
	for _, part := range byPeriod(order) {
		l := lot{orders: []schemas.Order{part}, accepted: accepted[:len(part.Steps)], missed: decision.Missed}
		if period := part.Steps[0].Period; period != 0 && outcomes[period-1] == nil {
			l.status = schemas.FillFailed
		} else if decision.Missed.Sign() > 0 {
			l.status = schemas.ParadoxicallyRejected
		}
		all = append(all, l)
		accepted = accepted[len(part.Steps):]
	}
	return all
}
