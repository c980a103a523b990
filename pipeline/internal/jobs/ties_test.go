package jobs_test

import (
	"bytes"
	"testing"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func TestIndicativePricesFollowAStore(t *testing.T) {
	x := newExchange(t, plain(func(r *schemas.Rules) { r.Indicative = true }))
	s := x.subscribe(day, schemas.TopicPrices)
	defer s.Close()
	awaitPrice := func(want schemas.Decimal) {
		t.Helper()
		for {
			event := x.next(s)
			if bytes.Contains(event.Body, []byte("storage")) {
				t.Errorf("an indicative price gives the store away: %s", event.Body)
			}
			prices := must(event.Prices())
			if prices.Period == 1 && prices.Zones[0].Price == want {
				return
			}
		}
	}
	x.submit(day, "all", `{"orders": [
		{"id": "a", "zone": "A", "side": "sell", "periods": [{"period": 1, "steps": [[10, 100]]}, {"period": 2, "steps": [[40, 100], [90, 100]]}]},
		{"id": "b", "zone": "A", "side": "buy", "periods": [{"period": 1, "steps": [[null, 50]]}, {"period": 2, "steps": [[null, 150]]}]}]}`)
	awaitPrice("10")
	x.submit(day, "cellco", `{"orders": [{"id": "s", "kind": "storage", "zone": "A", "steps": [[0, 100]], "max_mw": 80, "efficiency": 0.8}]}`)
	awaitPrice("72")
	x.submit(day, "all", `{"orders": [{"id": "c", "zone": "A", "side": "sell", "period": 2, "steps": [[80, 100]]}]}`)
	awaitPrice("64")
	x.submit(day, "cellco", `{"cancel": ["s"]}`)
	awaitPrice("10")
}

func TestNothingIsFinalBeforeTheOptimiser(t *testing.T) {
	for name, borders := range map[string]schemas.Setup{
		"a ramp":        {Links: []schemas.LinkSpec{{From: "A", To: "B", Capacity: "50", Ramp: "5"}}},
		"a forced flow": {Links: []schemas.LinkSpec{{From: "A", To: "B", Capacity: "50"}, {From: "B", To: "A", Capacity: "-1", Period: 2}}},
		"a domain":      {Domain: []schemas.ConstraintSpec{{Name: "c", RAM: "5", Period: 2, PTDF: map[string]schemas.Decimal{"A": "1", "B": "0"}}}},
	} {
		t.Run(name, func(t *testing.T) {
			borders.Rules = schemas.DefaultRules()
			x := newExchange(t, borders)
			x.submit(day, "all", `{"orders": [
				{"id": "a", "zone": "A", "side": "sell", "periods": [{"period": 1, "steps": [[10, 100]]}, {"period": 2, "steps": [[10, 100]]}]},
				{"id": "b", "zone": "B", "side": "buy", "periods": [{"period": 1, "steps": [[90, 10]]}, {"period": 2, "steps": [[90, 40]]}]}]}`)
			results := must(publish.Decode(x.clear(day)))
			if len(results.Hourly) != 24 || len(results.Prices) != 24 {
				t.Fatalf("%d periods are hourly, and %d final", len(results.Hourly), len(results.Prices))
			}
			for _, p := range results.Prices {
				if p.Method != schemas.MethodDay {
					t.Errorf("period %d is final by the method %q: %s", p.Period, p.Method, p.Error)
				}
			}
		})
	}
}
