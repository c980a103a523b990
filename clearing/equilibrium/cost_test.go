package equilibrium_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

func plant(keys string) string {
	return town + `unit = [{company = "A", node = "T", max_mw = 80, ` + keys + "}]\n"
}

// A monopolist's marginal revenue is 100 − 2q, and a price-taker's 100 − q.
func TestCostsWorkedOnPaper(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"fuel":               {plant("fuel_price = 4, heat_rate = 5"), "output 40.0000 marginal 20.0000 cost 800.0000"},
		"fuel by the tonne":  {plant("marginal_cost = 2, fuel_price = 80, fuel_transport_price = 10, calorific_value = 25, heat_rate = 5"), "output 40.0000 marginal 20.0000 cost 800.0000"},
		"on a rising piece":  {plant("cost_curve = [[20, 10], [80, 70]]"), "output 36.6667 marginal 26.6667 cost 505.5556"},
		"the same in heat":   {plant("fuel_price = 2, heat_rate_curve = [[20, 5], [80, 35]]"), "output 36.6667 marginal 26.6667 cost 505.5556"},
		"at a step":          {plant("cost_curve = [[30, 10], [30, 60], [80, 60]]"), "output 30.0000 marginal 10.0000 cost 300.0000"},
		"past a step":        {bertrand + plant("cost_curve = [[30, 10], [30, 60], [80, 60]]"), "output 40.0000 marginal 60.0000 cost 900.0000"},
		"full":               {bertrand + plant("cost_curve = [[0, 0], [160, 20]]"), "output 80.0000 marginal 10.0000 cost 400.0000"},
		"idle, and it costs": {plant("fixed_cost = 7, cost_curve = [[0, 120], [80, 130]]"), "output 0.0000 marginal 120.0000 cost 7.0000"},
	} {
		u := solve(t, parse(t, c.text)).Periods[0].Units[0]
		got := fmt.Sprintf("output %.4f marginal %.4f cost %.4f", math.Abs(float64(u.Output)), u.MarginalCost, u.Cost)
		if got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAFixedCostLowersProfitByItselfAndMovesNothingElse(t *testing.T) {
	const fixed = 1234.5
	for seed := range 8 {
		s := newDraw(seed).scenario()
		for i := range s.Periods[0].Nodes {
			s.Periods[0].Nodes[i].ObservedLoss /= 10 // so that no distribution network is overloaded
		}
		without := solve(t, s).Periods[0]
		unit := &s.Periods[0].Units[0]
		unit.FixedCost = fixed
		with := solve(t, s).Periods[0]
		for i, n := range with.Nodes {
			if before := without.Nodes[i]; fmt.Sprint(n.Price, n.Consumption) != fmt.Sprint(before.Price, before.Consumption) {
				t.Errorf("seed %d: node %s moved", seed, n.Node)
			}
		}
		for f, c := range with.Companies {
			fall := without.Companies[f].Profit - c.Profit
			if f == unit.Company {
				fall -= fixed
			}
			if math.Abs(float64(fall)) > 1e-14*(fixed+math.Abs(float64(c.Cost))+math.Abs(float64(c.Profit))) {
				t.Errorf("seed %d: the profit of %s is off by %g", seed, c.Company, fall)
			}
		}
	}
}

// The two curves have the same area up to the output of 30, so only the best response tells them apart.
func TestTheCheckerFollowsTheCurve(t *testing.T) {
	result := solve(t, parse(t, plant("cost_curve = [[30, 10], [30, 60], [80, 60]]")))
	if check.Equilibrium(parse(t, plant("cost_curve = [[30, 10], [30, 35], [80, 60]]")), result) == nil {
		t.Error("a company that could gain on a cheaper curve passes")
	}
	if check.Equilibrium(parse(t, plant("fixed_cost = 1, cost_curve = [[30, 10], [30, 60], [80, 60]]")), result) == nil {
		t.Error("a result without the fixed cost passes")
	}
}

func TestKnownDemandLinesAreRecovered(t *testing.T) {
	// The mills' observations miss price = 120 − 2q by ±1 MW. Their variance is 101.
	result := solve(t, parse(t, monopoly+`periods = 2
		profile = {shift = [1, 2]}
		node = [{id = "T"}]
		group = [
		  {node = "T", id = "homes", demand_observations = [[20, 160, 1], [40, 120, 1], [70, 60, 1], [20, 70, 2], [60, 30, 2]]},
		  {node = "T", id = "mills", profile = "shift", demand_observations = [[40, 39], [40, 41], [80, 19], [80, 21]]},
		]`))
	var got []string
	describe := func(d *schemas.EquilibriumDemand) {
		got = append(got, fmt.Sprintf("%.6g %.6g %d %.6f %.6f", d.Alpha, d.Beta, d.Observations, d.RSquared, d.RMSE))
	}
	for _, p := range result.Periods {
		describe(p.Nodes[0].Demand)
		for _, g := range p.Nodes[0].Groups {
			describe(g.Demand)
		}
	}
	want := []string{
		"104 0.4 0 NaN NaN", "100 0.5 3 1.000000 0.000000", "120 2 4 0.990099 1.000000",
		"105 0.5 0 NaN NaN", "90 1 2 1.000000 0.000000", "120 1 4 0.990099 2.000000",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
