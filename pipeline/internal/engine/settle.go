package engine

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/market/check"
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

// settle checks the plan's periods, and makes their events.
func (d *Day) settle(p *plan) (*optimised, error) {
	result := &optimised{books: slices.Clone(d.Books), cleared: slices.Clone(d.Cleared)}
	for i, outcome := range p.outcomes {
		book := &p.books[i]
		err := check.Period(book, outcome)
		if err == nil && p.search == nil { // or else check.Decisions sees to the prices
			err = check.PriceRule(book, outcome)
		}
		if err != nil {
			return nil, fmt.Errorf("period %d failed its check: %w", book.Period, err)
		}
		events, err := periodEvents(d.Trading, book, schemas.StageFinal, outcome, p.curves[i])
		if err != nil {
			return nil, err
		}
		result.books[book.Period-1] = *book
		result.events = append(result.events, events...)
		result.cleared[book.Period-1].Outcome = outcome
		result.cleared[book.Period-1].Welfare = outcome.Welfare(book)
	}
	for i, cleared := range d.Cleared {
		if cleared.Outcome == nil {
			_, events := Fail(d.Trading, &d.Books[i], schemas.StageFinal, cleared.Failure)
			result.events = append(result.events, events...)
		}
	}
	return result, nil
}
