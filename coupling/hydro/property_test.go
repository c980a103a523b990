package hydro_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// A shape bounds a random day.
type shape struct {
	booktest.Shape
	periods, plants int
	terms           terms
}

// terms say what the links may have beyond capacities. Each kind includes the last.
type terms int

const (
	plain terms = iota
	tariffs
	slopes
	losses
)

func (s shape) with(kind terms) shape {
	s.terms = kind
	return s
}

func (s shape) drawTerms(r *rand.Rand, link *schemas.Link) {
	if s.terms >= tariffs {
		link.Tariff = schemas.Price(r.IntN(2) * r.IntN(2+s.Prices/8))
	}
	if s.terms >= slopes {
		link.Slope = []float64{0, 0, 0.25, 1}[r.IntN(4)] * float64(s.Prices) / float64(s.Quantity)
	}
	if s.terms >= losses {
		link.Loss = []float64{0, 0, 0.02, 0.1, 0.5}[r.IntN(5)]
	}
}

// draw draws a day. Its floors and caps vary by period on some days.
func (s shape) draw(seed uint64) (d day) {
	r := rand.New(rand.NewPCG(seed, 3))
	d.shallow = s.Linear && s.Prices > s.Quantity
	varied := r.IntN(4) == 0
	for i := range 1 + r.IntN(s.periods) {
		own := s.Shape
		if varied {
			own.Prices += r.IntN(own.Prices)
		}
		book := booktest.Random(r, own)
		book.Period = i + 1
		for j := range book.Links {
			s.drawTerms(r, &book.Links[j])
		}
		d.books = append(d.books, *book)
		if i > 0 {
			d.books[i].PriceRule = d.books[0].PriceRule
		}
	}
	for i := range 1 + r.IntN(s.plants) {
		energy := schemas.Power(r.IntN(s.Quantity * len(d.books)))
		most := []schemas.Power{energy, schemas.Power(r.IntN(2 * s.Quantity))}[r.IntN(2)]
		d.plants = append(d.plants, plant(fmt.Sprint("h", i), fmt.Sprintf("Z%02d", r.IntN(min(2, s.Zones))), energy, most))
	}
	return d
}

// each runs a test on some days of each shape.
func each(t *testing.T, days uint64, shapes map[string]shape, test func(*testing.T, day)) {
	if testing.Short() {
		days /= 10
	}
	for name, s := range shapes {
		t.Run(name, func(t *testing.T) {
			for seed := range days {
				d := s.draw(seed)
				test(t, d)
				if t.Failed() {
					t.Fatalf("seed %d: %v", seed, d)
				}
			}
		})
	}
}

var large = map[string]shape{
	"ties":          {booktest.Shape{Zones: 4, Orders: 20, Prices: 8, Quantity: 9}, 6, 4, plain},
	"fixed prices":  {booktest.Shape{Zones: 5, Orders: 20, Prices: 40, Quantity: 50, Fixed: true}, 6, 3, plain},
	"wide":          {booktest.Shape{Zones: 6, Orders: 60, Prices: 400000, Quantity: 1e6}, 12, 3, plain},
	"largest":       {booktest.Shape{Zones: 3, Orders: 20, Prices: int(schemas.MaxPrice / 2), Quantity: int(schemas.MaxPower / 4), Fixed: true}, 4, 3, plain},
	"steep lines":   {booktest.Shape{Zones: 3, Orders: 15, Prices: 12, Quantity: 1e6, Linear: true, Fixed: true}, 5, 3, plain},
	"shallow lines": {booktest.Shape{Zones: 3, Orders: 15, Prices: 1e5, Quantity: 30, Linear: true, Fixed: true}, 5, 3, plain},
}

// The checker, within spread, has seen to it that volume is conserved to the tick,
// that limits hold, and that nothing is displaced or left unplaced without need.
func TestNoPriceRises(t *testing.T) {
	each(t, 100, large, func(t *testing.T, d day) {
		for _, rule := range allRules {
			s := d.spread(t, rule)
			for i := range d.books {
				before, _ := clearBook(t, &d.books[i])
				for _, z := range before.Zones {
					if price, _ := published(s.outcomes[i], z.Zone); price > z.Price && !d.shallow {
						t.Errorf("%s: period %d: zone %s rises from %d to %d", rule, i+1, z.Zone, z.Price, price)
					}
				}
			}
			for _, p := range s.plants {
				left := p.Order.Steps[0].Quantity - p.Unplaced
				for _, step := range p.Steps {
					left -= step.Volume
				}
				if left != 0 {
					t.Errorf("%s: the steps of %s leave %d untold", rule, p.Order.ID, left)
				}
			}
		}
	})
}

// With negative prices, lossy loops are closed as the volume changes, so that prices
// can move either way. The checker must still pass every day.
func TestTransportTerms(t *testing.T) {
	shapes := map[string]shape{
		"tariffs": large["ties"].with(tariffs), "slopes": large["fixed prices"].with(slopes),
		"losses": large["fixed prices"].with(losses), "losses and lines": large["steep lines"].with(losses),
	}
	each(t, 40, shapes, func(t *testing.T, d day) {
		for _, rule := range allRules {
			d.spread(t, rule)
		}
	})
}

// Firm demand is added that some allocation can meet: the one of greatest welfare.
func TestFirmDemandIsMet(t *testing.T) {
	shapes := map[string]shape{"ties": large["ties"], "lines": large["steep lines"], "tariffs": large["ties"].with(tariffs)}
	each(t, 60, shapes, func(t *testing.T, d day) {
		s := d.spread(t, schemas.HydroWelfare)
		for i := range d.books {
			accepted := s.outcomes[i].Accepted
			for _, order := range d.books[i].Orders {
				for j := range order.Steps {
					if order.Side == schemas.Buy {
						order.Steps[j] = schemas.Step{Pricing: schemas.Firm, Quantity: accepted[j]}
					}
				}
				accepted = accepted[len(order.Steps):]
			}
		}
		for _, rule := range allRules {
			d.spread(t, rule)
		}
	})
}

func TestKnownOutcomesChangeNothing(t *testing.T) {
	each(t, 20, large, func(t *testing.T, d day) {
		known := d.by(schemas.HydroLevel)
		for i := range known.Periods {
			p := &known.Periods[i]
			p.Outcome, p.Curves, _ = coupling.Clear(t.Context(), p.Book)
		}
		got, err := hydro.Spread(t.Context(), known)
		if want := d.spread(t, schemas.HydroLevel).plants; err != nil || !reflect.DeepEqual(got.Plants, want) {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
	})
}

func TestTheOrderOfThePlantsDoesNotMatter(t *testing.T) {
	each(t, 20, large, func(t *testing.T, d day) {
		reversed := day{books: d.books, plants: slices.Clone(d.plants)}
		slices.Reverse(reversed.plants)
		if a, b := d.spread(t, schemas.HydroLevel), reversed.spread(t, schemas.HydroLevel); !reflect.DeepEqual(a, b) {
			t.Errorf("%+v, and reversed %+v", a.plants, b.plants)
		}
	})
}
