package check

import (
	"errors"

	"github.com/gridclear/gridclear/schemas"
)

// A Solution is a day that was cleared as one problem.
type Solution struct {
	// Books holds the final book of period n at n-1. After its own orders come the
	// volumes of the day-wide ones, as firm steps. Outcomes has an entry for each book.
	Books    []schemas.Book
	Outcomes []*schemas.Outcome
	// Orders are the day-wide orders as they were given. Each has its entry in Decisions.
	Orders    []schemas.Order
	Decisions []Decision
	// FixedCosts are those that welfare counts: of the running complex orders that
	// have no variable cost.
	FixedCosts schemas.Money
	HydroRule  schemas.HydroRule
}

// Day returns the first rule that the solution breaks. As with [Period], the errors
// name no order.
func Day(s *Solution) error {
	if len(s.Outcomes) != len(s.Books) || len(s.Decisions) != len(s.Orders) {
		return errors.New("the solution does not have the day's shape")
	}
	return errors.New("a day that was cleared as one problem cannot be checked yet")
}
