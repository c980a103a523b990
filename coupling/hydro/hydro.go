// Package hydro spreads price-independent hydro volume over a day, to bring the
// highest prices down (Problems of General Energy, 2011, no. 4).
//
// Volume added to a period shifts its supply curve right: it serves rejected bids
// and displaces the dearest accepted offers, and so lowers the price. One step
// takes the periods with the highest price down to the next-highest period's
// price, with the least volume that does it. A period that can take no more leaves
// the group. Steps repeat until the volume left cannot finish one, and a
// [schemas.HydroRule] spends that rest.
//
// The price that counts is the published one, in the plant's zone. Every trial
// volume is judged on the zones' net export curves, and never on the orders.
//
// Several plants are first solved together, for the greatest welfare. The rule
// then applies to each in turn, with the others held where they are.
package hydro

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// A Period is a book without the hydro volume, and its zones' curves as
// auction.Open or a clearing gives them. Of the book, the orders are not read.
type Period struct {
	Book   *schemas.Book
	Curves []schemas.Curve
	// Outcome is the book's, if it has been cleared. It only saves work.
	Outcome *schemas.Outcome
}

// An Allocation is what becomes of one hydro order.
type Allocation struct {
	Order *schemas.Order
	// Volumes has an entry for each of the periods given to [Spread].
	Volumes []schemas.Power
	// Unplaced is the energy that no period can take.
	Unplaced schemas.Power
	// Steps add up to Volumes.
	Steps []Step
}

// A Step takes some periods from one price down to another. Steps that bring no
// further period into the group are joined to the one that last did.
type Step struct {
	// Periods are the numbers of those that took volume.
	Periods  []int
	From, To schemas.Price
	Volume   schemas.Power
	Kind     StepKind
}

// A StepKind says why a step's volume went where it did.
type StepKind int

// The kinds of step, in the order in which they occur.
const (
	// Forced is volume without which firm demand cannot be met. It has no prices.
	Forced StepKind = iota
	// Whole reaches the next-highest price, in each period that can take enough.
	Whole
	// Rest is what the rule spends. It ends at the highest price left in its periods.
	Rest
)

// Spread allocates valid hydro orders to the periods, which are in order. The
// allocations are in order of id, then participant. The volume never displaces
// other price-independent supply. If no allocation balances the books' firm
// volume, the error is zonal.ErrFirmVolume.
func Spread(ctx context.Context, periods []Period, orders []schemas.Order, rule schemas.HydroRule) ([]Allocation, error) {
	if rules[rule] == nil {
		return nil, fmt.Errorf("%q is not a hydro rule", rule)
	}
	plants := make([]Allocation, len(orders))
	for i := range orders {
		plants[i] = Allocation{Order: &orders[i], Volumes: make([]schemas.Power, len(periods))}
	}
	slices.SortFunc(plants, func(a, b Allocation) int {
		return cmp.Or(strings.Compare(a.Order.ID, b.Order.ID), a.Order.Compare(b.Order))
	})
	markets := make([]market, len(periods))
	for i, period := range periods {
		if err := markets[i].open(ctx, period, orders); err != nil {
			return nil, err
		}
	}
	if len(plants) > 1 || rule == schemas.HydroWelfare {
		if err := solveJointly(ctx, markets, plants); err != nil {
			return nil, err
		}
	}
	for i := range plants {
		if err := newTurn(ctx, markets, &plants[i], rule).run(); err != nil {
			return nil, err
		}
	}
	return plants, nil
}

// Firm returns the order with a firm step for each period in which it runs, valued
// at that period's floor. The periods are those given to [Spread].
func (a *Allocation) Firm(periods []Period) schemas.Order {
	order := *a.Order
	order.Steps = nil
	for i, volume := range a.Volumes {
		if book := periods[i].Book; volume > 0 {
			order.Steps = append(order.Steps, schemas.Step{
				Period: int32(book.Period), Pricing: schemas.Firm, Price: book.Limits.Floor, Quantity: volume,
			})
		}
	}
	return order
}

func energy(order *schemas.Order) schemas.Power { return order.Steps[0].Quantity }
