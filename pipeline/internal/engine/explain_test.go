package engine_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

func cleared(t *testing.T, book *schemas.Book) *publish.Results {
	t.Helper()
	day := *booktest.Day
	day.Rules.PriceRule = book.PriceRule
	_, events, err := engine.Period(t.Context(), &day, book, schemas.StageFinal)
	if err != nil {
		t.Fatal(err)
	}
	results, err := publish.Decode(events)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func says(t *testing.T, results *publish.Results, zone, node, want string) {
	t.Helper()
	got, err := explain.Of(results, zone, node)
	if err != nil || len(got) != 1 || got[0].Text != want {
		t.Errorf("got  %+v %v\nwant %s", got, err, want)
	}
}

func TestZones(t *testing.T) {
	const noOffers = " Alone it could not trade, because there are no offers; coupled, it imports "
	for book, want := range map[string]string{
		"A sells x 400@30; A buys y 200@100":             "A clears at 30.00 EUR/MWh, set by offers at that price in A, of which 200 of 400 MW are accepted.",
		"A sells x 50@30; A buys y 80@99.5":              "A clears at 99.50 EUR/MWh, set by bids at that price in A, of which 50 of 80 MW are accepted.",
		"A sells x 10@30; A buys y 10@30":                "A clears at 30.00 EUR/MWh, set by offers and bids at that price in A, where supply meets demand.",
		"A sells x 100@20..40; A buys y 50@any":          "A clears at 30.00 EUR/MWh, set by linear offers in A, which are partly accepted at that price.",
		"A sells x 10@20; A buys y 10@40":                "A clears at 30.00 EUR/MWh, because supply meets demand at every price from 20.00 to 40.00, and the market takes the midpoint.",
		"A sells x 10@20; A buys y 10@40; rule lowest":   "A clears at 20.00 EUR/MWh, because supply meets demand at every price from 20.00 to 40.00, and the market takes the lowest.",
		"A sells x 10@50; A buys y 10@40":                "A has no price, because nothing trades: the cheapest offer, 50.00, is above the highest bid, 40.00.",
		"A buys y 10@40":                                 "A has no price, because nothing trades: there are no offers.",
		"A sells x 80@20; A buys y 100@any":              "A clears at 4000.00 EUR/MWh, the cap, because only 80 of the 100 MW bid at any price in A can be served.",
		"A sells x 80@any; A buys y 30@10":               "A clears at -600.00 EUR/MWh, the floor, because only 30 of the 80 MW offered at any price in A find a buyer.",
		"A buys y 50@100; B sells x 100@10; link B A 80": "A clears at 10.00 EUR/MWh, set by offers at that price in B, of which 50 of 100 MW are accepted. It shares that price with B." + noOffers + "50 MW.",
		"A buys y 50@100; fixed B 40; link B A 80":       "A clears at 40.00 EUR/MWh, the price that is fixed for B in this period. It shares that price with B." + noOffers + "50 MW.",
		"A sells x 200@50; A buys y 100@500; B sells z 200@10; link A B 100; link B A 20": "A clears at 50.00 EUR/MWh, set by offers at that price in A, of which 80 of 200 MW are accepted. " +
			"It is split from other prices by congestion on B to A (20 MW; B at 10.00). " +
			"Alone it would clear 100 MW at 50.00; coupled, it imports 20 MW at the same price.",
		"B sells x 1000@10; A buys y 60@any; link B A 200 tariff=2 slope=0.5": "A clears at 42.00 EUR/MWh, because tariffs and losses on the way tie it to the 10.00 of B, " +
			"set by offers at that price in B, of which 60 of 1000 MW are accepted." + noOffers + "60 MW.",
	} {
		says(t, cleared(t, booktest.Book(t, book)), "A", "", want)
	}
}

func TestWhatCouplingChanged(t *testing.T) {
	const neighbour = "; B sells s 500@40; B buys d 100@any; link A B 30; link B A 30"
	for book, want := range map[string]string{
		"A sells x 20@10; A buys y 5@90":             "Alone it would clear 5 MW at 10.00; coupled, it exports 15 MW at a price 30.00 higher.",
		"A sells x 80@20; A buys y 100@any":          "Alone it would be curtailed to 80 MW at 4000.00; coupled, it imports 20 MW at a price 3960.00 lower.",
		"A sells x 10@20; A buys y 10@90":            "Alone it would clear 10 MW at 55.00; coupled, it has a price 15.00 lower, with no net import or export.",
		"A sells x 10@firm; A buys y 5@90":           "Alone, with its day-wide orders as they were accepted, it could not balance; coupled, it exports 5 MW.",
		"A sells x 10@20; A buys y 5@90; fixed A 60": "(30 MW; B at 40.00).",
	} {
		got, err := explain.Of(cleared(t, booktest.Book(t, book+neighbour)), "A", "")
		if err != nil || !strings.HasSuffix(got[0].Text, want) {
			t.Errorf("got %+v %v\nwant it to end with %s", got, err, want)
		}
	}
}

func TestDayWideOrdersAreNamed(t *testing.T) {
	results := cleared(t, booktest.Book(t, "A sells x 10@firm; A sells y 5@40; A buys z 10@90 5@20"))
	results.Prices[0].Zones[0].Price = "35"
	results.Hourly = cleared(t, booktest.Book(t, "A sells y 5@40; A buys z 10@90 5@20")).Prices
	says(t, results, "A", "", "A clears at 35.00 EUR/MWh (90.00 without the day-wide orders), because supply meets demand at every price "+
		"from 20.00 to 40.00, and the market takes one at which no accepted block or complex order loses money.")
}

// The first period's answer would pass for that of any other.
func TestAWholeDayIsRefused(t *testing.T) {
	results := cleared(t, booktest.Book(t, "A sells x 10@20; A buys y 10@40"))
	results.Prices = append(results.Prices, results.Prices[0])
	if got, err := explain.Of(results, "A", ""); err == nil {
		t.Errorf("got %v", got)
	}
}

// Where all orders are steps and all links plain, there is always a cause to name.
func TestEveryZoneHasACause(t *testing.T) {
	r, wrong := rand.New(rand.NewPCG(3, 4)), regexp.MustCompile(`tariffs|terms of its links|block| \.00`)
	for round := range 300 {
		results := cleared(t, booktest.Random(r, booktest.Shape{Zones: 5, Orders: 15, Prices: 12, Quantity: 20, Fixed: round%3 == 0}))
		explanations, err := explain.Of(results, "", "")
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range explanations {
			if wrong.MatchString(e.Text) {
				t.Errorf("round %d: %s", round, e.Text)
			}
		}
	}
}

func TestNodes(t *testing.T) {
	results := cleared(t, booktest.Book(t, "A sells x 200@10; A buys y 150@any"))
	if _, err := explain.Of(results, "", "1"); !errors.Is(err, explain.ErrUnknown) {
		t.Errorf("a market without a network gave %v", err)
	}
	results.Nodal = []*schemas.NodalPrices{{Status: schemas.StatusOK, Nodes: []schemas.NodePrice{
		{Node: "1", Price: 10, Energy: 10}, {Node: "2", Price: -79, Energy: 10, Loss: 1, Congestion: -90}, {Node: "3", Price: math.NaN()},
	}}}
	results.Lines = []*schemas.LineFlows{{Lines: []schemas.LineFlow{
		{Kind: "line", Name: "1", From: "1", To: "2", Flow: 5}, {Kind: "line", Name: "7", From: "3", To: "2", Flow: -20, ShadowPrice: 270},
	}}}
	says(t, results, "", "1", "Node 1 is priced at 10.00 EUR/MWh: the price of energy at the reference node, with nothing for losses or congestion.")
	says(t, results, "", "2", "Node 2 is priced at -79.00 EUR/MWh: 10.00 for energy at the reference node, plus 1.00 for losses, less 90.00 for congestion. "+
		"More load here would on balance relieve what is at its limit: line 7 from node 2 to 3 (20 MW, shadow price 270.00).")
	results.Outages = []*schemas.OutageFlows{{Pairs: []schemas.OutageFlow{
		{Outage: "7", Line: "1", From: "1", To: "2", Flow: -25, Overload: 5, ShadowPrice: 1000},
	}}}
	says(t, results, "", "2", "Node 2 is priced at -79.00 EUR/MWh: 10.00 for energy at the reference node, plus 1.00 for losses, less 90.00 for congestion. "+
		"More load here would on balance relieve what is at its limit: line 1 from node 2 to 1 after the loss of line 7 "+
		"(25 MW, which is 5 MW above its rating, shadow price 1000.00) and line 7 from node 2 to 3 (20 MW, shadow price 270.00).")
	says(t, results, "", "3", "Node 3 has no price, because nothing can be traded there.")
	if _, err := explain.Of(results, "", "4"); !errors.Is(err, explain.ErrUnknown) {
		t.Errorf("an unknown node gave %v", err)
	}
}
