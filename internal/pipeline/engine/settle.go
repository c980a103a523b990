package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/check"
	"github.com/gridclear/gridclear/schemas"
)

// usable returns the books of the periods that cleared on their own. The others
// stay failed, and take no day-wide volume.
func (d *Day) usable() []schemas.Book {
	var books []schemas.Book
	for i := range d.Books {
		if d.Cleared[i].Outcome != nil {
			books = append(books, d.Books[i])
		}
	}
	return books
}

// withOrders returns the books with each order's steps in their period, after the
// orders that they have.
func withOrders(books []schemas.Book, orders []schemas.Order) []schemas.Book {
	books = slices.Clone(books)
	for i := range books {
		book := &books[i]
		book.Orders = slices.Clip(book.Orders)
		for _, order := range orders {
			if order.Steps = order.StepsIn(book.Period); len(order.Steps) > 0 {
				book.Orders = append(book.Orders, order)
			}
		}
	}
	return books
}

// settle clears and checks the final books of the usable periods. If reprice is
// set, it may move the outcomes' prices within their ranges first.
func (d *Day) settle(ctx context.Context, books []schemas.Book, reprice func([]*schemas.Outcome) error) (*optimised, error) {
	outcomes, curves := make([]*schemas.Outcome, len(books)), make([][]schemas.Curve, len(books))
	for i := range books {
		var err error
		if outcomes[i], curves[i], err = Clear(ctx, &books[i]); err != nil {
			return nil, fmt.Errorf("period %d: %w", books[i].Period, err)
		}
	}
	if reprice != nil {
		if err := reprice(outcomes); err != nil {
			return nil, err
		}
		for i := range books {
			if err := check.Period(&books[i], outcomes[i]); err != nil {
				return nil, fmt.Errorf("period %d failed its check: %w", books[i].Period, err)
			}
		}
	}

	result := &optimised{books: slices.Clone(d.Books), cleared: slices.Clone(d.Cleared)}
	for i := range books {
		book := &books[i]
		events, err := periodEvents(d.Trading, book, schemas.StageFinal, outcomes[i], curves[i])
		if err != nil {
			return nil, err
		}
		result.books[book.Period-1], result.events = *book, append(result.events, events...)
		result.cleared[book.Period-1].Outcome, result.cleared[book.Period-1].Welfare = outcomes[i], welfare(book, outcomes[i])
	}
	for i, cleared := range d.Cleared {
		if cleared.Outcome == nil {
			_, events := Fail(d.Trading, &d.Books[i], schemas.StageFinal, cleared.Failure)
			result.events = append(result.events, events...)
		}
	}
	return result, nil
}
