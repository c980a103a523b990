package check_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

const twoRegions = `
trader = true
transmission_tariff = 2
reserve_up = 150
reserve_up_price = 3
reserve_down = 20
node = [
  { id = "N", demand_intercept = 100, demand_slope = 0.5, observed_consumption = 100, observed_loss = 5 },
  { id = "S", demand_intercept = 150, demand_slope = 0.4, distribution_tariff = 3 },
]
interface = [{ from = "N", to = "S", voltage_kv = 220, resistance = 5, reactance = 30, limit_forward = 40 }]
unit = [
  { company = "A", node = "N", marginal_cost = 10, cost_slope = 0.05, max_mw = 300, max_reserve_up = 50 },
  { company = "B", node = "S", marginal_cost = 40, max_mw = 200 },
]`

func solvedRegions(t *testing.T) (*schemas.Scenario, *schemas.Equilibrium) {
	t.Helper()
	s, err := scenario.Parse("test", []byte(twoRegions), nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := equilibrium.Solve(t.Context(), s)
	if err == nil {
		err = check.Equilibrium(s, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s, result
}

func TestEquilibriumFindsEachWrongFigure(t *testing.T) {
	s, result := solvedRegions(t)
	p := &result.Periods[0]
	n := &p.Nodes[0]
	l := &p.Interfaces[0]
	c := &p.Companies[0]
	u := &p.Units[0]
	for i, figure := range []*schemas.Figure{
		&p.HHI, &p.ReserveUp.Multiplier, &p.ReserveDown.Multiplier,
		&n.Price, &n.Energy, &n.Wheeling, &n.Markup, &n.TransmissionTariff, &n.TransmissionLossTariff, &n.DistributionTariff,
		&n.DistributionLossTariff, &n.SupplyTariff, &n.LossPrice, &n.Consumption, &n.Generation, &n.TraderSales, &n.DistributionLoss, &n.Angle,
		&l.Flow, &l.Loss, &l.ShadowPrice, &u.Output, &u.ReserveUp, &u.ReserveDown,
		&c.Generation, &c.Sales, &c.LossSales, &c.Revenue, &c.Cost, &c.Profit, &c.Share, &c.NodeSales[1],
	} {
		right := *figure
		for _, *figure = range []schemas.Figure{right + 0.1, schemas.Figure(math.NaN())} {
			if check.Equilibrium(s, result) == nil {
				t.Errorf("figure %d passed as %v, in place of %v", i, *figure, right)
			}
		}
		*figure = right
	}
}

// A result that is sound in all else must fail if the companies would not choose it.
func TestEquilibriumFindsDeviations(t *testing.T) {
	for name, change := range map[string]func(*schemas.Scenario){
		"price-takers":   func(s *schemas.Scenario) { s.Strategy = schemas.Bertrand },
		"a larger share": func(s *schemas.Scenario) { s.Periods[0].Companies[0].DayAheadShare = 0.02 },
		"more capacity":  func(s *schemas.Scenario) { s.Periods[0].Units[1].Max++ },
	} {
		s, result := solvedRegions(t)
		change(s)
		result.Conduct = s.Conduct
		if err := check.Equilibrium(s, result); err == nil || !strings.Contains(err.Error(), "by deviating") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
