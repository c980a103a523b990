package equilibrium_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/schemas"
)

func parse(t *testing.T, text string) *schemas.Scenario {
	t.Helper()
	s, err := scenario.Parse("test", []byte(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solve(t *testing.T, s *schemas.Scenario) *schemas.Equilibrium {
	t.Helper()
	result, err := equilibrium.Solve(t.Context(), s)
	if err == nil {
		err = verify(s, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result
}

type (
	period  = schemas.EquilibriumPeriod
	figures = []schemas.Figure
)

const (
	town     = `node = [{id = "T", demand_intercept = 100, demand_slope = 1}]` + "\n"
	monopoly = `unit = [{company = "A", node = "T", marginal_cost = 10, max_mw = 500}]` + "\n"
	bertrand = `strategy = "bertrand"` + "\n"
)

func priceAndProfit(p period) figures { return figures{p.Nodes[0].Price, p.Companies[0].Profit} }

// Each of these has a closed form, given beside it.
var closedForms = []struct {
	name, text string
	got        func(period) figures
	want       []float64
}{
	{"monopoly", town + monopoly, // (100 + 10)/2
		func(p period) figures {
			c := p.Companies[0]
			return figures{p.Nodes[0].Price, c.Profit, c.Markup, c.Lerner, p.HHI}
		},
		[]float64{55, 2025, 45, 45. / 55, 10000}},
	{"split", "split = 4\n" + town + monopoly, // (100 + 4·10)/5
		func(p period) figures { return append(priceAndProfit(p), p.HHI) }, []float64{28, 18 * 72, 2500}},
	{"day-ahead share", "day_ahead_share = 0.5\n" + town + monopoly, priceAndProfit, []float64{40, 30 * 60}}, // 100 − 1.5q = 10
	{"tariffs", "transmission_tariff = 4\ndistribution_tariff = 5\nsupply_tariff = 1\n" + town + monopoly, priceAndProfit, []float64{60, 1600}},
	{"rising cost", bertrand + town + `unit = [{company = "A", node = "T", marginal_cost = 10, cost_slope = 2, max_mw = 500}]`,
		priceAndProfit, []float64{70, 900}}, // 100 − q = 10 + 2q
	{"a tie", bertrand + town + `unit = [{company = "A", node = "T", marginal_cost = 10, max_mw = 500}, {company = "B", node = "T", marginal_cost = 10, max_mw = 500}]`,
		func(p period) figures { return figures{p.Nodes[0].Price, p.Units[0].Output, p.Units[1].Output} }, []float64{10, 45, 45}},
	{"minimum output", town + `unit = [{company = "A", node = "T", marginal_cost = 10, min_mw = 120, max_mw = 500}]`, priceAndProfit, []float64{-20, -3600}},
	{"night stop", "night_hours = [1]\n" + town + `unit = [{company = "A", node = "T", marginal_cost = 10, min_mw = 120, max_mw = 500, night_stop = true}]`,
		priceAndProfit, []float64{55, 2025}},
	{"reserve up", bertrand + "reserve_up = 430\nreserve_up_price = 3\n" + town + monopoly, // 70 MW are left
		func(p period) figures { return append(priceAndProfit(p), p.ReserveUp.Multiplier) }, []float64{30, 20*70 + 3*430, 20 - 3}},
	{"reserve down", "reserve_down = 60\nreserve_down_price = 2\n" + town + monopoly, // marginal revenue is −20
		func(p period) figures { return append(priceAndProfit(p), p.ReserveDown.Multiplier) }, []float64{40, 30*60 + 2*60, 30 - 2}},
	{"distribution loss", bertrand + monopoly + // at 80 MW it loses 8, which adds 10·8/80 to the price
		`node = [{id = "T", demand_intercept = 91, demand_slope = 1, observed_consumption = 80, observed_loss = 8}]`,
		func(p period) figures {
			n := p.Nodes[0]
			return figures{n.Price, n.DistributionLoss, n.DistributionLossTariff, n.LossPrice, p.Companies[0].LossSales}
		}, []float64{11, 8, 1, 10, 8}},
	// The loss is 0.002·flow², so 100 MW lose 20 and deliver 90. The far end's value is
	// 10·1.2/0.8 = 15, losses cost the mean of 10 and 15, and the tariff is 12.5·20/90.
	{"transmission loss", bertrand + monopoly + fmt.Sprintf(`node = [{id = "T"}, {id = "F", demand_intercept = %v, demand_slope = 1}]
		interface = [{from = "T", to = "F", voltage_kv = 100, resistance = 10, reactance = 10}]`, 90+15+250./90),
		func(p period) figures {
			n, l := p.Nodes[1], p.Interfaces[0]
			return figures{l.Flow, l.Loss, n.Consumption, n.Wheeling, n.LossPrice, n.TransmissionLossTariff}
		}, []float64{100, 20, 90, 5, 12.5, 250. / 90}},
	{"trader", "trader = true\n" + monopoly + // it sells 45 − 10 at each node, and T consumes 55
		`node = [{id = "T", demand_intercept = 100, demand_slope = 1}, {id = "F", demand_intercept = 60, demand_slope = 1}]
		interface = [{from = "T", to = "F", voltage_kv = 100, reactance = 10}]`,
		func(p period) figures { return figures{p.Nodes[0].Price, p.Nodes[1].Price, p.Nodes[0].TraderSales} }, []float64{45, 45, 20}},
	{"islands", `node = [{id = "T", demand_intercept = 100, demand_slope = 1}, {id = "I", demand_intercept = 60, demand_slope = 1}, {id = "Dark", demand_intercept = 9, demand_slope = 1}]
		unit = [{company = "A", node = "T", marginal_cost = 10, max_mw = 500}, {company = "A", node = "I", marginal_cost = 40, max_mw = 500}]`,
		func(p period) figures { return figures{p.Nodes[0].Price, p.Nodes[1].Price, p.Nodes[2].Price} }, []float64{55, 50, math.NaN()}},
	{"groups", bertrand + monopoly + `node = [{id = "T"}]
		group = [{node = "T", id = "a", demand_intercept = 100, demand_slope = 1}, {node = "T", id = "b", demand_intercept = 50, demand_slope = 0.5}]`,
		func(p period) figures { g := p.Nodes[0].Groups; return figures{g[0].Consumption, g[1].Consumption} }, []float64{90, 80}},
}

func TestClosedForms(t *testing.T) {
	for _, c := range closedForms {
		t.Run(c.name, func(t *testing.T) {
			got := c.got(solve(t, parse(t, c.text)).Periods[0])
			if !slices.EqualFunc(got, c.want, func(a schemas.Figure, b float64) bool {
				return math.Abs(float64(a)-b) < 1e-6 || math.IsNaN(float64(a)) && math.IsNaN(b)
			}) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

func TestNoEquilibrium(t *testing.T) {
	for text, want := range map[string]string{
		`node = [{id = "T", demand_intercept = 100, demand_slope = 1}, {id = "Far"}]
		interface = [{from = "Far", to = "T", voltage_kv = 100, reactance = 10, limit_forward = 10}]
		unit = [{company = "A", node = "Far", marginal_cost = 10, min_mw = 50, max_mw = 500}]`: "no convergence: the residual is ",
		monopoly + `node = [{id = "T", demand_intercept = 1000, demand_slope = 1, observed_consumption = 8, observed_loss = 2}]`: "node T would consume more than the 12.375 MW",
		// Far's unit runs until a further MW costs T three, which loses 4,500 MW at a price of
		// 12.5. No tariff gets more than 175² of that from T's consumers.
		bertrand + `node = [{id = "T", demand_intercept = 400, demand_slope = 1}, {id = "Far"}]
		interface = [{from = "Far", to = "T", voltage_kv = 100, resistance = 10, reactance = 10}]
		unit = [{company = "A", node = "Far", marginal_cost = -25, max_mw = 9000}, {company = "A", node = "T", marginal_cost = 50, max_mw = 9000}]`: "losses cost more than consumers would pay",
	} {
		if _, err := equilibrium.Solve(t.Context(), parse(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestInvalidOrCancelled(t *testing.T) {
	s := parse(t, town+monopoly)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := equilibrium.Solve(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	s.Periods[0].Units[0].Node = 1
	if _, err := equilibrium.Solve(t.Context(), s); !errors.Is(err, equilibrium.ErrInvalid) {
		t.Errorf("a node out of range: got %v", err)
	}
}

func TestNationalDay(t *testing.T) {
	s := nationalDay(t)
	if testing.Short() {
		s.Periods = []schemas.ScenarioPeriod{s.Periods[3], s.Periods[18]}
	}
	for _, s.Conduct = range conducts {
		result := solve(t, s)
		var congested, upBinds, downBinds bool
		for _, p := range result.Periods {
			congested = congested || slices.ContainsFunc(p.Interfaces, func(l schemas.EquilibriumInterface) bool { return l.ShadowPrice != 0 })
			upBinds = upBinds || p.ReserveUp.Price+p.ReserveUp.Multiplier > 0.01
			downBinds = downBinds || p.ReserveDown.Price+p.ReserveDown.Multiplier > 0.01
		}
		if !congested || !upBinds || !downBinds {
			t.Errorf("%s: congested %t, reserve up binds %t, down %t", conductName(s.Conduct), congested, upBinds, downBinds)
		}
	}
}

func TestSameBytes(t *testing.T) {
	s := largeHour(1, 20, 5)
	s.Strategy = schemas.Bertrand
	first, _ := json.Marshal(solve(t, s))
	if second, _ := json.Marshal(solve(t, s)); len(first) == 0 || string(first) != string(second) {
		t.Error("two runs differ")
	}
}

func TestThreeHundredNodes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	s := largeHour(1, 300, 20)
	s.Conduct = conducts[1]
	solve(t, s)
}

// priceGap returns the largest difference of a price between two results.
func priceGap(a, b *schemas.Equilibrium) (gap float64) {
	for i, p := range a.Periods {
		for j, n := range p.Nodes {
			gap = max(gap, math.Abs(float64(n.Price-b.Periods[i].Nodes[j].Price)))
		}
	}
	return gap
}

func TestSplitApproachesBertrand(t *testing.T) {
	s := nationalDay(t)
	s.Periods, s.Strategy = s.Periods[18:19], schemas.Bertrand
	competitive, last := solve(t, s), math.Inf(1)
	s.Strategy = schemas.Cournot
	for _, s.Split = range []int{1, 2, 10, 100, 1000, 10000} {
		gap := priceGap(solve(t, s), competitive)
		t.Logf("split %d: %.4f", s.Split, gap)
		if gap >= last {
			t.Errorf("split %d: prices are %v from Bertrand's, after %v", s.Split, gap, last)
		}
		last = gap
	}
	if last > 0.01 {
		t.Errorf("prices stay %v from Bertrand's", last)
	}
}

// The solver never lists the parts of a split company. Listing them must change nothing.
func TestSplitEqualsSeparateCompanies(t *testing.T) {
	const parts = 3
	s := largeHour(2, 12, 3)
	s.Conduct = schemas.Conduct{Strategy: schemas.Cournot, Split: parts}
	implied := solve(t, s)

	p := &s.Periods[0]
	companies, units := len(p.Companies), p.Units
	p.Companies = slices.Repeat(p.Companies, parts)
	p.Units = nil
	s.Split = 1
	for part := range parts {
		for _, u := range units {
			u.Company += part * companies
			u.Min /= parts
			u.Max /= parts
			u.MaxReserveUp /= parts
			u.MaxReserveDown /= parts
			u.CostSlope *= parts
			p.Units = append(p.Units, u)
		}
	}
	if gap := priceGap(solve(t, s), implied); !(gap < 1e-6) {
		t.Errorf("prices differ by %v", gap)
	}
}
