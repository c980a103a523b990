package coupling_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

var methods = map[string]func(context.Context, netexport.Market) (*netexport.Equilibrium, error){
	schemas.MethodSplitting: zonal.Couple, schemas.MethodBalancing: dispersed.Couple,
}

func marketOf(t *testing.T, book *schemas.Book) netexport.Market {
	t.Helper()
	curves, err := auction.Curves(book)
	if err != nil {
		t.Fatal(err)
	}
	return netexport.Market{Curves: curves, Links: book.Links, FixedPrices: book.FixedPrices}
}

func TestTheBookChoosesTheMethod(t *testing.T) {
	asking := booktest.Book(t, "link A B 5")
	asking.Balance = true
	for book, want := range map[*schemas.Book]string{
		booktest.Book(t, "link A B 5"):                      schemas.MethodSplitting,
		booktest.Book(t, "link A B 5; link B A 5 tariff=1"): schemas.MethodBalancing,
		asking: schemas.MethodBalancing,
	} {
		if outcome, _, err := coupling.Clear(t.Context(), book); err != nil || outcome.Method.Name != want {
			t.Errorf("%+v: got %+v, %v", book, outcome, err)
		}
	}
}

// Coupling the curves, and then filling each zone, gives the prices of clearing the
// book. Leftover ticks may fall otherwise, so the checker judges the volumes.
func TestCurvesAloneGiveThePrices(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 5))
		book := booktest.Random(r, booktest.Shape{Zones: 6, Orders: 25, Prices: 40, Quantity: 500, Fixed: true, Linear: seed%4 < 2})
		for i := 0; seed%2 == 0 && i < len(book.Links); i++ {
			book.Links[i].Tariff, book.Links[i].Loss = schemas.Price(r.IntN(3)), float64(r.IntN(3))/20
		}
		outcome, _, err := coupling.Clear(t.Context(), book)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		e, err := methods[outcome.Method.Name](t.Context(), marketOf(t, book))
		if err != nil || e.Method != outcome.Method {
			t.Fatalf("seed %d: %+v, %v", seed, e, err)
		}
		net := map[string]schemas.Power{}
		for i, p := range e.Positions {
			if z := outcome.Zones[i]; p.Zone != z.Zone || p.Low != z.Low || p.High != z.High {
				t.Fatalf("seed %d: got %+v, want %+v", seed, p, z)
			}
			net[p.Zone] = p.NetExport
		}
		if outcome.Accepted, err = auction.Fill(book, net); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		outcome.Flows = e.Flows
		recount(book, outcome, net)
		if err := check.Period(book, outcome); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

// recount gives an outcome's zones the volumes of its fills.
func recount(book *schemas.Book, outcome *schemas.Outcome, net map[string]schemas.Power) {
	traded, accepted := map[[2]string]schemas.Power{}, outcome.Accepted
	for _, order := range book.Orders {
		for range order.Steps {
			traded[[2]string{order.Zone, string(order.Side)}] += accepted[0]
			accepted = accepted[1:]
		}
	}
	for i := range outcome.Zones {
		z := &outcome.Zones[i]
		z.Sold, z.Bought = traded[[2]string{z.Zone, "sell"}], traded[[2]string{z.Zone, "buy"}]
		z.External = net[z.Zone] - z.Sold + z.Bought
	}
}

func TestUnsoundMarketsAreRefused(t *testing.T) {
	type market = *netexport.Market
	for i, c := range []struct {
		spoil func(market)
		want  string
	}{
		{func(m market) { m.Links[0].To = "A" }, "link A to A does not join"},
		{func(m market) { m.Links[0].To = "C" }, "link A to C does not join"},
		{func(m market) { m.Links[0].Capacity = -1 }, "link A to B has a capacity"},
		{func(m market) { m.Links[0].Tariff = -1 }, "link A to B has a"},
		{func(m market) { m.Links[0].Slope = math.NaN() }, "link A to B has a"},
		{func(m market) { m.Links[0].Loss = 1 }, "link A to B has a"},
		{func(m market) { m.FixedPrices["C"] = 5 }, "zone C has a fixed price"},
		{func(m market) { m.FixedPrices["A"] = 400_001 }, "zone A has a fixed price"},
		{func(m market) { m.Curves[1].Zone = "A" }, "zone A has two curves"},
		{func(m market) { m.Curves[0].Points = nil }, "not a sum of orders"},
		{func(m market) { slices.Reverse(m.Curves[0].Points) }, "not a sum of orders"},
		{func(m market) { m.Curves[0].Points[2].Supply++ }, "not a sum of orders"},
		{func(m market) { m.Curves[0].AnySupply++ }, "not a sum of orders"},
		{func(m market) { m.Curves[1].Points[0].Price-- }, "different limits"},
	} {
		for name, couple := range methods {
			m := marketOf(t, booktest.Book(t, "A sells a 5@1; B buys d 5@9; link A B 9"))
			c.spoil(&m)
			if _, err := couple(t.Context(), m); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("case %d, by %s: got %v, want %s", i, name, err, c.want)
			}
		}
	}
}

func TestCouplingObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, couple := range methods {
		if _, err := couple(ctx, marketOf(t, booktest.Book(t, "A sells a 5@1; B buys d 5@9; link A B 9"))); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
