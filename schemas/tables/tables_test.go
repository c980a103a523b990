package tables_test

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

var shape = booktest.Shape{Zones: 4, Orders: 30, Prices: 400000, Quantity: int(schemas.MaxPower), Linear: true}

func TestBooksComeBackWhole(t *testing.T) {
	for seed := range uint64(50) {
		orders := append([]schemas.Order{}, booktest.Random(rand.New(rand.NewPCG(seed, 0)), shape).Orders...)
		if seed%2 == 1 {
			orders = append(orders, schemas.Order{
				Participant: "東京", ID: "c", Zone: "Z", Node: "7", Side: schemas.Sell, Kind: schemas.KindComplex,
				Steps: []schemas.Step{{Period: 100, Price: -5, Quantity: 9}},
				Terms: &schemas.Terms{MaxPower: 1, MinRatio: 2, Parent: "p", Group: "g", FixedCost: 3, MinVolume: []schemas.Power{0, 4}},
			})
		}
		data, err := tables.EncodeBook(orders)
		if err != nil {
			t.Fatal(err)
		}
		if back, err := tables.DecodeBook(data); err != nil || !reflect.DeepEqual(back, orders) {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, back, orders)
		}
	}
}

func curves(t *testing.T, seed uint64) (*tables.Curves, []byte) {
	t.Helper()
	c := &tables.Curves{Day: "2025-04-01", Period: 3, Units: booktest.Day.Units}
	c.Zones, _ = auction.Curves(booktest.Random(rand.New(rand.NewPCG(seed, 0)), shape))
	for _, zone := range c.Zones {
		c.Intervals = append(c.Intervals, make([]int8, len(zone.Points))...)
	}
	data, err := c.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return c, data
}

func TestCurvesComeBackToTheTick(t *testing.T) {
	for seed := range uint64(50) {
		want, data := curves(t, seed)
		if got, err := tables.DecodeCurves(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, got, want)
		}
	}
}

func TestACutOrForeignTableIsRefused(t *testing.T) {
	_, data := curves(t, 1)
	const endMark = 8 // all rows have come before it
	for length := range len(data) - endMark {
		if _, err := tables.DecodeCurves(data[:length]); err == nil {
			t.Fatalf("%d of %d bytes passed for a table", length, len(data))
		}
	}
	if _, err := tables.DecodeBook(data); err == nil {
		t.Error("curves passed for a book")
	}
}
