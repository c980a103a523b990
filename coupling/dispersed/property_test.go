package dispersed_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/internal/booktest"
	"github.com/gridclear/gridclear/internal/check"
	"github.com/gridclear/gridclear/schemas"
)

var seeds = flag.Uint64("seeds", 100, "how many random markets of each kind to clear")

// terms draws a link's transport terms.
type terms func(*rand.Rand, booktest.Shape, *schemas.Link)

func plain(*rand.Rand, booktest.Shape, *schemas.Link) {}

func tariffs(r *rand.Rand, shape booktest.Shape, link *schemas.Link) {
	link.Tariff = schemas.Price(r.IntN(2) * r.IntN(2+shape.Prices/8))
}

// round terms make ties across slopes and losses.
func round(r *rand.Rand, shape booktest.Shape, link *schemas.Link) {
	tariffs(r, shape, link)
	link.Slope = []float64{0, 0, 0, 0.25, 1}[r.IntN(5)] * float64(shape.Prices) / float64(shape.Quantity)
	link.Loss = []float64{0, 0, 0, 0.02, 0.1, 0.5}[r.IntN(6)]
}

// stiff terms lie many orders of magnitude apart.
func stiff(r *rand.Rand, shape booktest.Shape, link *schemas.Link) {
	tariffs(r, shape, link)
	link.Slope = float64(r.IntN(2)) * math.Pow(10, 18*r.Float64()-12)
	link.Loss = float64(r.IntN(2)) * []float64{math.Pow(10, -9*r.Float64()), 0.999 * r.Float64()}[r.IntN(2)]
}

func randomBook(seed uint64, shape booktest.Shape, draw terms) *schemas.Book {
	r := rand.New(rand.NewPCG(seed, 6))
	book := booktest.Random(r, shape)
	for i := range book.Links {
		draw(r, shape, &book.Links[i])
	}
	return book
}

func clearAndCheck(t testing.TB, book *schemas.Book) (*schemas.Outcome, error) {
	outcome, _, err := dispersed.Clear(t.Context(), book)
	if err != nil {
		return nil, err
	}
	return outcome, errors.Join(check.Period(book, outcome), check.PriceRule(book, outcome))
}

var shapes = map[string]booktest.Shape{
	"ties":          {Zones: 8, Orders: 30, Prices: 4, Quantity: 7},
	"transit":       {Zones: 25, Orders: 10, Prices: 40, Quantity: 1000},
	"wide":          {Zones: 30, Orders: 200, Prices: 400000, Quantity: 1e6},
	"fixed":         {Zones: 8, Orders: 30, Prices: 8, Quantity: 20, Fixed: true},
	"steep lines":   {Zones: 6, Orders: 30, Prices: 12, Quantity: 1e6, Linear: true, Fixed: true},
	"shallow lines": {Zones: 6, Orders: 30, Prices: 1e5, Quantity: 30, Linear: true, Fixed: true},
	"lines":         {Zones: 12, Orders: 60, Prices: 3000, Quantity: 4000, Linear: true},
	"largest":       {Zones: 6, Orders: 20, Prices: int(schemas.MaxPrice), Quantity: int(schemas.MaxPower), Linear: true},
}

func TestRandomMarketsAreInEquilibrium(t *testing.T) {
	for name, shape := range shapes {
		for kind, draw := range map[string]terms{"plain": plain, "tariffs": tariffs, "round": round, "stiff": stiff} {
			t.Run(name+"/"+kind, func(t *testing.T) {
				for seed := range *seeds {
					if _, err := clearAndCheck(t, randomBook(seed, shape, draw)); err != nil {
						t.Errorf("seed %d: %v", seed, err)
					}
				}
			})
		}
	}
}
