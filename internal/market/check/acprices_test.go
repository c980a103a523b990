package check_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// ratedLine joins two buses with these prices by a reactance of 0.1, at an angle δ of two degrees.
// The voltages are fixed at 1 and cos δ, so no reactive power arrives, and only the sending end
// is at the rating. A further MVA there carries cos δ MW, which gives the shadow price.
func ratedLine(sender, receiver float64) (*schemas.NodalProblem, *schemas.NodalOutcome) {
	sin, cos := math.Sincos(2 * math.Pi / 180)
	rating := 1000 * sin
	flow := rating * cos
	reactive := rating * sin
	problem := &schemas.NodalProblem{
		Network: &schemas.Network{
			BaseMVA:    100,
			Buses:      []schemas.Bus{{Number: 1, MinVoltage: 1, MaxVoltage: 1}, {Number: 2, MinVoltage: cos, MaxVoltage: cos}},
			Branches:   []schemas.Branch{{Row: 1, To: 1, Reactance: 0.1, Tap: 1, Rating: rating, MinAngle: -30, MaxAngle: 30}},
			Generators: []schemas.Generator{{Bus: 0, MaxReactive: 10}},
		},
		Load:         []float64{0, 100},
		ReactiveLoad: []float64{0, 0},
		Offers: []schemas.Offer{
			{Bus: 0, Max: 200, Cost: schemas.Cost{Price: sender}},
			{Bus: 1, Max: 200, Cost: schemas.Cost{Price: receiver}},
		},
	}
	return problem, &schemas.NodalOutcome{
		Cost:       sender*flow + receiver*(100-flow),
		Offers:     []float64{flow, 100 - flow},
		Generators: []float64{reactive},
		Buses: []schemas.BusOutcome{
			{Price: sender, Energy: sender, Voltage: 1},
			{Price: receiver, Energy: sender, Congestion: receiver - sender, Voltage: cos, Angle: -2},
		},
		Branches: []schemas.LineOutcome{{Sent: flow, Received: flow, ReactiveSent: reactive, ShadowPrice: (receiver - sender) * cos}},
	}
}

// The tolerance is 0.001, plus a millionth of the largest price or shadow price at a line.
func TestACPriceToleranceFollowsTheLargestTerm(t *testing.T) {
	for name, c := range map[string]struct{ sender, receiver, tolerance float64 }{
		"ordinary prices":                      {10, 30, 0.001},
		"large prices, a small shadow price":   {1e6, 1e6 + 20, 1},
		"a shadow price above both prices":     {-1e6, 1e6, 2},
		"a shadow price that cancels a price":  {-1e6, 0, 1},
		"a large price at the receiver's only": {0, 1e6, 1},
	} {
		t.Run(name, func(t *testing.T) {
			checkOffBy := func(share float64) error {
				problem, outcome := ratedLine(c.sender, c.receiver)
				outcome.Branches[0].ShadowPrice += share * c.tolerance
				return check.Nodal(schemas.NodalAC, problem, outcome)
			}
			for _, share := range []float64{-0.9, 0, 0.9} {
				if err := checkOffBy(share); err != nil {
					t.Errorf("off by %g of the tolerance: %v", share, err)
				}
			}
			for _, share := range []float64{-1.1, 1.1} {
				err := checkOffBy(share)
				if err == nil || !strings.Contains(err.Error(), "the prices at bus 1") {
					t.Errorf("off by %g of the tolerance: got %v, want the prices refused", share, err)
				}
			}
		})
	}
}
