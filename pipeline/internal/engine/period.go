// Package engine turns closed books into result events. It is a pure function
// of them: it does no I/O, and gives the same bytes on every run. The pipeline's
// workers each call a part of it, and verification calls all of it.
package engine

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Cleared is a period's result as later stages need it.
type Cleared struct {
	// Outcome is nil if the period failed. Failure then says why.
	Outcome *schemas.Outcome
	Failure string
	Welfare schemas.Money
	// Digest is that of the closed book.
	Digest [sha256.Size]byte
}

// FirstStage returns the stage of a day's first results.
func FirstStage(dayWide []schemas.Order) schemas.Stage {
	if len(dayWide) > 0 {
		return schemas.StageHourly
	}
	return schemas.StageFinal
}

// Period clears and checks one book, and returns its events. A book that cannot
// be cleared gives a failure event; the only error is the context's.
func Period(ctx context.Context, day *schemas.TradingDay, book *schemas.Book, stage schemas.Stage) (Cleared, []publish.Event, error) {
	var cleared Cleared
	var events []publish.Event
	err := guard(func() error {
		outcome, curves, err := Clear(ctx, book)
		if err != nil {
			return err
		}
		cleared = Cleared{Outcome: outcome, Welfare: outcome.Welfare(book)}
		events, err = periodEvents(day, book, stage, outcome, curves)
		return err
	})
	switch {
	case ctx.Err() != nil:
		return Cleared{}, nil, ctx.Err()
	case err != nil:
		cleared, events = Fail(day, book, stage, err.Error())
	case stage != schemas.StageIndicative:
		cleared.Digest = digest(book.Orders, book.Links)
	}
	return cleared, events, nil
}

// Fail returns the result of a period that has no prices.
func Fail(day *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, cause string) (Cleared, []publish.Event) {
	cleared := Cleared{Failure: cause, Digest: digest(book.Orders, book.Links)}
	return cleared, []publish.Event{pricesEvent(failedPrices(day, book, stage, cause))}
}

// Clear returns a book's outcome and curves, once the checker has passed them.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	outcome, curves, err := coupling.Clear(ctx, book)
	if err != nil {
		return nil, nil, err
	}
	if err = check.Period(book, outcome); err == nil {
		err = check.PriceRule(book, outcome)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("the result failed its check: %w", err)
	}
	return outcome, curves, nil
}

// guard turns a panic into an error, so that one bad period stops no other.
func guard(compute func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return compute()
}
