package dispersed_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// Alone, the two zones have 29,800. The link out of the cheaper one adds 50 × (50 − 0.9 × 48), and the other only 150.
func TestOfEqualFlowsTheOneWorthLessIsClosed(t *testing.T) {
	const links = "link A B 50 loss=0.1; link B A 50 loss=0.1"
	for _, offers := range []string{"A sells a 200@-50; B sells b 200@-48", "A sells a 200@-48; B sells b 200@-50"} {
		book := booktest.Book(t, offers+"; A buys c 100@100; B buys d 100@100; "+links)
		outcome, err := clearAndCheck(t, book)
		if err != nil {
			t.Fatal(err)
		}
		want := schemas.Value(booktest.Price(t, "301.4"), booktest.Power(t, "100"))
		if got := outcome.Welfare(book); got != want {
			t.Errorf("%s: the welfare is %v, want %v", offers, got, want)
		}
	}
}

func TestWelfareWithLossyLoopsDoesNotDependOnNames(t *testing.T) {
	forSeeds(t, "negative prices", func(seed uint64) error {
		var welfare []float64
		for naming := range uint64(3) {
			book := burningMarket(seed, naming)
			outcome, err := clearAndCheck(t, book)
			if err != nil {
				return err
			}
			welfare = append(welfare, outcome.Welfare(book).Float())
		}
		// Each link's volumes may be rounded either way.
		rounding := 30 * math.Abs(schemas.Value(burningFloor, 1).Float())
		if slices.Max(welfare)-slices.Min(welfare) > rounding {
			return fmt.Errorf("the same market under three namings has welfare %v", welfare)
		}
		return nil
	})
}

const burningFloor = -50_000

// burningMarket returns a market with negative prices and lossy links of two sizes, so that loops overlap
// and many flows are equal. The naming says which zone gets which name.
func burningMarket(seed, naming uint64) *schemas.Book {
	r := rand.New(rand.NewPCG(seed, 8))
	zones := 2 + r.IntN(4)
	var names []string
	for _, n := range rand.New(rand.NewPCG(seed, naming)).Perm(zones) {
		names = append(names, fmt.Sprint("Z", n))
	}
	book := &schemas.Book{Period: 1, Limits: schemas.Limits{Floor: burningFloor, Cap: 100_000}, PriceRule: schemas.Midpoint}
	book.Zones = slices.Sorted(slices.Values(names))
	for i, zone := range names {
		offer := schemas.Step{Period: 1, Price: schemas.Price(-4000 - r.IntN(2000)), Quantity: 400_000}
		bid := schemas.Step{Period: 1, Price: 10_000, Quantity: schemas.Power(r.IntN(200_000))}
		book.Orders = append(book.Orders,
			schemas.Order{ID: fmt.Sprint("s", i), Kind: schemas.KindStep, Zone: zone, Side: schemas.Sell, Steps: []schemas.Step{offer}},
			schemas.Order{ID: fmt.Sprint("b", i), Kind: schemas.KindStep, Zone: zone, Side: schemas.Buy, Steps: []schemas.Step{bid}})
		for _, other := range names {
			if other != zone && r.IntN(4) > 0 {
				capacity := schemas.Power(25_000 * (1 + r.IntN(2)))
				book.Links = append(book.Links, schemas.Link{From: zone, To: other, Capacity: capacity, Loss: 0.05 + r.Float64()/10})
			}
		}
	}
	slices.SortFunc(book.Links, func(a, b schemas.Link) int { return strings.Compare(a.From+a.To, b.From+b.To) })
	return book
}
