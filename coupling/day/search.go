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

// searchOrders is the [planner] that decides all day-wide orders together.
func searchOrders(ctx context.Context, in *Input, periods []Period) (*plan, error) {
	found, err := blocks.Decide(ctx, in.choices(booksOf(periods)))
	if err != nil {
		return nil, err
	}
	return planOf(found)
}

// choices returns the day as the search takes it, with some of its books.
func (in *Input) choices(books []schemas.Book) blocks.Day {
	rules := &in.Trading.Rules
	return blocks.Day{Books: books, Orders: in.DayWide, HydroRule: rules.HydroRule, IncomeRule: rules.IncomeRule, Budget: rules.SearchBudget}
}

func booksOf(periods []Period) []schemas.Book {
	books := make([]schemas.Book, len(periods))
	for i := range periods {
		books[i] = periods[i].Book
	}
	return books
}

func planOf(found *blocks.Result) (*plan, error) {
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

// decided returns the day-wide orders that get a decision, which are all but hydro. The
// checker takes them from here, and not from the search.
func (in *Input) decided() []schemas.Order {
	return slices.DeleteFunc(slices.Clone(in.DayWide), func(o schemas.Order) bool { return o.Kind == schemas.KindHydro })
}

// settleDecisions checks the decisions against the final periods, and adds them.
func (r *Result) settleDecisions(in *Input, found *blocks.Result) error {
	books := make([]schemas.Book, len(r.Periods))
	outcomes := make([]*schemas.Outcome, len(r.Periods))
	for i := range r.Periods {
		books[i] = r.Periods[i].Book
		outcomes[i] = r.Periods[i].Outcome
	}
	orders := in.decided()
	if err := check.Decisions(orders, decisionsOf(found), found.FixedCosts, books, outcomes); err != nil {
		return fmt.Errorf("the choice of orders failed its check: %w", err)
	}
	r.addDecisions(orders, found)
	return nil
}

func decisionsOf(found *blocks.Result) []check.Decision {
	decisions := make([]check.Decision, len(found.Decisions))
	for i, d := range found.Decisions {
		decisions[i] = check.Decision{
			Ratio: d.Ratio, Period: d.Period, Accepted: d.Accepted, Missed: d.Missed, Volumes: d.Volumes, Closed: d.Closed,
		}
	}
	return decisions
}

// addDecisions adds the orders' fills, and the search's figures if it had a choice.
func (r *Result) addDecisions(orders []schemas.Order, found *blocks.Result) {
	r.FixedCosts = found.FixedCosts
	search := Search{Gap: found.Gap, Nodes: found.Nodes}
	for i, decision := range found.Decisions {
		switch orders[i].Kind {
		case schemas.KindStorage:
			r.addStore(orders[i], decision.Volumes)
		case schemas.KindLong:
			r.addLong(orders[i], decision.Accepted)
		default:
			search.count(decision)
			r.addDecided(orders[i], decision)
			r.Search = &search
		}
	}
}

func (s *Search) count(decision blocks.Decision) {
	if decision.Ratio > 0 {
		s.Accepted++
	} else {
		s.Rejected++
	}
	if decision.Missed.Sign() > 0 {
		s.ParadoxicallyRejected++
	}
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
		case decision.Missed.Sign() > 0 && slices.Max(l.accepted) == 0: // or else a scheduled stop has traded
			l.status = schemas.ParadoxicallyRejected
			l.missed = decision.Missed
		}
		r.add(l)
		accepted = accepted[len(part.Steps):]
	}
}
