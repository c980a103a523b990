package zonal_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func TestAloneIsTheBookWithoutItsLinks(t *testing.T) {
	statuses := map[schemas.Status]int{}
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 24))
		shape := booktest.Shape{Zones: 4, Orders: 20, Prices: 40 << (seed % 3 * 4), Quantity: 1 + r.IntN(500), Fixed: true, Linear: seed%2 == 0}
		book := booktest.Random(r, shape)
		book.Links = nil
		outcome, curves, err := zonal.Clear(t.Context(), book)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range outcome.Zones {
			got, err := zonal.Alone(t.Context(), &curves[i], book.FixedPrices, book.PriceRule)
			if err != nil || got != want {
				t.Fatalf("seed %d: got %+v, %v, want %+v", seed, got, err, want)
			}
			if err := check.Alone(&curves[i], got); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			statuses[got.Status]++
		}
	}
	if len(statuses) != 3 {
		t.Errorf("the zones had only the statuses %v", statuses)
	}
}

func TestAloneRefusesFirmVolumeWithoutABuyer(t *testing.T) {
	curves, err := auction.Curves(booktest.Book(t, "A sells block 50@firm; A buys load 49@any"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := zonal.Alone(t.Context(), &curves[0], nil, schemas.Midpoint); !errors.Is(err, netexport.ErrFirmVolume) {
		t.Errorf("got %v", err)
	}
}

func TestTheCheckerRefusesAWrongZoneAlone(t *testing.T) {
	for _, text := range []string{"A sells s 10@20 10@30; A buys d 15@any", "A sells s 20@20..40; A buys d 10@any"} {
		curves, err := auction.Curves(booktest.Book(t, text))
		if err != nil {
			t.Fatal(err)
		}
		right, err := zonal.Alone(t.Context(), &curves[0], nil, schemas.Midpoint)
		if err != nil {
			t.Fatal(err)
		}
		for name, spoil := range map[string]func(*schemas.ZoneOutcome){
			"an export":             func(z *schemas.ZoneOutcome) { z.Sold++ },
			"a price off its range": func(z *schemas.ZoneOutcome) { z.Price++ },
			"too high a range":      func(z *schemas.ZoneOutcome) { z.High += 2 },
			"too low a range":       func(z *schemas.ZoneOutcome) { z.Low -= 2 },
			"too little volume":     func(z *schemas.ZoneOutcome) { z.Sold, z.Bought = z.Sold-2, z.Bought-2 },
		} {
			wrong := right
			spoil(&wrong)
			if check.Alone(&curves[0], wrong) == nil {
				t.Errorf("%s: %s passes", text, name)
			}
		}
	}
}
