package merit_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func curves(t *testing.T, book *schemas.Book) []schemas.Curve {
	t.Helper()
	a, err := merit.Open(book)
	if err != nil {
		t.Fatal(err)
	}
	return a.Curves
}

func zone(t *testing.T, book string) *schemas.Curve {
	t.Helper()
	return &curves(t, booktest.Book(t, book))[0]
}

func TestPrices(t *testing.T) {
	curve := merit.NetExport(zone(t, "Z sells s 10@20 10@50..60; Z buys d 5@30"))
	for _, c := range []struct {
		net       schemas.Power
		low, high schemas.Price
		inside    bool
	}{
		{-5000, -60_000, 2000, false}, {0, 2000, 2000, false}, {5000, 2000, 3000, false},
		{10_000, 3000, 5000, false}, {12_000, 5000, 6000, true}, {20_000, 6000, 400_000, false},
	} {
		shifted := curve.Plus(7)
		if low, high, inside := shifted.Prices(c.net + 7); low != c.low || high != c.high || inside != c.inside {
			t.Errorf("got %d..%d %v, want %+v", low, high, inside, c)
		}
	}
	if got := merit.NearestPrice([]merit.Curve{curve}, 12_346); got != 5235 {
		t.Errorf("the price on the line is %d", got)
	}
}

func TestCross(t *testing.T) {
	own := zone(t, "Z sells s 10@20; Z buys d 10@30")
	reservoir := merit.At(2000, merit.Reservoir)
	curves := []merit.Curve{merit.NetExport(own), merit.Jump(reservoir, 0, 4000, own.Limits())}
	for _, c := range []struct {
		total, into schemas.Power
		level       merit.Level
		ok          bool
	}{
		{-7000, 3000, reservoir, true},
		{0, 6000, merit.At(2000, merit.Supply), true},
		{5000, 1000, merit.At(3000, merit.Demand), true},
		{total: 14_001}, {total: -10_001},
	} {
		if level, into, ok := merit.Cross(curves, c.total); level != c.level || into != c.into || ok != c.ok {
			t.Errorf("got level %d, %d into it, %v; want %+v", level, into, ok, c)
		}
	}
}

func TestPieces(t *testing.T) {
	curve := merit.NetExport(zone(t, "Z sells s 1@any 2@20 4@20..25 9@firm; Z buys d 8@20 16@any"))
	want := []merit.Piece{
		{Level: merit.At(-60_000, merit.AnySupply), From: -15_000, To: -14_000},
		{Level: merit.At(2000, merit.Supply), From: -14_000, To: -12_000},
		{Level: merit.At(2000, merit.Demand), From: -12_000, To: -4000},
		{Level: merit.At(2000, merit.Slope), Width: 500, From: -4000, To: 0},
		{Level: merit.At(400_000, merit.AnyDemand), From: 0, To: 16_000},
	}
	if got := slices.Collect(curve.Pieces()); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestPiecesMakeUpTheCurve(t *testing.T) {
	for seed := range uint64(300) {
		book := booktest.Random(rand.New(rand.NewPCG(seed, 3)), booktest.Shape{Zones: 1, Orders: 12, Prices: 20, Quantity: 500, Linear: true})
		curve := merit.NetExport(&curves(t, book)[0]).Plus(11)
		net, most := curve.Span()
		for p := range curve.Pieces() {
			end := p.Level + 1
			if p.Width > 0 {
				end = merit.At(p.Level.Price()+p.Width, merit.AnySupply)
			}
			if p.From != net || p.To <= p.From || curve.At(p.Level) != p.From || curve.At(end) != p.To {
				t.Fatalf("seed %d: %+v does not follow %d", seed, p, net)
			}
			net = p.To
		}
		if net != most {
			t.Fatalf("seed %d: the pieces end at %d, and the curve at %d", seed, net, most)
		}
	}
}
