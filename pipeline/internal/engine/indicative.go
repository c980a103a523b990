package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Indicated returns the day-wide orders that count in indicative prices: stores and long
// orders. The others need a search or a hydro rule, and wait for the gate.
func Indicated(dayWide []schemas.Order) []schemas.Order {
	waits := func(o schemas.Order) bool { return o.Kind != schemas.KindStorage && o.Kind != schemas.KindLong }
	return slices.DeleteFunc(slices.Clone(dayWide), waits)
}

// IndicativeDay clears an open day whose periods are tied, and returns each period's
// indicative prices. They do not say what kind of order sets them, since that is still sealed.
func IndicativeDay(ctx context.Context, in *day.Input) ([]publish.Event, error) {
	result, err := day.Clear(ctx, in)
	if err != nil && !errors.Is(err, day.ErrFailed) { // a failure is published like any result
		return nil, err
	}
	events := make([]publish.Event, len(result.Periods))
	for i := range result.Periods {
		period := &result.Periods[i]
		if period.Outcome == nil {
			events[i] = pricesEvent(failedPrices(in.Trading, &period.Book, schemas.StageIndicative, period.Err.Error()))
		} else {
			events[i] = pricesEvent(describePrices(in.Trading, &period.Book, schemas.StageIndicative, period.Outcome))
		}
	}
	return events, nil
}
