package day

import (
	"errors"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// NeedsOptimiser reports whether the day's periods are tied by orders, ramps, forced flows or a
// flow-based domain. If not, what [ClearPeriod] gives for each of them is final.
func (in *Input) NeedsOptimiser() bool { return len(in.DayWide) > 0 || in.booksNeedDayModel() }

func (in *Input) booksNeedDayModel() bool {
	return slices.ContainsFunc(in.Books, func(book schemas.Book) bool { return book.NeedsDayModel() })
}

// refuseUnmodelled fails a day with terms that the optimiser would pass over.
func (in *Input) refuseUnmodelled() error {
	if in.booksNeedDayModel() || slices.ContainsFunc(in.DayWide, func(order schemas.Order) bool { return order.NeedsDayModel() }) {
		return errors.New("it cannot clear storage, long orders, ramps, variable costs, scheduled stops, forced flows or flow-based domains")
	}
	return nil
}
