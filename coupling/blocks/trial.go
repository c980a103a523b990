package blocks

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// The work of clearing a book: for each step, and for each zone and link times the
// depth to which they are split. Balancing and spreading hydro each cost as much as
// many clearings. Committing a piece includes copying it and judging its money.
const (
	commitWork                   = 400
	stepWork, networkWork        = 60, 400
	balancingWork, spreadingWork = 10, 4
)

// choiceWork is the work of looking at a choice's states or its ratio.
const choiceWork = 20

// A trial is a plan, cleared exactly.
type trial struct {
	plan
	// err is set if the plan cannot be cleared, and nothing else then is.
	err error

	books               []schemas.Book
	plants              []hydro.Allocation
	outcomes            []*schemas.Outcome
	welfare, fixedCosts schemas.Money
	sold                schemas.Power

	// solution is set on a tied day, and welfare is then that before rounding, but for a constant.
	solution *daymodel.Solution

	// prices lie within the span, for each zone-period.
	span
	prices []schemas.Price
	// broken lists the conditions that no prices meet, the worst first.
	broken []condition
}

func newTrial(m *blockMarket, p plan) *trial {
	return &trial{plan: p, span: newSpan(m.ZonePeriods()), prices: make([]schemas.Price, m.ZonePeriods())}
}

func (t *trial) valid() bool { return t.err == nil && len(t.broken) == 0 }

// A clearer tries plans on one set of books.
type clearer struct {
	*blockMarket
	base []schemas.Book
	// recent holds each book's last results, since plans differ in few periods.
	recent [][]cleared
	// tied is the relaxation of a tied day, and otherwise nil.
	tied *model
	work int64
}

type cleared struct {
	added   []schemas.Order
	outcome *schemas.Outcome
	welfare schemas.Money
}

func newClearer(m *blockMarket, books []schemas.Book) *clearer {
	return &clearer{blockMarket: m, base: books, recent: make([][]cleared, len(books))}
}

// try clears the books with a plan's orders and the hydro volume, and looks for
// prices at which the orders earn.
func (cl *clearer) try(ctx context.Context, p plan) *trial {
	t := newTrial(cl.blockMarket, p)
	t.err = ctx.Err()
	if t.err != nil {
		return t
	}
	if cl.Tied {
		cl.tryTied(ctx, t)
		return t
	}
	cl.commit(t)
	t.err = cl.spread(ctx, t)
	if t.err != nil {
		return t
	}
	for i := range t.books {
		result, err := cl.clear(ctx, i, &t.books[i])
		if err != nil {
			t.err = fmt.Errorf("period %d: %w", t.books[i].Period, err)
			return t
		}
		t.outcomes = append(t.outcomes, result.outcome)
		t.welfare = t.welfare.Add(result.welfare)
		for j, zone := range result.outcome.Zones {
			zonePeriod := cl.First[i] + j
			t.low[zonePeriod] = zone.Low
			t.prices[zonePeriod] = zone.Price
			t.high[zonePeriod] = zone.High
			t.sold += zone.Sold
		}
	}
	t.welfare = t.welfare.Sub(t.fixedCosts)
	cl.price(ctx, t)
	return t
}

// commit sets the trial's books, with an order for each running choice.
func (cl *clearer) commit(t *trial) {
	t.books = slices.Clone(cl.base)
	added := make([][]schemas.Order, len(t.books))
	for i := range cl.choices {
		c := &cl.choices[i]
		if t.ratios[i] == 0 {
			continue
		}
		t.fixedCosts = t.fixedCosts.Add(c.fixedCost)
		order := cl.orders[c.order]
		steps := make([]schemas.Step, len(c.pieces))
		from := 0
		for j, p := range c.pieces {
			steps[j] = p.Step
			steps[j].Quantity = t.volume(c, i, j)
			if j+1 == len(steps) || c.pieces[j+1].book != p.book {
				order.Steps = steps[from : j+1 : j+1]
				from = j + 1
				added[p.book] = append(added[p.book], order)
			}
		}
		cl.work += int64(commitWork * len(steps))
	}
	for i := range t.books {
		t.books[i].Orders = slices.Concat(t.books[i].Orders, added[i])
	}
}

// spread puts the hydro volume into the trial's books.
func (cl *clearer) spread(ctx context.Context, t *trial) error {
	if len(cl.plants) == 0 {
		return nil
	}
	spread, err := cl.spreadOver(ctx, t.books)
	if err != nil {
		return err
	}
	t.books = spread.Books
	t.plants = spread.Plants
	return nil
}

// spreadOver spreads the hydro volume over some books, by the market's rule.
func (cl *clearer) spreadOver(ctx context.Context, books []schemas.Book) (*hydro.Result, error) {
	day := hydro.Day{Periods: make([]hydro.Period, len(books)), Orders: cl.plants, Rule: cl.rule}
	for i := range books {
		day.Periods[i].Book = &books[i]
	}
	if cl.given != nil {
		return hydro.Follow(day, cl.given)
	}
	spread, err := hydro.Spread(ctx, day)
	if err != nil {
		return nil, fmt.Errorf("spreading the hydro volume: %w", err)
	}
	for i := range spread.Books {
		cl.work += spreadingWork * int64(len(cl.plants)) * clearingWork(&spread.Books[i])
	}
	return spread, nil
}

func (cl *clearer) clear(ctx context.Context, index int, book *schemas.Book) (result cleared, err error) {
	const kept = 8
	result.added = book.Orders[len(cl.base[index].Orders):]
	recent := cl.recent[index]
	if at := slices.IndexFunc(recent, func(old cleared) bool { return slices.EqualFunc(old.added, result.added, sameOrder) }); at >= 0 {
		result = recent[at]
		recent = slices.Delete(slices.Clone(recent), at, at+1)
	} else {
		cl.work += clearingWork(book)
		result.outcome, _, err = coupling.Clear(ctx, book)
		if err != nil {
			return result, err
		}
		result.welfare = result.outcome.Welfare(book)
	}
	cl.recent[index] = append([]cleared{result}, recent[:min(len(recent), kept-1)]...)
	return result, nil
}

func sameOrder(a, b schemas.Order) bool { return a.Compare(&b) == 0 && slices.Equal(a.Steps, b.Steps) }

func clearingWork(book *schemas.Book) int64 {
	network := networkWork * float64(len(book.Zones)+len(book.Links)) * math.Log2(float64(2+len(book.Zones)))
	if book.Balance || !book.Plain() {
		network *= balancingWork
	}
	return int64(stepWork*schemas.StepCount(book.Orders)) + int64(network)
}
