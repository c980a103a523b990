package dispersed_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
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

var kinds = map[string]terms{"plain": plain, "tariffs": tariffs, "round": round, "stiff": stiff}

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

func forSeeds(t *testing.T, name string, test func(seed uint64) error) {
	t.Run(name, func(t *testing.T) {
		count := *seeds
		if testing.Short() {
			count /= 20
		}
		for seed := range count {
			if err := test(seed); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	})
}

func TestRandomMarketsAreInEquilibrium(t *testing.T) {
	for name, shape := range shapes {
		for kind, draw := range kinds {
			forSeeds(t, name+"/"+kind, func(seed uint64) error {
				_, err := clearAndCheck(t, randomBook(seed, shape, draw))
				return err
			})
		}
	}
}

// roughen gives a book volumes of all sizes, and moves it against zero: all of its
// prices may be positive, or all negative.
func roughen(seed uint64, book *schemas.Book) *schemas.Book {
	r := rand.New(rand.NewPCG(seed, 7))
	shift := []schemas.Price{0, -book.Limits.Floor, book.Limits.Cap, -2 * book.Limits.Cap}[r.IntN(4)]
	resize := func(volume *schemas.Power) { *volume = schemas.Power(math.Pow(10, 9*r.Float64())) }
	book.Limits.Floor += shift
	book.Limits.Cap += shift
	for zone := range book.FixedPrices {
		book.FixedPrices[zone] += shift
	}
	for _, order := range book.Orders {
		for i := range order.Steps {
			step := &order.Steps[i]
			step.Price, step.PriceTo = step.Price+shift, step.PriceTo+shift
			resize(&step.Quantity)
		}
	}
	for i := range book.Links {
		resize(&book.Links[i].Capacity)
		if r.IntN(8) == 0 {
			book.Links[i].Capacity = schemas.MaxPower
		}
	}
	return book
}

func TestRoughMarketsAreInEquilibrium(t *testing.T) {
	for _, name := range []string{"fixed", "transit", "lines"} {
		for kind, draw := range kinds {
			forSeeds(t, name+"/"+kind, func(seed uint64) error {
				_, err := clearAndCheck(t, roughen(seed, randomBook(seed, shapes[name], draw)))
				return err
			})
		}
	}
}

func makeSomeFirm(book *schemas.Book) *schemas.Book {
	for i := 0; i < len(book.Orders); i += 6 {
		book.Orders[i].Steps[0].Pricing = schemas.Firm
	}
	return book
}

// Without losses, a tariff or a slope makes firm volume dearer but no less possible.
func TestFirmVolumeIsBalancedIfItCanBe(t *testing.T) {
	for _, name := range []string{"fixed", "transit", "lines"} {
		for kind, draw := range kinds {
			forSeeds(t, name+"/"+kind, func(seed uint64) error {
				_, err := clearAndCheck(t, makeSomeFirm(randomBook(seed, shapes[name], draw)))
				if !errors.Is(err, netexport.ErrFirmVolume) {
					return err
				}
				if kind == "plain" || kind == "tariffs" {
					if _, _, plainErr := zonal.Clear(t.Context(), makeSomeFirm(randomBook(seed, shapes[name], plain))); plainErr == nil {
						return err
					}
				}
				return nil
			})
		}
	}
}

// Leftover ticks may fall otherwise where a link binds, so volumes get a tick or two.
func TestPlainMarketsClearAsBySplitting(t *testing.T) {
	for _, name := range []string{"ties", "transit", "wide", "fixed"} {
		forSeeds(t, name, func(seed uint64) error {
			book := randomBook(seed, shapes[name], plain)
			got, err := clearAndCheck(t, book)
			want, _, wantErr := zonal.Clear(t.Context(), book)
			if err := errors.Join(err, wantErr); err != nil {
				return err
			}
			for i, z := range got.Zones {
				if w := want.Zones[i]; z.Low != w.Low || z.High != w.High || z.Price != w.Price {
					return fmt.Errorf("got %+v, want %+v", z, w)
				}
			}
			for i, accepted := range got.Accepted {
				if gap := accepted - want.Accepted[i]; gap < -2 || gap > 2 {
					return fmt.Errorf("step %d has %d, want %d", i, accepted, want.Accepted[i])
				}
			}
			return nil
		})
	}
}

func TestTheOrderOfTheBookDoesNotMatter(t *testing.T) {
	forSeeds(t, "ties", func(seed uint64) error {
		book := randomBook(seed, shapes["fixed"], round)
		first, err := clearAndCheck(t, book)
		slices.Reverse(book.Orders)
		again, againErr := clearAndCheck(t, book)
		if err := errors.Join(err, againErr); err != nil {
			return err
		}
		if !slices.Equal(first.Zones, again.Zones) || !slices.Equal(first.Flows, again.Flows) || first.Method != again.Method {
			return fmt.Errorf("got %+v and then %+v", first, again)
		}
		return nil
	})
}

// The equilibrium prices are those that minimise the surplus of orders and links,
// by duality. With tariffs only, the lowest and highest are whole ticks.
func TestPriceRangesAgainstEnumeration(t *testing.T) {
	forSeeds(t, "tariffs", func(seed uint64) error {
		book := randomBook(seed, booktest.Shape{Zones: 4, Orders: 8, Prices: 8, Quantity: 4}, tariffs)
		outcome, err := clearAndCheck(t, book)
		if err != nil {
			return err
		}
		low, high := booktest.PriceRanges(book)
		for _, z := range outcome.Zones {
			if z.Low != low[z.Zone] || z.High != high[z.Zone] {
				return fmt.Errorf("zone %s has %d..%d, want %d..%d", z.Zone, z.Low, z.High, low[z.Zone], high[z.Zone])
			}
		}
		return nil
	})
}

// These markets are each about one in 100,000.
func TestRareMarkets(t *testing.T) {
	large := shapes["largest"]
	large.Prices /= 4
	for name, book := range map[string]*schemas.Book{
		"tied zones stand on a half tick, beyond a billion": randomBook(4175, large, round),
		"a leftover tick would close a loop":                randomBook(10583, shapes["ties"], round),
		"a slope below the noise takes up a link's room":    makeSomeFirm(roughen(14964, randomBook(14964, shapes["steep lines"], stiff))),
	} {
		if _, err := clearAndCheck(t, book); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A loop with a loss of 4·10⁻⁹ must fill to 1,500 times the typical volume. Once it is
// closed, the firm volume that it burnt has no buyer.
func TestALoopThatBarelyPaysIsFilled(t *testing.T) {
	book := makeSomeFirm(roughen(78536, randomBook(78536, shapes["transit"], stiff)))
	if _, err := clearAndCheck(t, book); !errors.Is(err, netexport.ErrFirmVolume) {
		t.Error(err)
	}
}
