// Package day clears a whole delivery day: its periods, the orders and ramps that tie them
// together, and every participant's fills.
//
// [Clear] does it all, in two stages. First [ClearPeriod] clears each period on its own.
// Then [Finish] runs the daily optimiser, which decides the day-wide orders and settles
// the periods with them. A market's workers call the stages themselves, to share a day
// out among processes, and so publish just what Clear returns.
//
// Every period and every decision has passed a checker that shares no logic with the
// solvers. What fails has a cause, and no price. The same input always gives the same
// result. No call changes its arguments, so many days may be cleared at once. Prices and
// volumes are in ticks: see [schemas.Units].
package day

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// ErrFailed says that some of a day's periods have no prices.
var ErrFailed = errors.New("the day did not clear")

// Clear clears a day. If some periods fail, the error is [ErrFailed] with the first one's
// cause, and the result still tells what became of each period and order. After any other
// error, which is the context's or a fault of the input, there is no result.
func Clear(ctx context.Context, in *Input) (*Result, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	periods := make([]Period, len(in.Books))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range in.Books {
		group.Go(func() error {
			periods[i] = ClearPeriod(ctx, &in.Books[i])
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return Finish(ctx, in, periods)
}

// Finish is the second stage of [Clear], and returns what that does. It takes what
// [ClearPeriod] gave for each of the books, with or without the curves. A period that
// failed there stays failed, and takes no day-wide volume. But a day with storage, long
// orders, ramps, forced flows or a flow-based domain is one problem, and clears or fails whole.
func Finish(ctx context.Context, in *Input, periods []Period) (*Result, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	if err := in.checkCleared(periods); err != nil {
		return nil, err
	}
	result := &Result{Periods: slices.Clone(periods)}
	var failure error
	if in.NeedsOptimiser() {
		failure = guard(func() error { return result.optimise(ctx, in, decide) })
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if failure != nil {
		result = Abandon(in, failure)
	} else {
		result.close(in)
	}
	return result, result.err()
}

// Abandon stands in for [Finish] where the daily optimiser must not be tried, as when it
// has crashed before. Every period of the result fails for this cause, and so does every order.
func Abandon(in *Input, cause error) *Result {
	failure := fmt.Errorf("the daily optimiser failed: %w", cause)
	result := &Result{}
	for _, book := range in.Books {
		result.Periods = append(result.Periods, Period{Book: book, Err: failure})
	}
	for _, order := range in.DayWide {
		result.addFailed(order)
	}
	result.close(in)
	return result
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
