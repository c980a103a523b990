package blocks_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

var copies = flag.Int("copies", 1, "perturbed copies of each Turkish day to prove")

// A turkishDay is one of ten days of large linked blocks, with the best welfare that is known.
type turkishDay struct {
	name string
	daytest.Day
	bestKnown float64
}

func turkishDays(t testing.TB) (days []turkishDay) {
	for _, row := range datatest.ReadCSV(t, datatest.Path(t, "turkey", "expected", "welfare.csv")) {
		day := daytest.Load(t, []string{datatest.Path(t, "turkey", row["instance"])})[0]
		days = append(days, turkishDay{row["instance"], day, row.Float(t, "best_known")})
	}
	return days
}

// perturbed returns a day whose blocks each have a price up to 3% off, and a size up to 30% off.
func perturbed(day blocks.Day, seed uint64) blocks.Day {
	r := rand.New(rand.NewPCG(seed, 18))
	day.Orders = slices.Clone(day.Orders)
	for i := range day.Orders {
		price := 0.97 + 0.06*r.Float64()
		size := 0.7 + 0.6*r.Float64()
		steps := slices.Clone(day.Orders[i].Steps)
		for j := range steps {
			steps[j].Price = min(day.Books[0].Limits.Cap, schemas.Price(price*float64(steps[j].Price)))
			steps[j].Quantity = schemas.Power(size * float64(steps[j].Quantity))
		}
		day.Orders[i].Steps = steps
	}
	return day
}

// acrossALink returns a day of one zone with its day-wide orders moved to a second, behind links
// that are never full. The best welfare is the same, but no zone's own curve bounds a price.
func acrossALink(day blocks.Day) blocks.Day {
	const far, capacity = "ZZ", 1_000_000_000
	near := day.Orders[0].Zone
	day.Orders = slices.Clone(day.Orders)
	for i := range day.Orders {
		day.Orders[i].Zone = far
	}
	day.Books = slices.Clone(day.Books)
	for i := range day.Books {
		day.Books[i].Zones = []string{near, far}
		day.Books[i].Links = []schemas.Link{{From: near, To: far, Capacity: capacity}, {From: far, To: near, Capacity: capacity}}
	}
	return day
}

func TestTheTurkishDaysAreProven(t *testing.T) {
	for _, day := range turkishDays(t) {
		t.Run(day.name, func(t *testing.T) {
			u := day.Trading.Units
			result := decide(t, choices(day.Day))
			if short := day.bestKnown - u.Money(result.Welfare).Float(); short > 1 || result.Gap.Sign() != 0 {
				t.Errorf("the welfare is %.2f short, with a gap of %s", short, u.Money(result.Gap))
			}
			for seed := range uint64(*copies) {
				other := decide(t, perturbed(choices(day.Day), seed))
				t.Logf("copy %d: %d nodes", seed, other.Nodes)
				if other.Gap.Sign() != 0 {
					t.Errorf("copy %d has a gap of %s", seed, u.Money(other.Gap))
				}
			}
		})
	}
}

func TestBothBoundsOnPricesProveTheSameWelfare(t *testing.T) {
	for _, day := range turkishDays(t)[:2] {
		other := perturbed(choices(day.Day), 0)
		alone := decide(t, other)
		linked := decide(t, acrossALink(other))
		if linked.Welfare != alone.Welfare || linked.Gap.Sign() != 0 {
			t.Errorf("%s: %.0f more across a link, with a gap of %.0f", day.name, linked.Welfare.Sub(alone.Welfare).Float(), linked.Gap.Float())
		}
	}
}

// BenchmarkTurkey takes each day from its books to checked final outcomes.
func BenchmarkTurkey(b *testing.B) {
	for _, day := range turkishDays(b) {
		b.Run(day.name, func(b *testing.B) { benchmark(b, choices(day.Day)) })
	}
}
