package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/internal/check"
	"github.com/gridclear/gridclear/schemas"
)

// decidedOrders are a day's block, complex and flexible orders, and what became of them.
type decidedOrders struct {
	orders []schemas.Order
	*blocks.Result
}

// Choices returns the day-wide orders as the search takes them, with some of the
// day's books. It judges each choice with the hydro volume where the market's rule
// then puts it, so the rule cannot undo its result.
func (d *Day) Choices(books []schemas.Book) blocks.Day {
	day := blocks.Day{Books: books}
	for _, order := range d.DayWide {
		if order.Kind == schemas.KindHydro {
			day.Hydro = append(day.Hydro, order)
		} else {
			day.Orders = append(day.Orders, order)
		}
	}
	day.Clear = func(ctx context.Context, book *schemas.Book) (*schemas.Outcome, schemas.Money, error) {
		outcome, _, err := couple(ctx, book)
		if err != nil {
			return nil, schemas.Money{}, err
		}
		return outcome, welfare(book, outcome), nil
	}
	day.Spread = func(ctx context.Context, books []schemas.Book) ([]schemas.Book, error) {
		plan, err := d.spreadHydro(ctx, books, day.Hydro)
		if err != nil {
			return nil, err
		}
		return withOrders(books, plan.committed), nil
	}
	return day
}

// reprice gives the final outcomes the prices at which the accepted orders earn.
func (o *decidedOrders) reprice(outcomes []*schemas.Outcome) error {
	for i, outcome := range outcomes {
		if len(outcome.Zones) != len(o.Outcomes[i].Zones) {
			return errors.New("the search saw other zones than the final books have")
		}
		for j := range outcome.Zones {
			outcome.Zones[j].Price = o.Outcomes[i].Zones[j].Price
		}
	}
	return nil
}

// reportDecided checks the decisions against the settled day, and adds their fills
// and the search's figures.
func (d *Day) reportDecided(o *decidedOrders, result *optimised) error {
	outcomes, decisions := make([]*schemas.Outcome, len(result.cleared)), make([]check.Decision, len(o.orders))
	for i := range outcomes {
		outcomes[i] = result.cleared[i].Outcome
	}
	for i, decision := range o.Decisions {
		decisions[i] = check.Decision(decision)
	}
	if err := check.Decisions(o.orders, decisions, o.FixedCosts, result.books, outcomes); err != nil {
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
		result.fills = append(result.fills, decidedLots(o.orders[i], decision, outcomes)...)
	}
	result.fixedCosts, result.search = o.FixedCosts, search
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
		all, accepted = append(all, l), accepted[len(part.Steps):]
	}
	return all
}
