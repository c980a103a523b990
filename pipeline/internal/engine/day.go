package engine

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Day is a closed day whose periods have each been cleared on their own.
type Day struct {
	Trading *schemas.TradingDay
	// Books and Cleared hold period n at n-1.
	Books   []schemas.Book
	Cleared []Cleared
	// DayWide holds the orders that the daily optimiser decides.
	DayWide []schemas.Order
}

// Emit takes events. It may be called from several goroutines at once.
type Emit func(...publish.Event) error

// Finish runs the daily optimiser, if the day needs it, and emits the day's
// remaining final results, up to the fills. It leaves Books and Cleared as they
// finally stand, with what was accepted of the day-wide orders in the books.
// It returns the summary, which is to be published last.
func (d *Day) Finish(ctx context.Context, emit Emit) (*schemas.Summary, error) {
	return d.finish(ctx, emit, d.optimise)
}

// Abandon is like [Day.Finish], but publishes the optimiser's work as failed
// without trying it.
func (d *Day) Abandon(ctx context.Context, emit Emit, cause string) (*schemas.Summary, error) {
	return d.finish(ctx, emit, func(context.Context) (*optimised, error) { return nil, errors.New(cause) })
}

// optimised is the daily optimiser's checked result.
type optimised struct {
	// books, cleared and events are the final ones of every period.
	books   []schemas.Book
	cleared []Cleared
	events  []publish.Event
	// fills reports on the day-wide orders.
	fills      []lot
	fixedCosts schemas.Money
	search     *schemas.Search
}

func (d *Day) finish(ctx context.Context, emit Emit, optimise func(context.Context) (*optimised, error)) (*schemas.Summary, error) {
	summary := d.describe()
	own := d.Books
	result := &optimised{books: d.Books, cleared: d.Cleared}
	if len(d.DayWide) > 0 {
		err := guard(func() (err error) {
			result, err = optimise(ctx)
			return err
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			result = d.failed("the daily optimiser failed: " + err.Error())
		}
		if err := emit(result.events...); err != nil {
			return nil, err
		}
	}
	d.Books = result.books
	d.Cleared = result.cleared
	summary.Search = result.search
	d.total(summary, result.fixedCosts)
	return summary, d.emitFills(ctx, emit, append(lots(own, d.Cleared), result.fills...))
}

func (d *Day) failed(cause string) *optimised {
	result := &optimised{books: d.Books}
	for i := range d.Books {
		cleared, events := Fail(d.Trading, &d.Books[i], schemas.StageFinal, cause)
		result.cleared = append(result.cleared, cleared)
		result.events = append(result.events, events...)
	}
	for _, order := range d.DayWide {
		for _, part := range byPeriod(order) {
			result.fills = append(result.fills, lot{
				orders: []schemas.Order{part}, accepted: make([]schemas.Power, len(part.Steps)), status: schemas.FillFailed,
			})
		}
	}
	return result
}

// byPeriod splits an order into one for each of its periods.
func byPeriod(order schemas.Order) []schemas.Order {
	var parts []schemas.Order
	for len(order.Steps) > 0 {
		part := order
		part.Steps = order.StepsIn(int(order.Steps[0].Period))
		parts = append(parts, part)
		order.Steps = order.Steps[len(part.Steps):]
	}
	return parts
}

// describe starts the summary with what the closed books held.
func (d *Day) describe() *schemas.Summary {
	rules := &d.Trading.Rules
	s := &schemas.Summary{
		Version: schemas.Version, Market: rules.ID, Day: d.Trading.Day, PriceUnit: rules.PriceUnit, Status: schemas.StatusOK,
		Periods: len(d.Books), Steps: schemas.StepCount(d.DayWide), Digest: dayDigest(d.DayWide, d.Cleared),
	}
	for i := range d.Books {
		s.Steps += schemas.StepCount(d.Books[i].Orders)
	}
	return s
}

func (d *Day) total(s *schemas.Summary, fixedCosts schemas.Money) {
	t := sum(d.Cleared)
	for i, cleared := range d.Cleared {
		if cleared.Outcome == nil {
			s.Status = schemas.StatusFailed
			s.FailedPeriods = append(s.FailedPeriods, i+1)
		}
	}
	u := d.Trading.Units
	s.Welfare = u.Money(t.welfare.Sub(fixedCosts))
	s.Volume = u.Energy(t.sold)
	s.PeakPrice = t.peakPrice(u)
}

// totals are a day's figures, over the periods that have a result.
type totals struct {
	welfare schemas.Money
	sold    schemas.Power
	peak    schemas.Price
	priced  bool
}

func sum(periods []Cleared) (t totals) {
	for _, cleared := range periods {
		if cleared.Outcome == nil {
			continue
		}
		t.welfare = t.welfare.Add(cleared.Welfare)
		for _, zone := range cleared.Outcome.Zones {
			t.sold += zone.Sold + max(0, zone.External)
			if zone.Status != schemas.StatusNoTrade && (!t.priced || zone.Price > t.peak) {
				t.peak = zone.Price
				t.priced = true
			}
		}
	}
	return t
}

func (t totals) peakPrice(u schemas.Units) schemas.Decimal {
	if !t.priced {
		return ""
	}
	return u.Price(t.peak)
}

// SummaryEvent returns the day's last event.
func SummaryEvent(s *schemas.Summary) publish.Event {
	return publish.Event{Day: s.Day, Stage: schemas.StageFinal, Topic: schemas.TopicDay, Body: encode(s), Rows: 1}
}
