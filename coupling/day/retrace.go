package day

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// A Record holds what some engine chose for a day, where the rules leave more than one
// valid result. All else follows from it.
type Record struct {
	// Decisions has an entry for each day-wide order that is not hydro, as [blocks.Follow] takes them.
	Decisions []blocks.Decision
	// Closed marks the links that were closed, and Prices holds each zone's final price.
	// Both have period n at n-1, and nothing for one that failed.
	Closed [][]bool
	Prices []map[string]schemas.Price
	// Curves holds the final ones likewise. Without them, a complex order that trades nothing is rejected.
	Curves [][]schemas.Curve
	// Hydro is followed only where a lossy loop may be closed, and not on a tied day. It may be nil.
	Hydro *HydroRecord
}

// RetracePeriod is like [ClearPeriod], but first closes the links that are marked.
// The period fails unless the checker passes that.
func RetracePeriod(ctx context.Context, book *schemas.Book, closed []bool) Period {
	period := Period{Book: *book}
	if len(closed) != len(book.Links) {
		period.Err = errors.New("the links are not those of the book")
		return period
	}
	shut := withClosed(*book, closed)
	period = ClearPeriod(ctx, &shut)
	period.Book = *book
	if period.Err != nil {
		return period
	}
	markClosed(period.Outcome, closed)
	err := checkOutcome(withoutRamps(book), period.Outcome)
	if err != nil {
		return Period{Book: *book, Err: fmt.Errorf("the result failed its check: %w", err)}
	}
	return period
}

// Retrace is like [Finish], but follows a record in place of searching. If the checker does
// not pass what follows from it, there is no result, and the error says why.
func Retrace(ctx context.Context, in *Input, periods []Period, record *Record) (*Result, error) {
	if err := errors.Join(in.check(), in.checkCleared(periods), record.check(in)); err != nil {
		return nil, err
	}
	result := &Result{Periods: slices.Clone(periods)}
	if in.NeedsOptimiser() {
		if err := guard(func() error { return result.optimise(ctx, in, record.follow) }); err != nil {
			return nil, err
		}
	}
	result.close(in)
	return result, nil
}

func (r *Record) check(in *Input) error {
	if len(r.Closed) != len(in.Books) || len(r.Prices) != len(in.Books) || r.Curves != nil && len(r.Curves) != len(in.Books) {
		return errors.New("the record does not have the day's periods")
	}
	for i, closed := range r.Closed {
		if closed != nil && len(closed) != len(in.Books[i].Links) {
			return fmt.Errorf("period %d: the links are not those of the book", i+1)
		}
	}
	if r.Hydro != nil {
		return r.Hydro.check(len(in.Books))
	}
	return nil
}

// follow is the [planner] of a record. A tied day's prices and closed links follow from its
// decisions, since its checker needs the multipliers behind them.
func (r *Record) follow(ctx context.Context, in *Input, periods []Period) (*plan, error) {
	p, err := r.planWith(ctx, in, periods, r.Decisions)
	if err != nil {
		return nil, err
	}
	if idle := r.idleOrders(p); len(idle) > 0 {
		decisions := slices.Clone(r.Decisions)
		for _, i := range idle {
			decisions[i].Ratio = 1
		}
		p, err = r.planWith(ctx, in, periods, decisions)
		if err != nil {
			return nil, err
		}
	}
	if in.tied() || r.spread(periods) == nil {
		return p, nil
	}
	if err := r.Hydro.checkSteps(p); err != nil {
		return nil, err
	}
	p.closed = r.Hydro.closedBefore(ctx, p, periods)
	return p, ctx.Err()
}

// planWith returns the plan of some decisions, and of the record's other choices.
func (r *Record) planWith(ctx context.Context, in *Input, periods []Period, decisions []blocks.Decision) (*plan, error) {
	tied := in.tied()
	books := booksOf(periods)
	var plants []hydro.Allocation
	if !tied {
		plants = r.spread(periods)
	}
	for i := 0; i < len(books) && !tied; i++ {
		books[i] = withClosed(books[i], r.Closed[books[i].Period-1])
	}
	found, err := blocks.Follow(ctx, in.choices(books), decisions, r.Prices, plants)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(books) && !tied; i++ {
		found.Books[i].Links = periods[i].Book.Links
		markClosed(found.Outcomes[i], r.Closed[books[i].Period-1])
	}
	return planOf(found)
}

// clear clears a variant of the plan's i-th book.
func (p *plan) clear(ctx context.Context, i int, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	outcome, curves, err := clearAlone(ctx, book)
	if err != nil || p.closed == nil || !slices.Contains(closedIn(outcome), true) {
		return outcome, curves, err
	}
	shut := withClosed(*book, p.closed[i])
	return clearAlone(ctx, &shut)
}

func closedIn(outcome *schemas.Outcome) []bool {
	closed := make([]bool, len(outcome.Flows))
	for i, flow := range outcome.Flows {
		closed[i] = flow.Closed
	}
	return closed
}

// withClosed returns a book in which the links that are marked can carry nothing.
func withClosed(book schemas.Book, closed []bool) schemas.Book {
	book.Links = slices.Clone(book.Links)
	for i, isClosed := range closed {
		if isClosed {
			book.Links[i].Capacity = 0
		}
	}
	return book
}

func markClosed(outcome *schemas.Outcome, closed []bool) {
	for i, isClosed := range closed {
		outcome.Flows[i].Closed = outcome.Flows[i].Closed || isClosed
	}
}
