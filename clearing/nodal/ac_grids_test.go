package nodal_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

func TestACMatchesMatpower(t *testing.T) { matchMatpower(t, schemas.NodalAC, 1e-5, 0.01) }

func TestACSolvesCase14WithSmallAngles(t *testing.T) {
	if cost := solvedCold(t, schemas.NodalAC, realGrid(t, "case14_ieee__sad")).Cost; math.Abs(cost-2776.8) > 0.05 {
		t.Errorf("the cost is %f", cost)
	}
}

func TestACConvergesWithPhaseShiftersOfLowImpedance(t *testing.T) {
	if testing.Short() {
		t.Skip("the case is large")
	}
	solvedCold(t, schemas.NodalAC, realGrid(t, "case6470_rte"))
}

func TestACPricesAreMarginalCosts(t *testing.T) {
	const step = 0.001
	p := realGrid(t, "case30_ieee")
	for bus, o := range solvedCold(t, schemas.NodalAC, p).Buses[:seeds(30)] {
		for price, load := range map[*float64]*float64{&o.Price: &p.Load[bus], &o.ReactivePrice: &p.ReactiveLoad[bus]} {
			*load += step
			more := solvedCold(t, schemas.NodalAC, p).Cost
			*load -= 2 * step
			less := solvedCold(t, schemas.NodalAC, p).Cost
			*load += step
			expectNear(t, "a price at bus "+p.Network.Buses[bus].Node(), *price, (more-less)/(2*step))
		}
	}
}

// hardships change a problem, given its optimum, in ways that leave it feasible.
var hardships = map[string]func(*schemas.NodalProblem, *schemas.NodalOutcome, *rand.Rand){
	"tight angles": func(p *schemas.NodalProblem, o *schemas.NodalOutcome, _ *rand.Rand) {
		for i := range p.Network.Branches {
			b := &p.Network.Branches[i]
			b.MaxAngle = max(2, 1.001*math.Abs(o.Buses[b.From].Angle-o.Buses[b.To].Angle))
			b.MinAngle = -b.MaxAngle
		}
	},
	"tight ratings": func(p *schemas.NodalProblem, o *schemas.NodalOutcome, r *rand.Rand) {
		for i, line := range o.Branches {
			carried := max(1, math.Hypot(line.Sent, line.ReactiveSent), math.Hypot(line.Received, line.ReactiveReceived))
			p.Network.Branches[i].Rating = carried * (1.001 + 0.3*r.Float64())
		}
	},
	"no limits on lines": func(p *schemas.NodalProblem, _ *schemas.NodalOutcome, _ *rand.Rand) {
		for i := range p.Network.Branches {
			b := &p.Network.Branches[i]
			b.Rating = inf
			b.MinAngle = -inf
			b.MaxAngle = inf
		}
	},
	"more demand than the grid can carry": func(p *schemas.NodalProblem, _ *schemas.NodalOutcome, _ *rand.Rand) {
		for bus, load := range p.Load {
			if load > 0 {
				p.Offers = append(p.Offers, schemas.Offer{Bus: bus, Min: -2 * load, Cost: schemas.Cost{Price: 4000}, ReactivePerMW: p.ReactiveLoad[bus] / load})
				p.Load[bus], p.ReactiveLoad[bus] = 0, 0
			}
		}
	},
	"prices of zero and below": func(p *schemas.NodalProblem, _ *schemas.NodalOutcome, r *rand.Rand) {
		for i := range p.Offers {
			p.Offers[i].Cost = schemas.Cost{Price: []float64{0, 0, -10, -600}[r.IntN(4)]}
		}
	},
	"prices in a small currency": func(p *schemas.NodalProblem, _ *schemas.NodalOutcome, _ *rand.Rand) {
		for i := range p.Offers {
			p.Offers[i].Price *= 1e4
		}
	},
}

func TestACSolvesHardVariantsOfRealGrids(t *testing.T) {
	names := []string{"case24_ieee_rts", "case89_pegase", "case118_ieee__api", "case240_pserc", "case300_ieee"}
	if testing.Short() {
		names = names[:1]
	}
	for _, name := range names {
		optimum := solvedCold(t, schemas.NodalAC, realGrid(t, name))
		for hardship, change := range hardships {
			t.Run(name+"/"+hardship, func(t *testing.T) {
				p, r := realGrid(t, name), rand.New(rand.NewPCG(1, 1))
				for i := range p.Offers {
					p.Offers[i].Price *= 2 * r.Float64()
				}
				change(p, optimum, r)
				solvedCold(t, schemas.NodalAC, p)
			})
		}
	}
}

func BenchmarkAC(b *testing.B) {
	for _, name := range []string{
		"case1354_pegase", "case2000_goc", "case2383wp_k", "case2869_pegase", "case6470_rte", "case9241_pegase", "case13659_pegase",
	} {
		b.Run(name, func(b *testing.B) {
			p := realGrid(b, name)
			for b.Loop() {
				if _, err := nodal.Solve(b.Context(), schemas.NodalAC, p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
