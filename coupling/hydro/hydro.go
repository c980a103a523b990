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
// In symbols: let p(t, v) be that price in period t with volume v, which never rises
// with v. The level rule chooses v(t) between 0 and the plant's limit, summing to its
// energy, so that the greatest p(t, v(t)) is least, and then the fewest periods have it.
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

// A Day is what [Spread] works on.
type Day struct {
	// Periods are in order.
	Periods []Period
	// Orders are hydro orders, as ingest.Validate gives them.
	Orders []schemas.Order
	Rule   schemas.HydroRule
}

// A Period is a book without the hydro volume.
type Period struct {
	Book *schemas.Book
	// Curves and Outcome are the book's, if a clearing has given them. Either may be
	// nil: they only save work.
	Curves  []schemas.Curve
	Outcome *schemas.Outcome
}

// A Result is a day with its hydro volume.
type Result struct {
	// Plants are in order of id, then participant.
	Plants []Allocation
	// Books has each period's book, ready to be cleared, with the plants that run in
	// it after its own orders.
	Books []schemas.Book
}

// An Allocation is what becomes of one hydro order.
type Allocation struct {
	Order *schemas.Order
	// Volumes has an entry for each of the day's periods.
	Volumes []schemas.Power
	// Firm is the order as it enters the books: with a firm step for each period in
	// which it runs, valued at that period's floor.
	Firm schemas.Order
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

// Spread allocates the day's hydro orders to its periods. The volume never displaces
// other price-independent supply. If no allocation balances the books' firm volume,
// the error is netexport.ErrFirmVolume.
func Spread(ctx context.Context, day Day) (*Result, error) {
	if err := day.check(); err != nil {
		return nil, err
	}
	plants := day.emptyAllocations()
	markets := make([]periodMarket, len(day.Periods))
	for i, period := range day.Periods {
		if err := markets[i].open(ctx, period, day.Orders); err != nil {
			return nil, err
		}
	}
	if len(plants) > 1 || day.Rule == schemas.HydroWelfare {
		if err := solveJointly(ctx, markets, plants); err != nil {
			return nil, err
		}
	}
	for i := range plants {
		if err := newTurn(ctx, markets, &plants[i], day.Rule).run(); err != nil {
			return nil, err
		}
	}
	return commit(markets, plants), nil
}

// emptyAllocations returns the plants in the order of [Result.Plants], with no volume.
func (d *Day) emptyAllocations() []Allocation {
	plants := make([]Allocation, len(d.Orders))
	for i := range d.Orders {
		plants[i] = Allocation{Order: &d.Orders[i], Volumes: make([]schemas.Power, len(d.Periods))}
	}
	slices.SortFunc(plants, func(a, b Allocation) int {
		return cmp.Or(strings.Compare(a.Order.ID, b.Order.ID), a.Order.Compare(b.Order))
	})
	return plants
}

func (d *Day) check() error {
	if rules[d.Rule] == nil {
		return fmt.Errorf("%q is not a hydro rule", d.Rule)
	}
	for i := range d.Orders {
		o := &d.Orders[i]
		wellFormed := o.Kind == schemas.KindHydro && o.Side == schemas.Sell && len(o.Steps) == 1 && o.Terms != nil
		if !wellFormed || energy(o) < 0 || o.Terms.MaxPower < 0 {
			return fmt.Errorf("order %s is not a hydro offer with one step of energy and a limit in its terms", o.ID)
		}
	}
	return nil
}

// commit makes the plants' volume firm, and puts it into the books.
func commit(markets []periodMarket, plants []Allocation) *Result {
	firm := make([]schemas.Order, len(plants))
	for p := range plants {
		firm[p] = *plants[p].Order
		firm[p].Steps = nil
		for i, volume := range plants[p].Volumes {
			book := markets[i].book
			if volume > 0 {
				firm[p].Steps = append(firm[p].Steps, schemas.Step{
					Period: int32(book.Period), Pricing: schemas.Firm, Price: book.Limits.Floor, Quantity: volume,
				})
			}
		}
		plants[p].Firm = firm[p]
	}
	books := make([]schemas.Book, len(markets))
	for i := range markets {
		books[i] = markets[i].book.With(firm...)
	}
	return &Result{Plants: plants, Books: books}
}

func energy(order *schemas.Order) schemas.Power { return order.Steps[0].Quantity }
