package hydro_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

var allRules = []schemas.HydroRule{schemas.HydroLevel, schemas.HydroWelfare, schemas.HydroEqual, schemas.HydroProportional}

type day struct {
	books  []schemas.Book
	plants []schemas.Order
	// shallow is set if a volume tick spans many price ticks of some linear order.
	// Rounding a volume then moves prices, either way.
	shallow bool
}

func plant(id, zone string, energy, most schemas.Power) schemas.Order {
	return schemas.Order{
		ID: id, Zone: zone, Side: schemas.Sell, Kind: schemas.KindHydro,
		Steps: []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: energy}}, Terms: &schemas.Terms{MaxPower: most},
	}
}

func (d day) String() string {
	text := fmt.Sprintf("%+v", d.books)
	for _, p := range d.plants {
		text += fmt.Sprintf("\nplant %s in %s: %d, at most %d", p.ID, p.Zone, p.Steps[0].Quantity, p.Terms.MaxPower)
	}
	return text
}

func (d day) by(rule schemas.HydroRule) hydro.Day {
	periods := make([]hydro.Period, len(d.books))
	for i := range d.books {
		periods[i].Book = &d.books[i]
	}
	return hydro.Day{Periods: periods, Orders: d.plants, Rule: rule}
}

// A spread is a day's allocations, and its final books and outcomes.
type spread struct {
	plants   []hydro.Allocation
	books    []schemas.Book
	outcomes []*schemas.Outcome
}

// spread optimises and clears the day, and holds the result to the checker.
func (d day) spread(t *testing.T, rule schemas.HydroRule) spread {
	t.Helper()
	result, err := hydro.Spread(t.Context(), d.by(rule))
	if err != nil {
		t.Fatalf("%s: %v\n%v", rule, err, d)
	}
	plants := result.Plants
	s := spread{plants: plants, books: result.Books}
	for i := range s.books {
		outcome, err := clearBook(t, &s.books[i])
		if err != nil {
			t.Fatalf("%s: period %d: %v\n%+v\n%v", rule, i+1, err, plants, d)
		}
		s.outcomes = append(s.outcomes, outcome)
	}
	var offered []schemas.Order
	var unplaced []schemas.Power
	for _, p := range plants {
		offered, unplaced = append(offered, *p.Order), append(unplaced, p.Unplaced)
	}
	if err := check.Hydro(offered, unplaced, s.books, s.outcomes); err != nil {
		t.Fatalf("%s: %v\n%+v\n%v", rule, err, plants, d)
	}
	return s
}

func clearBook(t *testing.T, book *schemas.Book) (*schemas.Outcome, error) {
	outcome, _, err := coupling.Clear(t.Context(), book)
	if err != nil {
		return nil, err
	}
	return outcome, errors.Join(check.Period(book, outcome), check.PriceRule(book, outcome))
}

// published returns a zone's price, if it has one.
func published(outcome *schemas.Outcome, zone string) (schemas.Price, bool) {
	for _, z := range outcome.Zones {
		if z.Zone == zone {
			return z.Price, z.Status != schemas.StatusNoTrade
		}
	}
	return 0, false
}
