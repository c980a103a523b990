package nodal_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

var (
	inf      = math.Inf(1)
	dcModels = []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy}
)

// A sketch is a problem being drawn. Its buses count from 1.
type sketch struct{ *schemas.NodalProblem }

func loads(mw ...float64) sketch {
	s := sketch{&schemas.NodalProblem{Network: &schemas.Network{BaseMVA: 100}, Load: mw, ReactiveLoad: make([]float64, len(mw))}}
	for i := range mw {
		s.Network.Buses = append(s.Network.Buses, schemas.Bus{Number: i + 1})
	}
	return s
}

func (s sketch) line(from, to int, rating float64, changes ...func(*schemas.Branch)) sketch {
	b := schemas.Branch{Row: len(s.Network.Branches) + 1, From: from - 1, To: to - 1, Reactance: 0.1, Tap: 1, Rating: rating, MinAngle: -inf, MaxAngle: inf}
	for _, change := range changes {
		change(&b)
	}
	s.Network.Branches = append(s.Network.Branches, b)
	return s
}

func (s sketch) dcLine(from, to int, line schemas.DCLine) sketch {
	line.From, line.To = from-1, to-1
	s.Network.DCLines = append(s.Network.DCLines, line)
	return s
}

func (s sketch) offer(bus int, low, high, price, slope float64) sketch {
	s.Offers = append(s.Offers, schemas.Offer{Bus: bus - 1, Min: low, Max: high, Cost: schemas.Cost{Price: price, Slope: slope}})
	return s
}

func (s sketch) sells(bus int, mw, price float64) sketch { return s.offer(bus, 0, mw, price, 0) }
func (s sketch) buys(bus int, mw, price float64) sketch  { return s.offer(bus, -mw, 0, price, 0) }

func (s sketch) section(low, high schemas.Decimal, lines ...[2]int) sketch {
	limits, err := s.Network.Limit([]schemas.Section{{Name: "cut", Lines: lines, Min: low, Max: high}})
	if err != nil {
		panic(err)
	}
	s.Sections = append(s.Sections, limits...)
	return s
}

func triangle(rating13, rating23 float64) sketch {
	return loads(0, 0, 150).line(1, 2, inf).line(1, 3, rating13).line(2, 3, rating23)
}

// describe lists the outputs, the prices, and the shadow prices that are not zero.
func describe(o *schemas.NodalOutcome) string {
	var outputs, prices, shadows []schemas.Decimal
	for _, output := range o.Offers {
		outputs = append(outputs, schemas.Round(output, 3))
	}
	for _, bus := range o.Buses {
		prices = append(prices, schemas.Round(bus.Price, 3))
	}
	shadow := func(price float64) {
		if text := schemas.Round(price, 3); text != "0" {
			shadows = append(shadows, text)
		}
	}
	for _, line := range append(o.Branches, o.DCLines...) {
		shadow(line.ShadowPrice)
	}
	for _, section := range o.Sections {
		shadow(section.ShadowPrice)
	}
	return fmt.Sprint(outputs, prices, shadows)
}

// No branch here has resistance, so the lossy model must agree, by another solver.
func TestExamples(t *testing.T) {
	twoUnits := func(s sketch) sketch { return s.sells(1, 200, 10).sells(2, 200, 30) }
	for name, c := range map[string]struct {
		sketch
		want string
	}{
		"the triangle":               {twoUnits(triangle(80, inf)), "[90 60] [10 30 50] [60]"},
		"a price below all offers":   {triangle(inf, 20).sells(1, 200, 10).sells(3, 200, 100), "[60 90] [10 -80 100] [270]"},
		"one bus":                    {loads(50).sells(1, 30, 10).sells(1, 30, 20), "[30 20] [20] []"},
		"quadratic costs":            {loads(0, 90).line(1, 2, inf).offer(1, 0, 100, 10, 0.1).offer(2, 0, 100, 10, 0.2), "[60 30] [16 16] []"},
		"quadratic costs, congested": {loads(0, 90).line(1, 2, 40).offer(1, 0, 100, 10, 0.1).offer(2, 0, inf, 10, 0.2), "[40 50] [14 20] [6]"},
		"a minimum output":           {loads(50).sells(1, 100, 10).offer(1, 20, 100, 30, 0), "[30 20] [10] []"},
		"no upper bound":             {loads(0, 50).line(1, 2, 20).sells(1, inf, 10).offer(2, -inf, inf, 30, 0), "[20 30] [10 30] [20]"},
		"a negative load":            {loads(-20, 50).line(1, 2, inf).sells(2, 100, 10), "[30] [10 10] []"},
		"a bid sets the price":       {loads(0, 0).line(1, 2, 20).sells(1, 50, 10).buys(2, 50, 70), "[20 -20] [10 70] [60]"},
		"a section":                  {twoUnits(triangle(inf, inf)).section("", "100", [2]int{1, 2}, [2]int{1, 3}), "[100 50] [10 30 30] [20]"},
		"a section, reversed":        {twoUnits(triangle(inf, inf)).section("-80", "", [2]int{3, 1}), "[90 60] [10 30 50] [60]"},
		"a fixed section":            {twoUnits(loads(0, 100).line(1, 2, inf)).section("40", "40", [2]int{1, 2}), "[40 60] [10 30] [20]"},
		"two islands":                {twoUnits(loads(40, 50)), "[40 50] [10 30] []"},
		"an angle limit": {twoUnits(loads(0, 100).line(1, 2, inf, func(b *schemas.Branch) { b.MaxAngle = 0.03 * 180 / math.Pi })),
			"[30 70] [10 30] [20]"},
		"an angle limit on a capacitor": {twoUnits(loads(0, 100).line(1, 2, inf, func(b *schemas.Branch) { b.Reactance, b.MinAngle = -0.1, -0.03*180/math.Pi })),
			"[30 70] [10 30] [20]"},
		"a tap": {twoUnits(loads(0, 100).line(1, 2, 40).line(1, 2, inf, func(b *schemas.Branch) { b.Tap = 2 })), "[60 40] [10 30] [30]"},
		"a phase shifter": {twoUnits(loads(0, 100).line(1, 2, 40).line(1, 2, inf, func(b *schemas.Branch) { b.Shift = 0.01 * 180 / math.Pi })),
			"[70 30] [10 30] [40]"},
		"a full DC line": {twoUnits(loads(0, 100).dcLine(1, 2, schemas.DCLine{Max: 50, FixedLoss: 1, LossRate: 0.1})), "[50 56] [10 30] [17]"},
		"a DC line with a cost": {twoUnits(loads(0, 90).dcLine(1, 2, schemas.DCLine{Min: -inf, Max: inf, LossRate: 0.5, Cost: schemas.Cost{Price: 1}})),
			"[180 0] [10 22] []"},
		"a DC line in a section": {twoUnits(loads(0, 100).line(1, 2, inf).dcLine(2, 1, schemas.DCLine{Min: -50, Max: 50})).section("", "70", [2]int{1, 2}),
			"[70 30] [10 30] [20]"},
		"islands without supply or demand": {loads(10, 0, 0, 0, 0).line(2, 3, inf).sells(1, 20, 5).buys(2, 9, 40).buys(3, 9, 70).sells(4, 9, 8),
			"[10 0 0 0] [5 70 70 8 ] []"},
	} {
		for _, model := range dcModels {
			t.Run(name+"/"+string(model), func(t *testing.T) {
				if got := describe(solvedCold(t, model, c.NodalProblem)); got != c.want {
					t.Errorf("got %s, want %s", got, c.want)
				}
			})
		}
	}
}

func TestLoadThatEndsOnAStepHasThePriceOfTheNextMW(t *testing.T) {
	for want, s := range map[string]sketch{
		"[100 0] [30] []":     loads(100).sells(1, 100, 10).sells(1, 100, 30),
		"[50 0] [10 30] [20]": loads(0, 50).line(1, 2, 50).sells(1, 100, 10).sells(2, 100, 30),
		"[100] [10] []":       loads(100).sells(1, 100, 10), // there is no next MW
		"[10 30 0] [10] []":   loads(40).sells(1, 50, 10).sells(1, 150, 10).sells(1, 9, 20),
		"[0 0] [50 50] []":    loads(0, 0).line(1, 2, 9).sells(1, 10, 50).buys(2, 10, 40),
		"[20 -20] [60 60] []": loads(0, 0).line(1, 2, inf).sells(1, 20, 10).buys(2, 20, 60),
	} {
		if got := describe(solvedCold(t, schemas.NodalDC, s.NodalProblem)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLossesAreDrawnHalfAtEachEnd(t *testing.T) {
	// A flow of 100 loses 0.04 · 100² / 100 = 4 MW, and one MW more loses 0.04 at each end.
	p := loads(0, 98).line(1, 2, inf, func(b *schemas.Branch) { b.Resistance = 0.04 }).sells(1, 200, 24)
	o := solvedCold(t, schemas.NodalLossy, p.NodalProblem)
	bus, line := o.Buses[1], o.Branches[0]
	got := fmt.Sprintf("%.4f", []float64{o.Losses, line.Sent, line.Received, bus.Price, bus.Energy, bus.Loss, math.Abs(bus.Congestion)})
	if want := "[4.0000 102.0000 98.0000 26.0000 24.0000 2.0000 0.0000]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEachIslandHasItsOwnReference(t *testing.T) {
	p := loads(0, 50, 0, 50).line(1, 2, 20).line(3, 4, 20).sells(1, 99, 1).sells(2, 99, 2).sells(3, 99, 3).sells(4, 99, 4)
	p.Network.Buses[3].Reference = true
	for i, bus := range solvedCold(t, schemas.NodalDC, p.NodalProblem).Buses {
		if want := []float64{1, 1, 4, 4}[i]; math.Abs(bus.Energy-want) > 1e-9 {
			t.Errorf("bus %d has an energy part of %g, want %g", i+1, bus.Energy, want)
		}
	}
}

func TestProblemsWithNoSolution(t *testing.T) {
	resistive := func(b *schemas.Branch) { b.Resistance = 0.04 }
	for want, s := range map[string]sketch{
		"infeasible: the load is 150 MW, and the units can give 0 to 100 MW":                      triangle(inf, inf).sells(1, 100, 10),
		"infeasible: the load in the island of bus 2 is 5 MW, and the units can give 20 to 30 MW": loads(5, 5).sells(1, 9, 1).offer(2, 20, 30, 1, 1),
		"within the limits of line 2 (1-3)":                                                       triangle(80, inf).sells(1, 200, 10),
		"within the limits of section cut":                                                        triangle(inf, inf).sells(1, 200, 10).section("", "80", [2]int{1, 3}),
		"infeasible: the island of bus 2 has load, and no unit":                                   loads(5, 5).sells(1, 9, 1),
		"infeasible: the island of bus 1 has output that cannot stop":                             loads(0).offer(1, 5, 9, 1, 0),
		"infeasible: section cut needs a flow":                                                    loads(0, 0).line(1, 2, 9).section("1", "", [2]int{1, 2}),
		"infeasible: no flow on line 1 (1-2)":                                                     loads(0, 5).line(1, 2, 9, func(b *schemas.Branch) { b.MinAngle = 30 }).sells(1, 9, 1),
		"the reactances around bus 2 cancel":                                                      loads(0, 5).line(1, 2, 9).line(1, 2, 9, func(b *schemas.Branch) { b.Reactance = -0.1 }).sells(1, 9, 1),
		"unbounded":                                                                               loads(0, 0).line(1, 2, inf).sells(1, inf, 1).buys(2, inf, 2),
	} {
		for _, model := range dcModels {
			_, err := nodal.Solve(t.Context(), model, s.NodalProblem)
			if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, nodal.ErrInfeasible) != strings.HasPrefix(err.Error(), "infeasible") {
				t.Errorf("%s: got %v, want %s", model, err, want)
			}
		}
	}
	_, err := nodal.Solve(t.Context(), schemas.NodalLossy, loads(0, 98).line(1, 2, inf, resistive).sells(1, 100, 24).NodalProblem)
	if !errors.Is(err, nodal.ErrInfeasible) || !strings.Contains(err.Error(), "losses") {
		t.Errorf("with enough for the load but not for the losses, got %v", err)
	}
}

func TestMalformedProblemsAreRefused(t *testing.T) {
	valid := func() sketch { return triangle(inf, inf).sells(1, 200, 10) }
	badSection := valid().section("", "9", [2]int{1, 2})
	badSection.Sections[0].Branches[0].Index = 3
	for want, s := range map[string]sketch{
		"the problem needs a network": {&schemas.NodalProblem{}},
		"Load[0] needs":               loads(math.NaN()),
		"Offers[1] needs a bus":       valid().sells(4, 1, 1),
		"Offers[0] needs":             loads(1).offer(1, 0, 9, 1, -1),
		"Branches[3] needs":           valid().line(1, 2, 9, func(b *schemas.Branch) { b.Tap = 0 }),
		"DCLines[0] needs":            valid().dcLine(1, 2, schemas.DCLine{Min: 1}),
		"Generators[0] needs":         valid().energised(1, 0),
		"Sections[0] needs":           badSection,
	} {
		if _, err := nodal.Solve(t.Context(), schemas.NodalDC, s.NodalProblem); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSolveObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, model := range dcModels {
		if _, err := nodal.Solve(ctx, model, triangle(inf, inf).sells(1, 200, 10).NodalProblem); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", model, err)
		}
	}
}
