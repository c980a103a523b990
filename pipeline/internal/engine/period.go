// Package engine turns what package day makes of closed books into result events. It is
// a pure function of the books: it does no I/O, and gives the same bytes on every run.
// The pipeline's workers each call a part of it, and verification calls all of it.
package engine

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Cleared is as much of a [day.Period] as a worker hands on to the day's job.
type Cleared struct {
	// Outcome is nil if the period failed. Failure then says why.
	Outcome *schemas.Outcome
	Failure string
	Welfare schemas.Money
	// Digest is that of the closed book.
	Digest [sha256.Size]byte
}

func newCleared(period *day.Period) Cleared {
	cleared := Cleared{Outcome: period.Outcome, Welfare: period.Welfare}
	if period.Err != nil {
		cleared.Failure = period.Err.Error()
	}
	return cleared
}

// period undoes newCleared, but for the curves.
func (c Cleared) period(book schemas.Book) day.Period {
	if c.Outcome == nil {
		return day.Period{Book: book, Err: errors.New(c.Failure)}
	}
	return day.Period{Book: book, Outcome: c.Outcome, Welfare: c.Welfare}
}

// FirstStage returns the stage of a day's first results.
func FirstStage(needsOptimiser bool) schemas.Stage {
	if needsOptimiser {
		return schemas.StageHourly
	}
	return schemas.StageFinal
}

// Period runs [day.ClearPeriod] on one book, and returns its events. A book that cannot
// be cleared gives a failure event; the only error is the context's.
func Period(ctx context.Context, trading *schemas.TradingDay, book *schemas.Book, stage schemas.Stage) (Cleared, []publish.Event, error) {
	period := day.ClearPeriod(ctx, book)
	if ctx.Err() != nil {
		return Cleared{}, nil, ctx.Err()
	}
	var events []publish.Event
	err := guard(func() (err error) {
		events, err = periodEvents(trading, &period, stage, func(*schemas.Prices) {})
		return err
	})
	if err != nil { // what cannot be published has failed
		cleared, events := Fail(trading, book, stage, err.Error())
		return cleared, events, nil
	}
	cleared := newCleared(&period)
	if stage != schemas.StageIndicative {
		cleared.Digest = digest(book, trading.FixedPrices)
	}
	return cleared, events, nil
}

// Fail returns the result of a period that has no prices.
func Fail(trading *schemas.TradingDay, book *schemas.Book, stage schemas.Stage, cause string) (Cleared, []publish.Event) {
	cleared := Cleared{Failure: cause, Digest: digest(book, trading.FixedPrices)}
	return cleared, []publish.Event{pricesEvent(failedPrices(trading, book, stage, cause))}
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
