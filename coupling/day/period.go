package day

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// A Period is a book and what became of it.
type Period struct {
	Book schemas.Book
	// Outcome is nil if the period failed. Err then says why.
	Outcome *schemas.Outcome
	Err     error
	// Curves has an entry for each of the outcome's zones.
	Curves  []schemas.Curve
	Welfare schemas.Money
}

// ClearPeriod is the first stage of [Clear]: it clears and checks one book, with no
// day-wide orders and no ramps. If the context ends, the period may fail with its error.
func ClearPeriod(ctx context.Context, book *schemas.Book) Period {
	period := Period{Book: *book}
	err := guard(func() error {
		outcome, curves, err := clearAlone(ctx, book)
		if err != nil {
			return err
		}
		if err := checkOutcome(withoutRamps(book), outcome); err != nil {
			return fmt.Errorf("the result failed its check: %w", err)
		}
		period = cleared(book, outcome, curves)
		return nil
	})
	period.Err = err
	return period
}

func cleared(book *schemas.Book, outcome *schemas.Outcome, curves []schemas.Curve) Period {
	return Period{Book: *book, Outcome: outcome, Curves: curves, Welfare: outcome.Welfare(book)}
}

// checkOutcome proves that an outcome is an equilibrium, at the prices of the book's rule.
func checkOutcome(book *schemas.Book, outcome *schemas.Outcome) error {
	if book.NeedsDayModel() {
		return check.Day(&check.Solution{Books: []schemas.Book{*book}, Outcomes: []*schemas.Outcome{outcome}})
	}
	if err := check.Period(book, outcome); err != nil {
		return err
	}
	return check.PriceRule(book, outcome)
}

// Price returns a zone's price. There is none if the period failed, or nothing trades there.
func (p *Period) Price(zone string) (price schemas.Price, ok bool) {
	if p.Outcome == nil {
		return 0, false
	}
	zones := p.Outcome.Zones
	i, found := slices.BinarySearchFunc(zones, zone, func(z schemas.ZoneOutcome, name string) int { return strings.Compare(z.Zone, name) })
	if !found || zones[i].Status == schemas.StatusNoTrade {
		return 0, false
	}
	return zones[i].Price, true
}
