package check_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

// congestedTriangle is the triangle of equal lines, with 150 MW of load at bus 3,
// and 80 MW at most on the line from bus 1. Bus 4 hangs on a DC line.
func congestedTriangle() (*schemas.NodalProblem, *schemas.NodalOutcome) {
	inf := math.Inf(1)
	line := func(row, from, to int, rating float64) schemas.Branch {
		return schemas.Branch{Row: row, From: from, To: to, Reactance: 0.1, Resistance: 0.01, Tap: 1, Rating: rating, MinAngle: -inf, MaxAngle: inf}
	}
	bus := func(price, energy, radians float64) schemas.BusOutcome {
		return schemas.BusOutcome{Price: price, Energy: energy, Congestion: price - energy, Angle: radians * 180 / math.Pi}
	}
	problem := &schemas.NodalProblem{
		Network: &schemas.Network{
			BaseMVA: 100, Buses: []schemas.Bus{{Number: 1}, {Number: 2}, {Number: 3}, {Number: 4}},
			Branches: []schemas.Branch{line(1, 0, 1, inf), line(2, 0, 2, 80), line(3, 1, 2, inf)},
			DCLines:  []schemas.DCLine{{Row: 1, From: 0, To: 3, Max: 50, LossRate: 0.5}},
		},
		Sections: []schemas.SectionLimit{{Name: "cut", Branches: []schemas.SectionLine{{Index: 2, Reversed: true}}, Min: -99, Max: inf}},
		Load:     []float64{0, 0, 150, 5},
		Offers:   []schemas.Offer{{Bus: 0, Max: 200, Cost: schemas.Cost{Price: 10}}, {Bus: 1, Max: 200, Cost: schemas.Cost{Price: 30}}},
	}
	return problem, &schemas.NodalOutcome{
		Cost: 2800, Losses: 5, Offers: []float64{100, 60},
		Buses:    []schemas.BusOutcome{bus(10, 10, 0), bus(30, 10, -0.01), bus(50, 10, -0.08), bus(20, 20, 0)},
		Branches: []schemas.LineOutcome{{Sent: 10, Received: 10}, {Sent: 80, Received: 80, ShadowPrice: 60}, {Sent: 70, Received: 70}},
		DCLines:  []schemas.LineOutcome{{Sent: 10, Received: 5}},
		Sections: []schemas.SectionOutcome{{Flow: -70}},
	}
}

func TestNodalCatchesEachFault(t *testing.T) {
	problem, outcome := congestedTriangle()
	if err := check.Nodal(schemas.NodalDC, problem, outcome); err != nil {
		t.Fatal(err)
	}
	if err := check.Nodal(schemas.NodalLossy, problem, outcome); err == nil {
		t.Error("flows without losses pass in the lossy model")
	}
	type (
		p = *schemas.NodalProblem
		o = *schemas.NodalOutcome
	)
	for want, spoil := range map[string]func(p, o){
		"shape":                        func(_ p, o o) { o.Offers = nil },
		"bus 2 is out of balance":      func(_ p, o o) { o.Offers[1] += 0.01 },
		"bus 1 is out of balance":      func(_ p, o o) { o.Offers[0] = math.NaN() },
		"parts of the price at bus 3":  func(_ p, o o) { o.Buses[2].Congestion++ },
		"priced as two islands":        func(_ p, o o) { o.Buses[2].Energy, o.Buses[2].Congestion = 50, 0 },
		"an output at bus 1":           func(p p, _ o) { p.Offers[0].Max = 99 },
		"an output at bus 2":           func(p p, _ o) { p.Offers[1].Price = 29.99 },
		"but its lines carry -70":      func(_ p, o o) { o.Sections[0].Flow = 70 },
		"section cut is at -70 MW, ou": func(p p, _ o) { p.Sections[0].Min = -60 },
		"section cut is at -70 MW wit": func(_ p, o o) { o.Sections[0].ShadowPrice = 1 },
		"against its losses":           func(p p, _ o) { p.Network.DCLines[0].FixedLoss = 1 },
		"DC line 1 is at 10 MW within": func(_ p, o o) { o.Buses[3].Price, o.Buses[3].Energy = 21, 21 },
		"the cost is 2801":             func(_ p, o o) { o.Cost++ },
		"the losses 0 MW":              func(_ p, o o) { o.Losses = 0 },
		"but its angles give":          func(p p, _ o) { p.Network.Branches[0].Shift = 0.01 },
		"line 2 (1-3) is at 80":        func(p p, _ o) { p.Network.Branches[1].Rating = 81 },
		"line 3 (2-3) is at 70":        func(p p, _ o) { p.Network.Branches[2].MaxAngle = 4 },
		"the price at bus 1":           func(_ p, o o) { o.Branches[1].ShadowPrice = 60.01 },
	} {
		problem, outcome := congestedTriangle()
		spoil(problem, outcome)
		if err := check.Nodal(schemas.NodalDC, problem, outcome); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
