package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// publishBook returns the public results of a book.
func publishBook(t *testing.T, book *schemas.Book) *publish.Results {
	t.Helper()
	day := *booktest.Day
	day.Rules.PriceRule = book.PriceRule
	cleared, events, err := engine.Period(t.Context(), &day, book, schemas.StageFinal)
	if err != nil || cleared.Outcome == nil {
		t.Fatal(err, cleared.Failure)
	}
	results, err := publish.Decode(events)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func whatIf(t *testing.T, results *publish.Results, orders ...schemas.Order) schemas.WhatIfPeriod {
	t.Helper()
	u := booktest.Day.Units
	var specs []schemas.OrderSpec
	for _, order := range orders {
		spec := schemas.OrderSpec{Kind: schemas.KindLinear, Period: 1, Zone: order.Zone, Side: order.Side}
		for _, step := range order.Steps {
			s := schemas.StepSpec{Quantity: u.Power(step.Quantity)}
			if step.Pricing != schemas.AnyPrice {
				s.Price = u.Price(step.Price)
			}
			if step.Pricing == schemas.Linear {
				s.PriceTo = u.Price(step.PriceTo)
			}
			spec.Steps = append(spec.Steps, s)
		}
		specs = append(specs, spec)
	}
	answer, err := engine.WhatIf(t.Context(), &schemas.Summary{Day: booktest.Day.Day, Periods: 24}, specs,
		func(int) (*engine.Published, error) { return engine.Rebuild(results.Prices[0], results.Curves[0]) })
	if err != nil {
		t.Fatal(err)
	}
	return answer[0]
}

// Each random book is published without its last orders, which a what-if then adds.
func TestWhatIfEqualsClearingTheWholeBook(t *testing.T) {
	for name, c := range map[string]struct {
		shape booktest.Shape
		terms bool
		// within is how far prices may differ. Curves give linear volume to the tick.
		within float64
	}{
		"ties":         {shape: booktest.Shape{Zones: 5, Orders: 25, Prices: 8, Quantity: 12}},
		"fixed prices": {shape: booktest.Shape{Zones: 5, Orders: 25, Prices: 40, Quantity: 500, Fixed: true}},
		"tariffs":      {shape: booktest.Shape{Zones: 4, Orders: 25, Prices: 4000, Quantity: 100_000}, terms: true},
		"linear":       {shape: booktest.Shape{Zones: 4, Orders: 25, Prices: 10_000, Quantity: 500_000, Linear: true}, within: 0.011},
	} {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			moved := 0
			rounds := 400
			if testing.Short() {
				rounds = 40
			}
			for round := range rounds {
				whole := booktest.Random(r, c.shape)
				whole.Zones = whole.AllZones()
				for i := 0; c.terms && i < len(whole.Links); i++ {
					link := &whole.Links[i]
					link.Tariff = schemas.Price(r.IntN(300))
					link.Slope = float64(r.IntN(3)) / 100
					link.Loss = float64(r.IntN(3)) / 50
				}
				if len(whole.Orders) < 3 {
					continue
				}
				sealed := *whole
				sealed.Orders = whole.Orders[:len(whole.Orders)-2]
				got, want := whatIf(t, publishBook(t, &sealed), whole.Orders[len(sealed.Orders):]...), publishBook(t, whole).Prices[0]
				for i, z := range got.Zones {
					if w := want.Zones[i]; z.Status != w.Status || math.Abs(z.Price.Float()-w.Price.Float()) > c.within {
						t.Errorf("round %d: the what-if gives %+v, and the whole book %+v", round, z.ZonePrice, w)
					}
				}
				if slices.ContainsFunc(got.Zones, func(z schemas.WhatIfZone) bool { return z.Price != z.PriceBefore }) {
					moved++
				}
			}
			if moved < rounds/5 {
				t.Errorf("only %d what-ifs moved a price", moved)
			}
		})
	}
}

func TestWhatIfHoldsWhatTheOptimiserDecided(t *testing.T) {
	results := publishBook(t, booktest.Book(t, "A sells water 50@firm; A sells gas 100@30; A buys town 60@any"))
	got := whatIf(t, results, booktest.Book(t, "A sells wind 40@any").Orders...)
	if z, fill := got.Zones[0], got.Orders[0]; z.Price != "-600" || z.Change != "-630" || fill.Accepted != "10" || fill.Amount != "-6000" {
		t.Errorf("got %+v and %+v", z, fill)
	}
}

func TestWhatIfKeepsAPriceThatBlocksMoved(t *testing.T) {
	results := publishBook(t, booktest.Book(t, "A sells block 50@firm; A sells gas 10@80; A buys town 50@100 10@20"))
	results.Prices[0].Zones[0].Price = "70" // and not the midpoint of 20 and 80
	if z := whatIf(t, results, booktest.Book(t, "A sells dear 5@900").Orders...).Zones[0]; z.Price != "70" || z.Change != "0" {
		t.Errorf("an order far out of the money gave %+v", z)
	}
}
