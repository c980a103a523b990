package hydro_test

import (
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/datatest"
	"github.com/gridclear/gridclear/internal/pipeline/daytest"
	"github.com/gridclear/gridclear/schemas"
)

func italy(t testing.TB) []daytest.Day {
	days := daytest.Load(t, []string{datatest.Path(t, "italy"), datatest.Path(t, "hydro")})
	for _, d := range days {
		for i := range d.Books { // leave room for the plants
			d.Books[i].Orders = slices.Grow(d.Books[i].Orders, len(d.DayWide))
		}
	}
	return days
}

func TestLevelGivesItalyNoHigherPeakThanWelfare(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads ten days")
	}
	for _, loaded := range italy(t) {
		d := day{books: loaded.Books, plants: loaded.DayWide[:1]}
		if d.plants[0].ID != "alps" {
			t.Fatalf("the first plant is %s", d.plants[0].ID)
		}
		peakBy := func(rule schemas.HydroRule) (peak schemas.Price) {
			for _, outcome := range d.spread(t, rule).outcomes {
				price, _ := published(outcome, "NORD")
				peak = max(peak, price)
			}
			return peak
		}
		level, welfare := peakBy(schemas.HydroLevel), peakBy(schemas.HydroWelfare)
		if t.Logf("%s: NORD peaks at %d by level and %d by welfare", loaded.Trading.Day, level, welfare); level > welfare {
			t.Fail()
		}
	}
}

// One op is one day with two plants: it clears each period from its unsorted orders,
// spreads the volume, and clears again each period that has some.
func BenchmarkItalyWithHydro(b *testing.B) {
	days := italy(b)
	for _, rule := range allRules {
		b.Run(string(rule), func(b *testing.B) {
			for op := 0; b.Loop(); op++ {
				optimise(b, days[op%len(days)], rule)
			}
		})
	}
}

func optimise(b *testing.B, d daytest.Day, rule schemas.HydroRule) {
	cleared := func(book *schemas.Book) hydro.Period {
		outcome, curves, err := zonal.Clear(book)
		if err != nil {
			b.Fatal(err)
		}
		return hydro.Period{Book: book, Curves: curves, Outcome: outcome}
	}
	periods := make([]hydro.Period, len(d.Books))
	for i := range d.Books {
		periods[i] = cleared(&d.Books[i])
	}
	plants, err := hydro.Spread(b.Context(), periods, d.DayWide, rule)
	if err != nil {
		b.Fatal(err)
	}
	for i, book := range finalBooks(periods, plants) {
		if len(book.Orders) > len(d.Books[i].Orders) {
			cleared(&book)
		}
	}
}
