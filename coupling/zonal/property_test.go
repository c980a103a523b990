package zonal_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func TestRandomMarketsAreInEquilibrium(t *testing.T) {
	for name, shape := range map[string]booktest.Shape{
		"ties":           {Zones: 8, Orders: 30, Prices: 4, Quantity: 7},
		"wide":           {Zones: 30, Orders: 200, Prices: 400000, Quantity: 1e6},
		"largest":        {Zones: 6, Orders: 40, Prices: int(schemas.MaxPrice), Quantity: int(schemas.MaxPower)},
		"fixed":          {Zones: 8, Orders: 30, Prices: 8, Quantity: 20, Fixed: true},
		"steep lines":    {Zones: 6, Orders: 30, Prices: 12, Quantity: 1e6, Linear: true, Fixed: true},
		"shallow lines":  {Zones: 6, Orders: 30, Prices: 1e5, Quantity: 30, Linear: true, Fixed: true},
		"ordinary lines": {Zones: 12, Orders: 60, Prices: 3000, Quantity: 4000, Linear: true},
		"largest lines":  {Zones: 4, Orders: 20, Prices: int(schemas.MaxPrice), Quantity: int(schemas.MaxPower), Linear: true},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(1500) {
				r := rand.New(rand.NewPCG(seed, 1))
				book := booktest.Random(r, shape)
				first := mustClear(t, book)
				want := fillsByID(book, first)

				r.Shuffle(len(book.Orders), func(i, j int) { book.Orders[i], book.Orders[j] = book.Orders[j], book.Orders[i] })
				again := mustClear(t, book)
				if !slices.Equal(first.Zones, again.Zones) || !slices.Equal(first.Flows, again.Flows) || !reflect.DeepEqual(want, fillsByID(book, again)) {
					t.Fatalf("seed %d: the result depends on the order of the book", seed)
				}
			}
		})
	}
}

func fillsByID(book *schemas.Book, outcome *schemas.Outcome) map[string][]schemas.Power {
	fills, accepted := map[string][]schemas.Power{}, outcome.Accepted
	for _, order := range book.Orders {
		fills[order.ID], accepted = accepted[:len(order.Steps)], accepted[len(order.Steps):]
	}
	return fills
}

func TestPriceRangesAgainstEnumeration(t *testing.T) {
	for seed := range uint64(2000) {
		book := booktest.Random(rand.New(rand.NewPCG(seed, 2)), booktest.Shape{Zones: 4, Orders: 8, Prices: 4, Quantity: 4})
		low, high := booktest.PriceRanges(book)
		for _, z := range mustClear(t, book).Zones {
			if z.Low != low[z.Zone] || z.High != high[z.Zone] {
				t.Fatalf("seed %d: zone %s has %d..%d, want %d..%d", seed, z.Zone, z.Low, z.High, low[z.Zone], high[z.Zone])
			}
		}
	}
}
