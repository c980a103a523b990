package locational_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

var models = []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC}

func newMarket(t *testing.T, day schemas.TradingDay, model schemas.NodalModel, text string) *locational.Market {
	t.Helper()
	network, err := matpower.Parse("the network", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	day.Rules.NodalModel = model
	market, err := locational.NewMarket(&day, network)
	if err != nil {
		t.Fatal(err)
	}
	return market
}

// triangle has a line from bus 1 to bus 3 of 80 MW, and an isolated bus 4.
func triangle(t *testing.T, model schemas.NodalModel) *locational.Market {
	t.Helper()
	text, err := os.ReadFile("../../examples/triangle/network.m")
	if err != nil {
		t.Fatal(err)
	}
	return newMarket(t, *booktest.Day, model, strings.Replace(string(text), "0.95;\n];", "0.95;\n4 4 0 0 0 0 1 1 0 220 1 1 1];", 1))
}

// nodalBook reads a book whose zones are nodes.
func nodalBook(t *testing.T, text string) *schemas.Book {
	t.Helper()
	book := booktest.Book(t, text)
	for i := range book.Orders {
		book.Orders[i].Node = book.Orders[i].Zone
	}
	return book
}

func cleared(t *testing.T, market *locational.Market, book *schemas.Book) *locational.Period {
	t.Helper()
	period, err := market.Clear(t.Context(), book)
	if err != nil {
		t.Fatal(err)
	}
	return period
}

// wantAdopted checks that a market's own result is adopted as it stands.
func wantAdopted(t *testing.T, market *locational.Market, book *schemas.Book) {
	t.Helper()
	own := cleared(t, market, book)
	adopted, err := market.Adopt(book, own, own)
	if err != nil {
		t.Fatalf("%s, period %d: %v", own.Prices.Model, book.Period, err)
	}
	near := func(a, b float64) bool {
		return math.Abs(a-b) <= 0.002+1e-7*math.Abs(a) || math.IsNaN(a) && math.IsNaN(b)
	}
	sameNode := func(a, b schemas.NodePrice) bool {
		return near(a.Price, b.Price) && near(a.Energy, b.Energy) && near(a.AveragePrice, b.AveragePrice) && near(a.Angle, b.Angle)
	}
	sameLine := func(a, b schemas.LineFlow) bool { return near(a.Flow, b.Flow) && near(a.Rent, b.Rent) }
	sameOrder := func(a, b schemas.OrderDispatch) bool { return near(a.Dispatched.Float(), b.Dispatched.Float()) }
	if !near(own.Prices.Welfare, adopted.Prices.Welfare) || !slices.EqualFunc(own.Prices.Nodes, adopted.Prices.Nodes, sameNode) ||
		!slices.EqualFunc(own.Lines, adopted.Lines, sameLine) || !slices.EqualFunc(own.Orders, adopted.Orders, sameOrder) {
		t.Errorf("period %d:\nown     %.2000v\nadopted %.2000v", book.Period, own.Prices, adopted.Prices)
	}
}

func TestAnOptimumIsAdopted(t *testing.T) {
	for name, text := range map[string]string{
		"congestion":          "1 sells a 200@10; 2 sells b 200@30; 3 buys c 150@any",
		"a tie at a node":     "1 sells a 100@30; 1 sells b 300@30; 3 buys c 100@100",
		"both sides marginal": "1 sells a 10@30; 1 buys b 7@30; 2 buys c 1@40",
		"curtailment":         "1 sells a 200@10; 3 buys c 150@any",
		"a dead bus":          "1 sells a 20@10; 2 buys b 5@50; 4 buys c 7@any",
		"ranks at the cap":    "1 sells a 60@10; 1 buys b 50@4000; 2 buys c 55@any; 3 buys d 50@4000 5@any",
		"linear orders":       "1 sells a 100@10..30; 1 sells b 9000@21..22; 3 buys c 100@40..10",
		"no trade":            "1 sells a 10@50; 3 buys b 10@40",
		"no orders":           "",
	} {
		t.Run(name, func(t *testing.T) {
			for _, model := range models {
				wantAdopted(t, triangle(t, model), nodalBook(t, text))
			}
		})
	}
	t.Run("a larger grid", func(t *testing.T) {
		source := synthetic.Market{Seed: 1, Network: true}
		day := daytest.Fold(t, source)[0]
		for _, model := range models {
			market := newMarket(t, *day.Trading, model, source.Setup().Network)
			for i := range day.Books {
				wantAdopted(t, market, &day.Books[i])
			}
		}
	})
}

// The optimum of one book is feasible for another with other prices, but is not its optimum.
func TestAFeasibleResultThatIsNotOptimalIsRefused(t *testing.T) {
	book := nodalBook(t, "1 sells a 100@10; 2 sells b 100@30; 3 buys c 60@50")
	swapped := nodalBook(t, "1 sells a 100@30; 2 sells b 100@10; 3 buys c 60@50")
	for _, model := range models {
		market := triangle(t, model)
		_, err := market.Adopt(book, cleared(t, market, book), cleared(t, market, swapped))
		if err == nil || !strings.Contains(err.Error(), "does not agree with the price") {
			t.Errorf("%s: got %v", model, err)
		}
	}
}

func TestALocalOptimumBelowOurOwnIsRefused(t *testing.T) {
	book := nodalBook(t, "1 sells a 100@10; 3 buys c 60@50")
	market := triangle(t, schemas.NodalAC)
	other := cleared(t, market, book)
	better := *other
	better.Prices.Welfare += 5
	if _, err := market.Adopt(book, &better, other); err == nil || !strings.Contains(err.Error(), "5.00 short") {
		t.Errorf("got %v", err)
	}
}

func TestAdoptingAResultWithOutages(t *testing.T) {
	text, err := os.ReadFile("../../examples/triangle/network.m")
	if err != nil {
		t.Fatal(err)
	}
	day := *booktest.Day
	day.Rules.Outages.All = true
	day.Rules.OverloadPrice = "12"
	book := nodalBook(t, "1 sells a 200@10; 2 sells b 200@30; 3 buys c 150@any")
	market := newMarket(t, day, schemas.NodalDC, string(text))
	own, err := market.Clear(t.Context(), book)
	if err != nil || own.Overload() == 0 {
		t.Fatalf("got %+v and %v, want an overload", own, err)
	}
	adopted, err := market.Adopt(book, own, own)
	if err != nil || !slices.Equal(adopted.Outages.Pairs, own.Outages.Pairs) {
		t.Errorf("got %+v and %v", adopted, err)
	}
	silent := *own
	silent.Outages.Pairs = nil
	if _, err := market.Adopt(book, own, &silent); err == nil || !strings.Contains(err.Error(), "above its rating") {
		t.Errorf("a result that hides its overloads gave %v", err)
	}
	limited := newMarket(t, day, schemas.NodalDC, string(text)+"mpc.if.map = [1 2];\nmpc.if.lims = [1 -500 500];\n")
	if _, err := limited.Adopt(book, own, own); err == nil || !strings.Contains(err.Error(), "leaves out interface-1") {
		t.Errorf("a result that passes over an interface gave %v", err)
	}
}
