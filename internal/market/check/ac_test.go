package check_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// angleLimitedLine joins a cheap bus to a dear one by a reactance of 0.1. At the optimum
// both voltages are at their highest, and the line is at its limit of two degrees.
func angleLimitedLine() (*schemas.NodalProblem, *schemas.NodalOutcome) {
	sin, cos := math.Sincos(2 * math.Pi / 180)
	flow, reactive := 1210*sin, 1210*(1-cos)
	problem := &schemas.NodalProblem{
		Network: &schemas.Network{
			BaseMVA:    100,
			Buses:      []schemas.Bus{{Number: 1, MinVoltage: 0.9, MaxVoltage: 1.1}, {Number: 2, MinVoltage: 0.9, MaxVoltage: 1.1}},
			Branches:   []schemas.Branch{{Row: 1, To: 1, Reactance: 0.1, Tap: 1, Rating: 100, MinAngle: -2, MaxAngle: 2}},
			Generators: []schemas.Generator{{Bus: 0, MaxReactive: 10}, {Bus: 1, MaxReactive: 10}},
		},
		Load: []float64{0, 100}, ReactiveLoad: []float64{0, 5},
		Offers: []schemas.Offer{{Bus: 0, Max: 200, Cost: schemas.Cost{Price: 10}}, {Bus: 1, Max: 200, Cost: schemas.Cost{Price: 30}}},
	}
	return problem, &schemas.NodalOutcome{
		Cost: 3000 - 20*flow, Offers: []float64{flow, 100 - flow}, Generators: []float64{reactive, reactive + 5},
		Buses: []schemas.BusOutcome{{Price: 10, Energy: 10, Voltage: 1.1}, {Price: 30, Energy: 10, Congestion: 20, Voltage: 1.1, Angle: -2}},
		Branches: []schemas.LineOutcome{
			{Sent: flow, Received: flow, ReactiveSent: reactive, ReactiveReceived: -reactive, ShadowPrice: 20 * 1.21 * cos},
		},
	}
}

func TestACCatchesEachFault(t *testing.T) {
	problem, outcome := angleLimitedLine()
	if err := check.Nodal(schemas.NodalAC, problem, outcome); err != nil {
		t.Fatal(err)
	}
	type (
		p = *schemas.NodalProblem
		o = *schemas.NodalOutcome
	)
	for _, fault := range []struct {
		want  string
		spoil func(p, o)
	}{
		{"lacks the generators", func(_ p, o o) { o.Generators = nil }},
		{"bus 2 has a voltage of 1.1, outside", func(p p, _ o) { p.Network.Buses[1].MaxVoltage = 1.09 }},
		{"but its voltages give", func(_ p, o o) { o.Buses[1].Voltage -= 1e-5 }},
		{"but its voltages give", func(_ p, o o) { o.Buses[1].Angle = math.NaN() }},
		{"but its voltages give", func(p p, _ o) { p.Network.Branches[0].Charging = 0.001 }},
		{"but its voltages give", func(p p, _ o) { p.Network.Branches[0].Tap = 1.001 }},
		{"above its rating of 42", func(p p, _ o) { p.Network.Branches[0].Rating = 42 }},
		{"spans 2 degrees, outside", func(p p, _ o) { p.Network.Branches[0].MaxAngle = 1.99 }},
		{"which none of its limits explains", func(p p, _ o) { p.Network.Branches[0].MaxAngle = 2.01 }},
		{"bus 1 is out of balance by 0.12", func(p p, _ o) { p.Network.Buses[0].Susceptance = 0.1 }},
		{"bus 2 is out of balance by 0.57", func(p p, _ o) { p.Offers[1].ReactivePerMW = 0.01 }},
		{"a generator at bus 2", func(p p, _ o) { p.Network.Generators[1].MaxReactive = 5 }},
		{"a generator at bus 1", func(_ p, o o) { o.Buses[0].ReactivePrice = 0.01 }},
		{"the prices at bus 1", func(_ p, o o) { o.Branches[0].ShadowPrice += 0.01 }},
		{"the prices at bus 2", func(p p, _ o) { p.Network.Buses[1].MaxVoltage = 1.11 }},
	} {
		problem, outcome := angleLimitedLine()
		fault.spoil(problem, outcome)
		if err := check.Nodal(schemas.NodalAC, problem, outcome); err == nil || !strings.Contains(err.Error(), fault.want) {
			t.Errorf("got %v, want %s", err, fault.want)
		}
	}
}
