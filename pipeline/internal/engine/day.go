package engine

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Day is a closed day whose periods have each been cleared on their own.
type Day struct {
	day.Input
	// Cleared holds period n at n-1.
	Cleared []Cleared
}

// Emit takes events. It may be called from several goroutines at once.
type Emit func(...publish.Event) error

// Finish runs [day.Finish], and emits the day's remaining final results, up to the
// fills. It leaves Books as they finally stand, with what was accepted of the day-wide
// orders. It returns the summary, which is to be published last.
func (d *Day) Finish(ctx context.Context, emit Emit) (*schemas.Summary, error) {
	result, err := day.Finish(ctx, &d.Input, d.periods())
	if err != nil && !errors.Is(err, day.ErrFailed) { // a failure is published like any result
		return nil, err
	}
	return d.Report(ctx, emit, result)
}

func (d *Day) periods() []day.Period {
	periods := make([]day.Period, len(d.Cleared))
	for i, cleared := range d.Cleared {
		periods[i] = cleared.period(d.Books[i])
	}
	return periods
}

// Abandon is like [Day.Finish], but publishes the optimiser's work as failed
// without trying it.
func (d *Day) Abandon(ctx context.Context, emit Emit, cause string) (*schemas.Summary, error) {
	if !d.NeedsOptimiser() { // the periods' first results are final, and stand
		return d.Finish(ctx, emit)
	}
	return d.Report(ctx, emit, day.Abandon(&d.Input, errors.New(cause)))
}

// Report is the end of [Day.Finish], for a result that is at hand.
func (d *Day) Report(ctx context.Context, emit Emit, result *day.Result) (*schemas.Summary, error) {
	if d.NeedsOptimiser() {
		events, err := d.finalEvents(result)
		if err != nil { // what cannot be published has failed
			result = day.Abandon(&d.Input, err)
			events, err = d.finalEvents(result)
		}
		if err != nil {
			return nil, err
		}
		if err := emit(events...); err != nil {
			return nil, err
		}
	}
	summary := d.summarise(result)
	d.Books = make([]schemas.Book, len(result.Periods))
	for i := range result.Periods {
		d.Books[i] = result.Periods[i].Book
	}
	return summary, emitFills(ctx, emit, d.Trading, result)
}

// finalEvents returns the results of the daily optimiser, but for the fills.
func (d *Day) finalEvents(result *day.Result) (events []publish.Event, err error) {
	trading := d.Trading
	err = guard(func() error {
		ties := newTies(d.DayWide, result.Periods)
		for i := range result.Periods {
			more, err := periodEvents(trading, &result.Periods[i], schemas.StageFinal, ties.mark)
			if err != nil {
				return err
			}
			events = append(events, more...)
		}
		if result.Hydro != nil {
			events = append(events, hydroEvent(trading, result))
		}
		events = append(events, storageEvents(trading, result)...)
		return nil
	})
	return events, err
}
