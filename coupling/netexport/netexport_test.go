package netexport_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/booktest"
	"github.com/gridclear/gridclear/schemas"
)

func zone(t *testing.T, book string) *schemas.Curve {
	t.Helper()
	return &auction.Open(booktest.Book(t, book)).Curves[0]
}

func TestIntervals(t *testing.T) {
	type want = map[string]netexport.Interval
	for book, prices := range map[string]want{
		"Z sells s 1@10 1@30; Z buys d 1@20 1@40":    {"9.99": 1, "10": 2, "20": 6, "30": 6, "30.01": 4, "40": 4, "40.01": 5},
		"Z sells s 1@20 1@40; Z buys d 1@10 1@30":    {"5": 1, "10": 7, "25": 6, "35": 8, "45": 5},
		"Z sells s 1@10 1@20; Z buys d 1@30 1@40":    {"15": 2, "25": 3, "35": 4},
		"Z sells s 1@30 1@40; Z buys d 1@10 1@20":    {"15": 7, "25": 0, "35": 8},
		"Z sells s 9@10..30; Z buys d 9@40..20":      {"9": 1, "15": 2, "25": 6, "35": 4, "41": 5},
		"Z sells s 1@any 1@10; Z buys d 1@any 1@900": {"-600": 2, "50": 3, "4000": 4},
		"Z sells s 1@10 1@30":                        {"5": 0, "20": 0, "35": 0},
		"Z buys d 1@10 1@30":                         {"5": 0, "20": 0, "35": 0},
	} {
		interval := netexport.Intervals(zone(t, book))
		for price, want := range prices {
			if got := interval(booktest.Price(t, price)); got != want {
				t.Errorf("%s: %s is in interval %d, want %d", book, price, got, want)
			}
		}
	}
}

func TestPrices(t *testing.T) {
	curve := netexport.Of(zone(t, "Z sells s 10@20 10@50..60; Z buys d 5@30"))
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
	if got := netexport.NearestPrice([]netexport.Curve{curve}, 12_346); got != 5235 {
		t.Errorf("the price on the line is %d", got)
	}
}

func TestCross(t *testing.T) {
	own := zone(t, "Z sells s 10@20; Z buys d 10@30")
	reservoir := auction.At(2000, auction.Reservoir)
	curves := []netexport.Curve{netexport.Of(own), netexport.Jump(reservoir, 0, 4000, own.Limits())}
	for _, c := range []struct {
		total, into schemas.Power
		level       auction.Level
		ok          bool
	}{
		{-7000, 3000, reservoir, true},
		{0, 6000, auction.At(2000, auction.Supply), true},
		{5000, 1000, auction.At(3000, auction.Demand), true},
		{total: 14_001}, {total: -10_001},
	} {
		if level, into, ok := netexport.Cross(curves, c.total); level != c.level || into != c.into || ok != c.ok {
			t.Errorf("got level %d, %d into it, %v; want %+v", level, into, ok, c)
		}
	}
}

func TestPieces(t *testing.T) {
	curve := netexport.Of(zone(t, "Z sells s 1@any 2@20 4@20..25 9@firm; Z buys d 8@20 16@any"))
	want := []netexport.Piece{
		{Level: auction.At(-60_000, auction.AnySupply), From: -15_000, To: -14_000},
		{Level: auction.At(2000, auction.Supply), From: -14_000, To: -12_000},
		{Level: auction.At(2000, auction.Demand), From: -12_000, To: -4000},
		{Level: auction.At(2000, auction.Slope), Width: 500, From: -4000, To: 0},
		{Level: auction.At(400_000, auction.AnyDemand), From: 0, To: 16_000},
	}
	if got := slices.Collect(curve.Pieces()); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestPiecesMakeUpTheCurve(t *testing.T) {
	for seed := range uint64(300) {
		book := booktest.Random(rand.New(rand.NewPCG(seed, 3)), booktest.Shape{Zones: 1, Orders: 12, Prices: 20, Quantity: 500, Linear: true})
		curve := netexport.Of(&auction.Open(book).Curves[0]).Plus(11)
		net, most := curve.Span()
		for p := range curve.Pieces() {
			end := p.Level + 1
			if p.Width > 0 {
				end = auction.At(p.Level.Price()+p.Width, auction.AnySupply)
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
