package nodal_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// energised lets every voltage stray by 10%, and gives some buses a generator of so many MVAr.
func (s sketch) energised(mvar float64, buses ...int) sketch {
	network := *s.Network
	network.Buses, s.Network = slices.Clone(network.Buses), &network
	for i := range network.Buses {
		network.Buses[i].MinVoltage, network.Buses[i].MaxVoltage = 0.9, 1.1
	}
	for _, bus := range buses {
		network.Generators = append(network.Generators, schemas.Generator{Bus: bus - 1, MinReactive: -mvar, MaxReactive: mvar})
	}
	return s
}

func resistive(b *schemas.Branch) { b.Resistance = 0.02 }

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-4) {
		t.Errorf("%s is %.6f, want %.6f", what, got, want)
	}
}

// With a load p at unity power factor, the square w of its voltage solves
// w² − (v² − 2rp)·w + |z|²p² = 0, and the line loses r·p²/w.
func TestACOnOneLineMatchesTheClosedForm(t *testing.T) {
	loss := func(p float64) float64 {
		b := 1.1*1.1 - 2*0.02*p
		return 0.02 * p * p / ((b + math.Sqrt(b*b-4*(0.02*0.02+0.1*0.1)*p*p)) / 2)
	}
	o := solvedCold(t, schemas.NodalAC, loads(0, 100).line(1, 2, inf, resistive).sells(1, 200, 10).energised(100, 1).NodalProblem)
	marginalLoss := (loss(1+1e-6) - loss(1-1e-6)) / 2e-6
	expectNear(t, "the sender's voltage", o.Buses[0].Voltage, 1.1)
	expectNear(t, "the loss", o.Losses, 100*loss(1))
	expectNear(t, "the energy part", o.Buses[1].Energy, 10)
	expectNear(t, "the loss part", o.Buses[1].Loss, 10*marginalLoss)
	expectNear(t, "the congestion part", o.Buses[1].Congestion, 0)
}

func TestACLimitsSeparatePrices(t *testing.T) {
	pair := func(rating float64, changes ...func(*schemas.Branch)) sketch {
		return loads(0, 100).line(1, 2, rating, changes...).sells(1, 200, 10).sells(2, 200, 30).energised(100, 1, 2)
	}
	const degree = math.Pi / 180
	half := math.Asin(60.0 / 2 / 1210) // of the angle at which the line carries 60 MVA, with both voltages at 1.1
	for name, c := range map[string]struct {
		sketch
		flow, shadowPrice float64
	}{
		"rating":           {pair(60), 60 * math.Cos(half), 20 * math.Cos(2*half) / math.Cos(half)},
		"angle":            {pair(inf, func(b *schemas.Branch) { b.MaxAngle = 2 }), 1210 * math.Sin(2*degree), 20 * 1.21 * math.Cos(2*degree)},
		"section":          {pair(inf).section("", "40", [2]int{1, 2}), 40, 20},
		"reversed section": {pair(inf).section("-40", "", [2]int{2, 1}), 40, 20},
		"DC line":          {loads(0, 100).dcLine(1, 2, schemas.DCLine{Max: 50, FixedLoss: 1, LossRate: 0.1}).sells(1, 200, 10).sells(2, 200, 30).energised(0), 50, 17},
	} {
		t.Run(name, func(t *testing.T) {
			o := solvedCold(t, schemas.NodalAC, c.NodalProblem)
			line := slices.Concat(o.Branches, o.DCLines)[0]
			for _, section := range o.Sections {
				line.ShadowPrice += section.ShadowPrice
			}
			expectNear(t, "the flow", line.Sent, c.flow)
			expectNear(t, "the shadow price", line.ShadowPrice, c.shadowPrice)
			expectNear(t, "the sender's price", o.Buses[0].Price, 10)
			expectNear(t, "the receiver's price", o.Buses[1].Price, 30)
			expectNear(t, "the loss part", o.Buses[1].Loss, 0)
		})
	}
}

func TestACCurtailsLoadThatLacksReactivePower(t *testing.T) {
	s := loads(0).sells(1, 200, 10).buys(1, 100, 4000).energised(20, 1)
	s.Offers[1].ReactivePerMW = 0.5
	o := solvedCold(t, schemas.NodalAC, s.NodalProblem)
	expectNear(t, "the load", -o.Offers[1], 40)
	expectNear(t, "the price", o.Buses[0].Price, 10)
	expectNear(t, "the reactive price", o.Buses[0].ReactivePrice, (4000-10)/0.5)
}

func TestACSharesTiesAtABusProRata(t *testing.T) {
	o := solvedCold(t, schemas.NodalAC, loads(200).sells(1, 100, 30).sells(1, 300, 30).energised(0).NodalProblem)
	expectNear(t, "the smaller offer", o.Offers[0], 50)
	expectNear(t, "the larger offer", o.Offers[1], 150)
}

func TestACNamesTheWorstViolation(t *testing.T) {
	pair := func(rating float64, changes ...func(*schemas.Branch)) sketch {
		return loads(0, 100).line(1, 2, rating, changes...).sells(1, 200, 10).energised(100, 1, 2)
	}
	reactiveLoad := loads(10).sells(1, 20, 10).energised(5, 1)
	reactiveLoad.ReactiveLoad[0] = 8
	for want, s := range map[string]sketch{
		"bus 1 lacks 30 MW":                         loads(100).sells(1, 70, 10).energised(0),
		"bus 1 has a surplus of 20 MW":              loads(100).offer(1, 120, 150, 10, 0).energised(0),
		"bus 1 lacks 3 MVAr":                        reactiveLoad,
		"line 1 (1-2) is 2.741 degrees beyond":      pair(inf, func(b *schemas.Branch) { b.MaxAngle = 2 }),
		"section cut is 50 MW beyond its limit":     pair(inf).section("250", "", [2]int{1, 2}).offer(2, -100, 0, 50, 0),
		"line 1 (1-2) is 30.5 MVA above its rating": loads(0, 0.1).line(1, 2, 10, func(b *schemas.Branch) { b.Charging = 1 }).sells(1, 1, 10).energised(100, 1, 2),
	} {
		_, err := nodal.Solve(t.Context(), schemas.NodalAC, s.NodalProblem)
		if !errors.Is(err, nodal.ErrInfeasible) || !strings.Contains(err.Error(), "did not converge") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// randomACMarket draws a market that is feasible with nothing accepted, give or take
// the phase shifters' losses. Some have many offers that are free, or pay to run.
func randomACMarket(seed uint64) sketch {
	r := rand.New(rand.NewPCG(seed, 5))
	s := randomGrid(r).withOrders(r, seed%2 == 0)
	var generators []int
	for i, offer := range s.Offers {
		if offer.Min < 0 {
			s.Offers[i].ReactivePerMW = r.Float64()/2 - 0.1
			continue
		}
		generators = append(generators, offer.Bus+1)
		s.Offers[i].Price *= []float64{1, 1, 1, 0, float64(r.IntN(2)), float64(r.IntN(3) - 1)}[seed/2%6]
	}
	for i := range s.Network.Branches {
		b := &s.Network.Branches[i]
		b.Tap = 1 + (b.Tap-1)*b.Reactance
	}
	return s.energised(30, generators...)
}

// Without a second try at a gentler scale, each of these stalls.
func TestACSolvesMarketsWithHugePrices(t *testing.T) {
	for seed, rate := range map[uint64]float64{2565: 2e4, 1897: 1e6, 99: 3e7} {
		p := randomACMarket(seed).NodalProblem
		for i := range p.Offers {
			p.Offers[i].Price *= rate
			p.Offers[i].Slope *= rate
		}
		solvedCold(t, schemas.NodalAC, p)
	}
}

func TestACSolvesRandomMarkets(t *testing.T) {
	for seed := range seeds(400) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) { solvedCold(t, schemas.NodalAC, randomACMarket(seed).NodalProblem) })
	}
}
