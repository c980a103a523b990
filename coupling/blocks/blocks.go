// Package blocks decides a day's block, complex and flexible orders: it finds the
// greatest welfare at which no accepted order loses money at the final prices.
//
// The search is branch and bound. Its relaxation lets every order run at any share,
// and is a linear programme with one variable for each zone's net export curve, cut
// down to the part that the orders can reach. Floats only steer it: each choice that
// it proposes is cleared in exact ticks, and counts only if prices exist within the
// outcomes' ranges at which all accepted orders earn what they ask. The relaxation knows
// nothing of that rule. Bounds on the prices bring it in: they reject the orders that must
// lose, and cut off whole families of choices with one that is not valid.
//
// A day with storage, long orders, ramps, forced flows or a flow-based domain is tied. The
// relaxation then holds all of these too, and itself clears each choice. That is how such
// a day is cleared, even if it has nothing to choose.
//
// The first choice is to accept nothing, so there is an answer if the day has one so. The
// budget counts work and not time, so the answer is always the same, on any number of cores.
package blocks

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// DefaultBudget is the work that a search may do, in about the operations of
// arithmetic that it takes.
const DefaultBudget = 10_000_000_000

// A Day is what the search decides.
type Day struct {
	// Books are in order of period. A block or complex order that has volume in
	// some other period is rejected.
	Books []schemas.Book
	// Orders are the day-wide orders, as ingest.Validate gives them.
	Orders []schemas.Order
	// HydroRule spreads the hydro orders, if there are any. Each choice is judged with
	// their volume where the rule then puts it, so the rule cannot undo the result.
	HydroRule schemas.HydroRule
	// IncomeRule decides the orders with a minimum income. If it is empty, the search does.
	IncomeRule schemas.IncomeRule
	// Budget replaces [DefaultBudget], unless it is 0.
	Budget int64
}

// A Result is a valid choice of orders, and the day that follows from it.
type Result struct {
	// Books hold the accepted orders after their own, and then the hydro volume.
	Books []schemas.Book
	// Outcomes are those of the books, at the final prices.
	Outcomes []*schemas.Outcome
	// Decisions has an entry for each of the day's orders that is not hydro, in their order.
	Decisions []Decision
	// Plants has an entry for each of the others, as [hydro.Spread] gives them.
	Plants []hydro.Allocation
	// Welfare is net of FixedCosts, which are those of the running complex orders.
	Welfare, FixedCosts schemas.Money
	// Gap is the most by which another valid choice could add to the welfare.
	Gap schemas.Money
	// Nodes is the number of relaxations that were solved.
	Nodes int
}

// A Decision is what became of an order.
type Decision struct {
	// Order is a copy of the day's.
	Order *schemas.Order
	// Ratio is 0 if the order is rejected. Only a block can have less than 1 otherwise.
	// Stores and long orders have none.
	Ratio float64
	// Period is where an accepted flexible order runs.
	Period int
	// Accepted has an entry for each of the order's steps.
	Accepted []schemas.Power
	// Missed is what a rejected order would have earned at the final prices. If it
	// is more than nothing, the order is paradoxically rejected.
	Missed schemas.Money

	// Volumes is set for a store: what it sells in each book, less what it buys.
	Volumes []schemas.Power
	// Closed holds the side of a store that was closed in each book, to keep it from buying
	// and selling at once. It is nil if none was.
	Closed []schemas.Side
}

// Decide searches for the best valid choice of the day's orders. It fails only if
// one is malformed, the day cannot be cleared without them, or the context ends.
func Decide(ctx context.Context, day Day) (*Result, error) {
	if err := day.check(); err != nil {
		return nil, err
	}
	m := newBlockMarket(day)
	if m.Tied {
		return decideTied(ctx, m)
	}
	s, err := newSearch(ctx, m)
	if err != nil {
		return nil, err
	}
	bound := s.run(ctx)

	// The search saw reduced books. What it found must hold on the whole ones.
	final := newClearer(m, m.Books)
	for _, found := range slices.Backward(s.found) {
		t := final.try(ctx, found.plan)
		err = cmp.Or(ctx.Err(), t.err)
		if err == nil && t.valid() {
			return m.result(t, bound-found.welfare.Float(), s), nil
		}
	}
	return nil, err
}

func (day *Day) check() error {
	for i := range day.Orders {
		o := &day.Orders[i]
		needsOneStep := o.Kind == schemas.KindFlexible || o.Kind == schemas.KindHydro || o.Kind == schemas.KindStorage
		if !o.Kind.DayWide() || o.Terms == nil || needsOneStep && len(o.Steps) != 1 {
			return fmt.Errorf("order %s is not a day-wide order with its terms and steps", o.ID)
		}
	}
	return nil
}
