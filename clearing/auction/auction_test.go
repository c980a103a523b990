package auction_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func TestCurves(t *testing.T) {
	got, err := auction.Curves(booktest.Book(t, "Z sells s 1@any 2@20 0@21 4@20..30 8@firm; Z buys d 16@25 32@any; link Z A 1"))
	want := []schemas.Curve{
		{Zone: "A", Points: []schemas.CurvePoint{{Price: -60_000}, {Price: 400_000}}},
		{Zone: "Z", AnySupply: 1000, AnyDemand: 32_000, Sloped: true, Points: []schemas.CurvePoint{
			{Price: -60_000, Supply: 9000, Demand: 48_000},
			{Price: 2000, Supply: 11_000, Demand: 48_000, SupplyStep: 2000},
			{Price: 2500, Supply: 13_000, Demand: 48_000, DemandStep: 16_000},
			{Price: 3000, Supply: 15_000, Demand: 32_000},
			{Price: 400_000, Supply: 15_000, Demand: 32_000},
		}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// offered adds up one side of a zone at a price, a step at a time.
func offered(book *schemas.Book, zone string, side schemas.Side, price schemas.Price) (total float64) {
	for _, order := range book.Orders {
		for _, step := range order.Steps {
			switch {
			case order.Zone != zone || order.Side != side:
			case step.Pricing == schemas.Linear:
				total += float64(step.Quantity) * max(0, min(1, float64(price-step.Price)/float64(step.PriceTo-step.Price)))
			case step.Pricing == schemas.AnyPrice, step.Price == price, (step.Price < price) == (side == schemas.Sell):
				total += float64(step.Quantity)
			}
		}
	}
	return total
}

func TestCurvesAreTheSumsOfTheSteps(t *testing.T) {
	for seed := range uint64(300) {
		shape := booktest.Shape{Zones: 4, Orders: 20, Prices: []int{8, 70_000, int(schemas.MaxPrice)}[seed%3], Quantity: 1e6, Linear: seed%2 == 0}
		book := booktest.Random(rand.New(rand.NewPCG(seed, 4)), shape)
		curves, err := auction.Curves(book)
		if err != nil || len(curves) != len(book.Zones) {
			t.Fatalf("seed %d: %d curves, %v", seed, len(curves), err)
		}
		for _, curve := range curves {
			for i, p := range curve.Points {
				supply := float64(p.Supply) - offered(book, curve.Zone, schemas.Sell, p.Price)
				demand := float64(p.Demand) - offered(book, curve.Zone, schemas.Buy, p.Price)
				if max(supply, -supply, demand, -demand) > 0.501 || curve.Locate(p.Price) != i || curve.Locate(p.Price-1) != max(0, i-1) {
					t.Fatalf("seed %d: point %d, %+v, is off by %g and %g, or out of order", seed, i, p, supply, demand)
				}
			}
		}
		slices.Reverse(book.Orders)
		if again, _ := auction.Curves(book); !reflect.DeepEqual(again, curves) {
			t.Fatalf("seed %d: the curves depend on the order of the book", seed)
		}
	}
}

func TestFill(t *testing.T) {
	for _, c := range []struct {
		name, book string
		net        schemas.Power
		want       string
	}{
		{"alone", "Z sells s 5@10 5@30; Z buys d 7@20", 0, "[5000 0 5000]"},
		{"the greatest volume", "Z sells s 5@10; Z buys d 7@10", 0, "[5000 5000]"},
		{"an export", "Z sells s 5@10 5@30; Z buys d 7@20", 6000, "[5000 1000 0]"},
		{"an import", "Z sells s 5@10 5@30; Z buys d 7@20", -4000, "[3000 0 7000]"},
		{"leftover ticks go by id", "Z sells b 1@5; Z sells a 1@5", 1, "[0 1]"},
		{"price-independent bids come first", "Z sells s 5@10; Z buys a 6@any 4@any; Z buys c 9@4000", 0, "[5000 3000 2000 0]"},
		{"lines stand at one price", "Z sells a 10@0..10; Z sells b 10@4..6", 10_000, "[5000 5000]"},
		{"a fixed price", "fixed Z 20; Z sells s 5@20 5@30; Z buys d 7@20", 99, "[5000 0 7000]"},
		{"more than is offered", "Z sells s 5@10; Z buys d 7@20", 5001, "zone Z can export from -7000 to 5000, and not 5001"},
	} {
		accepted, err := auction.Fill(booktest.Book(t, c.book), map[string]schemas.Power{"Z": c.net})
		if got := fmt.Sprint(accepted); got != c.want && fmt.Sprint(err) != c.want {
			t.Errorf("%s: got %s and %v, want %s", c.name, got, err, c.want)
		}
	}
}

func TestUnsoundBooksAreRefused(t *testing.T) {
	for _, c := range []struct {
		step schemas.Step
		want string
	}{
		{schemas.Step{Price: 400_001, Quantity: 1}, "beyond the limits"},
		{schemas.Step{Price: -60_001, Quantity: 1}, "beyond the limits"},
		{schemas.Step{Pricing: schemas.Linear, PriceTo: 400_001, Quantity: 1}, "beyond the limits"},
		{schemas.Step{Pricing: schemas.Linear, Quantity: 1}, "with one price"},
		{schemas.Step{Quantity: -1}, "negative quantity"},
	} {
		book := booktest.Book(t, "Z sells s 1@1")
		book.Orders[0].Steps[0] = c.step
		if _, err := auction.Curves(book); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %s", c.step, err, c.want)
		}
	}
	if _, err := auction.Fill(&schemas.Book{}, nil); err == nil {
		t.Error("a book without limits was taken")
	}
}
