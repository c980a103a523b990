package jobs

// An earlier engine may have closed other links of a lossy loop, spread hydro otherwise, or chosen other
// blocks. That is no fault if its choice is valid for the log's book. A result of this very
// engine must be the one that it computes.

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/broker/version"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// zonalTopics are the results that show what an engine chose.
var zonalTopics = []schemas.Topic{schemas.TopicPrices, schemas.TopicCurves, schemas.TopicFills, schemas.TopicHydro}

// earlierEngineDiffers reports whether another engine has stored prices, curves, fills or hydro that this
// audit did not agree with.
func (a *audit) earlierEngineDiffers() bool {
	for subject, agreed := range a.agreed {
		stored := a.stored[subject]
		if slices.Contains(zonalTopics, stored.Topic) && !agreed && stored.Engine != version.String() {
			return true
		}
	}
	return false
}

// clearPeriod does a period's first clearing, and emits its results.
func (a *audit) clearPeriod(ctx context.Context, d *engine.Day, book *schemas.Book) (engine.Cleared, error) {
	stage := engine.FirstStage(d.NeedsOptimiser())
	cleared, events, err := engine.Period(ctx, d.Trading, book, stage)
	if err != nil {
		return cleared, err
	}
	if !a.retracing || a.agrees(events) {
		return cleared, a.emit(events...)
	}
	subject := schemas.Subjects(a.market).Result(d.Trading.Day, stage, schemas.TopicPrices, book.Period)
	stored := a.storedPrices(subject)
	if stored == nil || stored.Status == schemas.StatusFailed {
		return cleared, a.emit(events...)
	}
	retraced, retracedEvents, err := engine.RetracePeriod(ctx, d.Trading, book, stage, stored)
	if err != nil {
		a.reject(subject, err)
		return cleared, a.emit(events...)
	}
	return retraced, a.emit(retracedEvents...)
}

// finish runs the daily optimiser, or retraces the stored one, and emits its results.
func (a *audit) finish(ctx context.Context, d *engine.Day) (*schemas.Summary, error) {
	if a.retracing && d.NeedsOptimiser() {
		if result := a.retrace(ctx, d); result != nil {
			return d.Report(ctx, a.emit, result)
		}
	}
	return d.Finish(ctx, a.emit)
}

// retrace returns nil if a result is missing or cannot be read, which emit reports, or is not valid.
func (a *audit) retrace(ctx context.Context, d *engine.Day) *day.Result {
	var prices []*schemas.Prices
	curves := make([][]schemas.Curve, len(d.Books))
	for i := range d.Books {
		stored := a.storedPrices(a.subject(d.Trading.Day, schemas.TopicPrices, i+1))
		if stored == nil {
			return nil
		}
		prices = append(prices, stored)
		table := decoded(a.stored[a.subject(d.Trading.Day, schemas.TopicCurves, i+1)], (*publish.Event).Curves)
		if table != nil {
			curves[i] = table.Zones
		}
	}
	fills := map[string]*schemas.Fills{}
	for _, order := range d.DayWide {
		if fills[order.Participant] != nil {
			continue
		}
		subject := schemas.Subjects(a.market).Private(order.Participant, d.Trading.Day, schemas.TopicFills)
		stored := decoded(a.stored[subject], (*publish.Event).Fills)
		if stored == nil {
			return nil
		}
		fills[order.Participant] = stored
	}
	hydro := decoded(a.stored[a.subject(d.Trading.Day, schemas.TopicHydro, 0)], (*publish.Event).Hydro)
	result, err := d.Retrace(ctx, &engine.Stored{Prices: prices, Curves: curves, Fills: fills, Hydro: hydro})
	if err != nil {
		a.reject(a.subject(d.Trading.Day, schemas.TopicDay, 0), err)
	}
	return result
}

func (a *audit) storedPrices(subject string) *schemas.Prices {
	return decoded(a.stored[subject], (*publish.Event).Prices)
}

// decoded returns an event's body, or nil if it is missing or cannot be read.
func decoded[T any](event *publish.Event, decode func(*publish.Event) (*T, error)) *T {
	if event == nil {
		return nil
	}
	body, err := decode(event)
	if err != nil {
		return nil
	}
	return body
}

// reject notes why the choice of an earlier engine is not valid.
func (a *audit) reject(subject string, cause error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.differences = append(a.differences, subject+" is not valid for the log's book: "+cause.Error())
}

// gain returns how much more welfare one summary has than another, to the cent.
func gain(own, stored *schemas.Summary) schemas.Decimal {
	const places = 2
	return schemas.Round(own.Welfare.Float()-stored.Welfare.Float(), places)
}
