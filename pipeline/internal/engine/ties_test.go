package engine_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

// tiedDay publishes a day with a battery, hydro, a flow-based region and ramps on every link.
func tiedDay(t *testing.T, seed uint64) *publish.Results {
	t.Helper()
	d := engine.Day{Input: daytest.Fold(t, synthetic.Market{Seed: seed, Steps: 2400, Hydro: true, Storage: true, Region: true})[0]}
	for i := range d.Books {
		d.Books[i].Links = slices.Clone(d.Books[i].Links)
		for j := range d.Books[i].Links {
			d.Books[i].Links[j].Ramp = schemas.Some(d.Books[i].Links[j].Capacity / 4)
		}
		cleared, _, err := engine.Period(t.Context(), d.Trading, &d.Books[i], schemas.StageHourly)
		if err != nil {
			t.Fatal(err)
		}
		d.Cleared = append(d.Cleared, cleared)
	}
	var mu sync.Mutex
	var events []publish.Event
	summary, err := d.Finish(t.Context(), func(more ...publish.Event) error {
		mu.Lock()
		defer mu.Unlock()
		events = append(events, more...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	results, err := publish.Decode(append(events, engine.SummaryEvent(summary)))
	if err != nil || summary.Status != schemas.StatusOK {
		t.Fatal(err, results.Prices[0].Error)
	}
	return results
}

func TestMoneyAddsUpOnATiedDay(t *testing.T) {
	results := tiedDay(t, 1)
	var left, rents, earned float64
	for _, own := range results.Fills {
		left += own.Paid.Float() - own.Received.Float()
		for _, fill := range own.Fills {
			switch {
			case fill.ID == "battery" && fill.Side == schemas.Sell:
				earned += fill.Amount.Float() - 4*fill.Accepted.Float()
			case fill.ID == "battery":
				earned -= fill.Amount.Float()
			}
		}
	}
	for _, p := range results.Prices {
		rents += p.Regions[0].CongestionRent.Float()
		for _, flow := range p.Flows {
			rents += flow.CongestionRent.Float()
		}
	}
	income := results.Summary.CongestionIncome.Float()
	if income <= 0 || math.Abs(left-income) > 1e-4 || math.Abs(rents-income) > 1e-4 {
		t.Errorf("buyers pay %f more than sellers get, the rents are %f, and the congestion income %f", left, rents, income)
	}
	profit := results.Storage[0].Stores[0].Profit.Float()
	if profit <= 0 || math.Abs(profit-earned) > 1e-4 {
		t.Errorf("the battery's profit is %f, and its fills earn %f", profit, earned)
	}
}

// Other periods pull prices far from the price rule's choice, and a what-if must not pass
// that off as the effect of its orders.
func TestWhatIfOfNothingMovesNoPriceOnATiedDay(t *testing.T) {
	for seed := range uint64(3) {
		results := tiedDay(t, seed)
		var bids []schemas.OrderSpec
		for n := range results.Prices {
			bids = append(bids, schemas.OrderSpec{Period: n + 1, Zone: "SOUTH", Side: schemas.Buy, Steps: []schemas.StepSpec{{Price: "-600", Quantity: "1"}}})
		}
		answers, err := engine.WhatIf(t.Context(), results.Summary, bids, func(n int) (*engine.Published, error) {
			return engine.Rebuild(results.Prices[n-1], results.Curves[n-1], results.Constraints[n-1])
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, answer := range answers {
			for _, z := range answer.Zones {
				if z.Change != "0" {
					t.Errorf("seed %d, period %d: %s goes from %s to %s (%s..%s)", seed, z.Period, z.Zone, z.PriceBefore, z.Price, z.PriceLow, z.PriceHigh)
				}
			}
		}
	}
}

func TestEveryPriceOfATiedDayIsExplained(t *testing.T) {
	results := tiedDay(t, 1)
	all := ""
	for n := range results.Prices {
		explanations, err := explain.Of(&publish.Results{Prices: results.Prices[n : n+1], Curves: results.Curves[n : n+1]}, "", "")
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range explanations {
			all += e.Text
			if !strings.Contains(e.Text, ", set by ") && !strings.Contains(e.Text, "takes the midpoint") {
				t.Errorf("period %d: nothing is named that sets the price: %s", n+1, e.Text)
			}
		}
	}
	for _, cause := range []string{"set by storage in SOUTH", "set by a ramp", "split by constraint NORTH-EAST", "the ramp on CENTRE to SOUTH"} {
		if !strings.Contains(all, cause) {
			t.Errorf("no explanation says %q", cause)
		}
	}
}
