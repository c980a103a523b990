package hydro_test

import (
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

func italy(t testing.TB) []daytest.Day {
	return daytest.Load(t, []string{datatest.Path(t, "italy"), datatest.Path(t, "hydro")})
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
		t.Logf("%s: NORD peaks at %d by level and %d by welfare", loaded.Trading.Day, level, welfare)
		if level > welfare {
			t.Fail()
		}
	}
}

// One op is one day with two plants, in the pipeline's steps: it clears each period from
// its unsorted orders; and then, as the daily job does, draws the curves again, spreads
// the volume, and clears again each period that has some.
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
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	var err error
	hourly := day{books: d.Books, plants: d.DayWide}.by(rule)
	for i := range hourly.Periods {
		p := &hourly.Periods[i]
		p.Outcome, _, err = coupling.Clear(b.Context(), p.Book)
		must(err)
	}
	for i := range hourly.Periods {
		p := &hourly.Periods[i]
		p.Curves, err = auction.Curves(p.Book)
		must(err)
	}
	final, err := hydro.Spread(b.Context(), hourly)
	must(err)
	for i := range final.Books {
		if book := &final.Books[i]; len(book.Orders) > len(d.Books[i].Orders) {
			_, _, err = coupling.Clear(b.Context(), book)
			must(err)
		}
	}
}
