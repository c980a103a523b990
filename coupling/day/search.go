package day

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A Search sums up the choice of a day's block, complex and flexible orders.
type Search struct {
	// Accepted and Rejected count the orders. ParadoxicallyRejected counts those of the
	// rejected that would have earned at the final prices.
	Accepted, Rejected, ParadoxicallyRejected int
	// Gap is the most by which another valid choice could add to the welfare.
	Gap schemas.Money
	// Nodes is the number of relaxations that were solved.
	Nodes int
}

// searchOrders decides all day-wide orders together.
func searchOrders(ctx context.Context, in *Input, periods []Period) (*plan, error) {
	problem := blocks.Day{Orders: in.DayWide, HydroRule: in.Trading.Rules.HydroRule}
	for i := range periods {
		problem.Books = append(problem.Books, periods[i].Book)
	}
	found, err := blocks.Decide(ctx, problem)
	if err != nil {
		return nil, err
	}
	p := &plan{books: found.Books, outcomes: found.Outcomes, plants: found.Plants, search: found}
	for i := range p.books {
		curves, err := auction.Curves(&p.books[i])
		if err != nil {
			return nil, err
		}
		p.curves = append(p.curves, curves)
	}
	return p, nil
}

// settleDecisions checks the decisions against the final periods, and adds their fills
// and the search's figures.
func (r *Result) settleDecisions(in *Input, found *blocks.Result) error {
	// The checker takes the orders from the day, and not from the search.
	orders := slices.DeleteFunc(slices.Clone(in.DayWide), func(o schemas.Order) bool { return o.Kind == schemas.KindHydro })
	if err := r.checkDecisions(orders, found); err != nil {
		return fmt.Errorf("the choice of orders failed its check: %w", err)
	}
	r.FixedCosts = found.FixedCosts
	r.Search = &Search{Gap: found.Gap, Nodes: found.Nodes}
	for i, decision := range found.Decisions {
		if decision.Ratio > 0 {
			r.Search.Accepted++
		} else {
			r.Search.Rejected++
		}
		if decision.Missed.Sign() > 0 {
			r.Search.ParadoxicallyRejected++
		}
		r.addDecided(orders[i], decision)
	}
	return nil
}

func (r *Result) checkDecisions(orders []schemas.Order, found *blocks.Result) error {
	books := make([]schemas.Book, len(r.Periods))
	outcomes := make([]*schemas.Outcome, len(r.Periods))
	for i := range r.Periods {
		books[i] = r.Periods[i].Book
		outcomes[i] = r.Periods[i].Outcome
	}
	decisions := make([]check.Decision, len(found.Decisions))
	for i, d := range found.Decisions {
		decisions[i] = check.Decision{Ratio: d.Ratio, Period: d.Period, Accepted: d.Accepted, Missed: d.Missed}
	}
	return check.Decisions(orders, decisions, found.FixedCosts, books, outcomes)
}

// addDecided reports an order in each of its periods. A flexible order that is
// rejected has none.
func (r *Result) addDecided(order schemas.Order, decision blocks.Decision) {
	if decision.Period != 0 {
		order.Steps = slices.Clone(order.Steps)
		order.Steps[0].Period = int32(decision.Period)
	}
	accepted := decision.Accepted
	for _, part := range byPeriod(order) {
		l := lot{orders: []schemas.Order{part}, accepted: accepted[:len(part.Steps)]}
		switch period := part.Steps[0].Period; {
		case period != 0 && r.Periods[period-1].Outcome == nil:
			l.status = schemas.FillFailed
		case decision.Missed.Sign() > 0:
			l.status = schemas.ParadoxicallyRejected
			l.missed = decision.Missed
		}
		r.add(l)
		accepted = accepted[len(part.Steps):]
	}
}
