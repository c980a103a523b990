package day

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// An Input is a day whose gate has closed: everything that its result depends on.
// [NewInput] makes one from orders and links, and ingest.Recording.Input from a market's files.
type Input struct {
	Trading *schemas.TradingDay
	// Books holds period n at n-1.
	Books []schemas.Book
	// DayWide holds the orders that the daily optimiser decides: see [schemas.Kind.DayWide].
	DayWide []schemas.Order
}

// NewInput sorts a day's orders, links and flow-based domain into books, as a market does when its gate closes.
// The orders are of any kind and in any order, as ingest.Validate gives them for this day.
// A link or a row of the domain holds in every period, unless it names one.
func NewInput(
	trading *schemas.TradingDay, orders []schemas.Order, links []schemas.LinkSpec, domain ...schemas.ConstraintSpec,
) (*Input, error) {
	borders := schemas.Borders{Links: links, Domain: domain}
	if err := submission.ValidateBorders(trading, borders, false); err != nil {
		return nil, err
	}
	type name struct{ participant, id string }
	seen := make(map[name]bool, len(orders))
	byParticipant := map[string][]*schemas.Order{}
	for i := range orders {
		order := &orders[i]
		if err := checkPeriods(order, len(trading.Periods)); err != nil {
			return nil, err
		}
		if seen[name{order.Participant, order.ID}] {
			return nil, orderError(order, "is given twice")
		}
		seen[name{order.Participant, order.ID}] = true
		byParticipant[order.Participant] = append(byParticipant[order.Participant], order)
	}
	books := orderbook.NewBooks(trading, byParticipant, schemas.Borders{}, borders)
	return &Input{Trading: trading, Books: books.All(), DayWide: books.DayWide()}, nil
}

// checkPeriods refuses an order of which some step would find no book.
func checkPeriods(order *schemas.Order, periods int) error {
	if len(order.Steps) == 0 {
		return orderError(order, "has no steps")
	}
	mayNameNone := order.Kind == schemas.KindHydro || order.Kind == schemas.KindFlexible || order.Kind == schemas.KindStorage
	for i, step := range order.Steps {
		switch {
		case step.Period == 0 && mayNameNone:
		case step.Period < 1 || int(step.Period) > periods:
			return orderError(order, "has a step in period %d: the periods are 1 to %d", step.Period, periods)
		case order.Terms != nil && int(step.Period)+order.Terms.Span-1 > periods:
			return orderError(order, "has a step that lasts beyond period %d, which is the last", periods)
		case i > 0 && step.Period < order.Steps[i-1].Period:
			return orderError(order, "has steps that are not in order of period")
		}
	}
	return nil
}

// check refuses an input whose parts are not where they belong.
func (in *Input) check() error {
	if in.Trading == nil {
		return errors.New("the input has no trading day")
	}
	periods := len(in.Trading.Periods)
	if len(in.Books) != periods {
		return fmt.Errorf("the input has %d books, and %s has %d periods", len(in.Books), in.Trading.Day, periods)
	}
	for i := range in.Books {
		if err := checkBook(&in.Books[i], i+1); err != nil {
			return err
		}
	}
	for i := range in.DayWide {
		order := &in.DayWide[i]
		if !order.Kind.DayWide() {
			return orderError(order, "is not day-wide: it belongs in its periods' books")
		}
		if err := checkPeriods(order, periods); err != nil {
			return err
		}
	}
	return nil
}

// checkCleared refuses periods that [ClearPeriod] cannot have made of the input's books.
func (in *Input) checkCleared(periods []Period) error {
	if len(periods) != len(in.Books) {
		return fmt.Errorf("%d periods are cleared, and the day has %d", len(periods), len(in.Books))
	}
	for i := range periods {
		switch period := &periods[i]; {
		case (period.Outcome == nil) == (period.Err == nil):
			return fmt.Errorf("period %d must have either an outcome or an error", i+1)
		case period.Book.Period != i+1 || len(period.Book.Orders) != len(in.Books[i].Orders):
			return fmt.Errorf("period %d was cleared from another book", i+1)
		}
	}
	return nil
}

func checkBook(book *schemas.Book, period int) error {
	if book.Period != period {
		return fmt.Errorf("the book of period %d is in the place of period %d", book.Period, period)
	}
	elsewhere := func(step schemas.Step) bool { return int(step.Period) != period }
	for i := range book.Orders {
		switch order := &book.Orders[i]; {
		case order.Kind.DayWide():
			return orderError(order, "is a %s order: it belongs with the day-wide orders, and not in a book", order.Kind)
		case len(order.Steps) == 0:
			return orderError(order, "has no steps")
		case slices.ContainsFunc(order.Steps, elsewhere):
			return orderError(order, "is in the book of period %d, and has a step in another", period)
		}
	}
	return nil
}

func orderError(order *schemas.Order, format string, args ...any) error {
	return fmt.Errorf("order %s of %s %s", order.ID, order.Participant, fmt.Sprintf(format, args...))
}
