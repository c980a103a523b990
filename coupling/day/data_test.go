package day_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

func italyWithStorage(t testing.TB) []day.Input {
	t.Helper()
	return daytest.Load(t, []string{datatest.Path(t, "italy"), datatest.Path(t, "storage")})
}

func region(t testing.TB) []day.Input {
	t.Helper()
	return daytest.Load(t, []string{datatest.Path(t, "region")})
}

// expectWelfare compares days with the greatest welfare that HiGHS finds, as a set of
// data gives it.
func expectWelfare(t *testing.T, days []day.Input, set string, tolerance float64) {
	t.Helper()
	expected := datatest.Index(datatest.ReadCSV(t, datatest.Path(t, set, "expected", "welfare.csv")), "day")
	if len(days) != len(expected) {
		t.Fatalf("%d days, want %d", len(days), len(expected))
	}
	for _, in := range days {
		result, err := day.Clear(t.Context(), &in)
		if err != nil {
			t.Fatal(err)
		}
		u := in.Trading.Units
		want := expected[string(in.Trading.Day)+" "].Float(t, "welfare")
		off := u.Money(result.Welfare).Float() - want
		t.Logf("%s is off by %.2f", in.Trading.Day, off)
		if math.Abs(off) > tolerance {
			t.Errorf("%s: the welfare is %.2f from %.2f", in.Trading.Day, off, want)
		}
	}
}

func TestItalyWithStorageHasTheGreatestWelfare(t *testing.T) {
	expectWelfare(t, italyWithStorage(t), "storage", 25)
}

func TestTheRegionHasTheGreatestWelfare(t *testing.T) { expectWelfare(t, region(t), "region", 200) }

// solve times a day from its unsorted orders to its fills and prices.
func solve(b *testing.B, days []day.Input) {
	b.Helper()
	for i := 0; b.Loop(); i++ {
		in := &days[i%len(days)]
		model, err := daymodel.New(daymodel.NewDay(in.Books, in.DayWide))
		if err != nil {
			b.Fatal(err)
		}
		solution, err := model.Settle(b.Context())
		if err != nil {
			b.Fatal(err)
		}
		if err := solution.Price(b.Context(), nil); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkItalyWithStorage(b *testing.B) { solve(b, italyWithStorage(b)) }

func BenchmarkRegion(b *testing.B) { solve(b, region(b)) }

// BenchmarkRegionTenfold splits each priced step into ten, a tick of price apart.
func BenchmarkRegionTenfold(b *testing.B) {
	const parts = 10
	days := region(b)
	for i := range days[0].Books {
		book := &days[0].Books[i]
		book.Orders = slices.Clone(book.Orders)
		for j := range book.Orders {
			var steps []schemas.Step
			for _, step := range book.Orders[j].Steps {
				for k := range schemas.Power(parts) {
					part := step
					part.Quantity = (step.Quantity + k) / parts
					if step.Pricing == schemas.Limit {
						part.Price = max(book.Limits.Floor, min(step.Price+schemas.Price(k-parts/2), book.Limits.Cap))
					}
					steps = append(steps, part)
				}
			}
			book.Orders[j].Steps = steps
		}
	}
	solve(b, days)
}
