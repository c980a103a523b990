package equilibrium_test

import (
	"math"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// asNodal returns the welfare problem of a market whose limits are the same both ways.
func asNodal(p *schemas.ScenarioPeriod) *schemas.NodalProblem {
	const baseMVA = 100
	n := len(p.Nodes)
	problem := &schemas.NodalProblem{Network: &schemas.Network{BaseMVA: baseMVA}, Load: make([]float64, n), ReactiveLoad: make([]float64, n)}
	for i, node := range p.Nodes {
		problem.Network.Buses = append(problem.Network.Buses, schemas.Bus{Number: i + 1, Reference: i == 0})
		if d := node.Demand; d != nil {
			problem.Offers = append(problem.Offers, schemas.Offer{Bus: i, Min: -10 * d.Intercept / d.Slope, Cost: schemas.Cost{Price: d.Intercept, Slope: d.Slope}})
		}
	}
	for k, l := range p.Interfaces {
		problem.Network.Branches = append(problem.Network.Branches, schemas.Branch{
			Row: k + 1, From: l.From, To: l.To, Reactance: l.Reactance * baseMVA / (l.Voltage * l.Voltage), Tap: 1,
			Rating: l.LimitForward, MinAngle: math.Inf(-1), MaxAngle: math.Inf(1),
		})
	}
	for _, u := range p.Units {
		problem.Offers = append(problem.Offers, schemas.Offer{Bus: u.Node, Min: u.Min, Max: u.Max, Cost: schemas.Cost{Price: u.MarginalCost, Slope: u.CostSlope}})
	}
	return problem
}

func TestBertrandEqualsNodalPrices(t *testing.T) {
	var worst float64
	count, congested := 100, 0
	if testing.Short() {
		count = 10
	}
	for seed := range count {
		s := largeHour(uint64(seed), 4+seed%20, 3)
		s.Strategy = schemas.Bertrand
		p := &s.Periods[0]
		p.TransmissionTariff = 0
		p.ReserveUp = schemas.Reserve{}
		p.ReserveDown = schemas.Reserve{}
		for i, n := range p.Nodes {
			p.Nodes[i] = schemas.ScenarioNode{ID: n.ID, Demand: n.Demand}
		}
		for k := range p.Interfaces {
			p.Interfaces[k].Resistance = 0
		}
		want, err := nodal.Solve(t.Context(), schemas.NodalDC, asNodal(p))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i, n := range solve(t, s).Periods[0].Nodes {
			gap := math.Abs(float64(n.Price) - want.Buses[i].Price)
			worst = max(worst, gap)
			if !(gap < 1e-4) {
				t.Errorf("seed %d, node %s: price %v, and %v in the dc model", seed, n.Node, n.Price, want.Buses[i].Price)
			}
			if math.Abs(float64(n.Wheeling)) > 0.01 {
				congested++
			}
		}
	}
	t.Logf("largest difference %.2g; %d nodes with a wheeling fee", worst, congested)
	if congested == 0 {
		t.Error("no market was congested")
	}
}
