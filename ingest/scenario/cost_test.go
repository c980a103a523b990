package scenario_test

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/scenario"
)

func TestBadCostsAreRefusedByLineAndCause(t *testing.T) {
	const start = "periods = 2\nnode = [{id = 'T', demand_intercept = 100, demand_slope = 1}]\n" +
		"[[unit]]\nid = 'U'\ncompany = 'A'\nnode = 'T'\nmax_mw = 80\n" // the keys of each case start on line 8
	for keys, want := range map[string]string{
		"": "line 3: unit U: marginal_cost is missing: give it, or cost_curve",
		"fixed_cost = [5, -1]\nmarginal_cost = 1":                  "line 8: unit U: fixed_cost in period 2 is -1, and must be at least 0",
		"fixed_cost = 'high'\nmarginal_cost = 1":                   `line 8: unit U: fixed_cost is "high", and must be a number`,
		"fuel_price = 3":                                           "line 3: unit U: heat_rate is missing",
		"heat_rate = 3":                                            "line 3: unit U: fuel_price is missing",
		"marginal_cost = 1\ncalorific_value = 3":                   "line 3: unit U: fuel_price is missing",
		"fuel_price = inf\nheat_rate = 3":                          "line 8: unit U: fuel_price is +Inf",
		"fuel_price = 3\nheat_rate = 0":                            "line 9: unit U: heat_rate is 0 in period 1, and must be a positive",
		"fuel_price = 3\nheat_rate = 2\ncalorific_value = 0":       "line 10: unit U: calorific_value is 0",
		"fuel_price = 3\nheat_rate = 2\nfuel_transport_price = -1": "line 10: unit U: fuel_transport_price is -1",
		"cost_curve = 5":                                           "line 8: unit U: cost_curve is 5, and must be a list of points",
		"cost_curve = [10, 20]":                                    "line 8: unit U: cost_curve point 1 must be two numbers",
		"cost_curve = [[0, 1], [80, nan]]":                         "line 8: unit U: cost_curve point 2 must be two numbers",
		"cost_curve = []":                                          "line 8: unit U: cost_curve has 0 points",
		"cost_curve = [[-5, 1], [80, 2]]":                          "line 8: unit U: cost_curve point 1 is [-5, 1]",
		"cost_curve = [[0, 9], [80, 8]]":                           "line 8: unit U: cost_curve falls from 9 to 8 at point 2",
		"cost_curve = [[80, 1], [40, 2]]":                          "line 8: unit U: cost_curve point 2 is at 40 MW, after one at 80",
		"cost_curve = [[0, 1], [70, 2]]":                           "line 8: unit U: cost_curve ends at 70 MW, and must reach the unit's maximum of 80",
		"fuel_price = -1\nheat_rate_curve = [[0, 1], [80, 2]]":     "line 8: unit U: fuel_price is negative",
		"fuel_price = 1\nheat_rate_curve = [[0, 0], [80, 2]]":      "line 9: unit U: heat_rate_curve point 1 has the rate 0",
		"fuel_price = 1\nheat_rate_curve = []\nheat_rate = 2":      "line 9: unit U: heat_rate_curve cannot be used together with heat_rate",
	} {
		_, err := scenario.Parse("s.toml", []byte(start+keys), nil)
		if err == nil || !strings.HasPrefix(err.Error(), "s.toml "+want) {
			t.Errorf("%q: got %v, want %s", keys, err, want)
		}
	}
}
