package day

import (
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// A Result is a cleared day. It shares memory with its [Input].
type Result struct {
	// Periods holds period n at n-1. In each book, what was accepted of the day-wide
	// orders follows the period's own, and the hydro volume comes last.
	Periods []Period
	// Welfare is that of the periods, less FixedCosts, which are those of the running
	// complex orders.
	Welfare, FixedCosts schemas.Money
	// Search is nil unless block, complex or flexible orders were decided.
	Search *Search
	// Hydro is nil unless hydro orders were spread.
	Hydro *Hydro
	// Stores has an entry for each storage order, unless the day failed.
	Stores []Store

	// lots holds every order of the day, by participant.
	lots map[string][]lot
}

// close completes a result whose periods are final.
func (r *Result) close(in *Input) {
	for i := range r.Periods {
		r.Welfare = r.Welfare.Add(r.Periods[i].Welfare)
		r.addBook(&in.Books[i], r.Periods[i].Outcome)
	}
	r.Welfare = r.Welfare.Sub(r.FixedCosts)
}

// err names the first period that failed, if any did.
func (r *Result) err() error {
	for i := range r.Periods {
		if r.Periods[i].Outcome == nil {
			return fmt.Errorf("%w: period %d: %w", ErrFailed, i+1, r.Periods[i].Err)
		}
	}
	return nil
}
