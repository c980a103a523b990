package equilibrium_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

var (
	seeds     = flag.Int("seeds", 1500, "how many random scenarios to solve")
	firstSeed = flag.Int("first", 0, "the seed of the first")
)

// A draw makes random scenarios. Each has its own mix of oddities.
type draw struct {
	*rand.Rand
	// volume and price are the sizes of its figures.
	volume, price float64
	// With round figures, costs, capacities and limits tie.
	round bool
}

func newDraw(seed int) *draw {
	d := &draw{Rand: rand.New(rand.NewPCG(uint64(seed), 7))}
	d.volume, d.price, d.round = pick(d, 1., 100, 100, 1000, 5000), pick(d, 0.1, 10, 10, 10, 1000), d.chance(0.4)
	return d
}

func pick[T any](d *draw, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draw) chance(p float64) bool { return d.Float64() < p }

func (d *draw) between(low, high float64) float64 {
	if d.round {
		return low + (high-low)*float64(d.IntN(4))/3
	}
	return low + (high-low)*d.Float64()
}

func (d *draw) sometimes(p, value, otherwise float64) float64 {
	if d.chance(p) {
		return value
	}
	return otherwise
}

// scenario draws a market that can be served: units must run only where there are
// consumers, whose demand line takes any volume at some price.
func (d *draw) scenario() *schemas.Scenario {
	p := schemas.ScenarioPeriod{}
	nodes := 1 + d.IntN(pick(d, 3, 8, 8, 25))
	d.nodes(&p, nodes, pick(d, 0, 0.3, 0.6), pick(d, 0, 0, 0.05, 0.3))
	d.interfaces(&p, pick(d, 0, 0, 0.25), pick(d, 0, 0.5, 1), pick(d, 0, 0, 1e-4, 0.02, 0.3, 1))
	d.units(&p, 1+d.IntN(6), 1+d.IntN(3*nodes+2))
	if d.chance(0.5) {
		d.reserves(&p)
	}
	conduct := schemas.Conduct{Strategy: pick(d, schemas.Cournot, schemas.Bertrand), Trader: d.chance(0.5), Split: pick(d, 1, 1, 1, 3, 1000)}
	return &schemas.Scenario{Conduct: conduct, Periods: []schemas.ScenarioPeriod{p}}
}

func (d *draw) nodes(p *schemas.ScenarioPeriod, count int, empty, loss float64) {
	tariff, uneven := pick(d, 0, d.price), pick(d, 0., 0, 2)
	p.TransmissionTariff = tariff * d.between(0, 0.5)
	for i := range count {
		n := schemas.ScenarioNode{ID: fmt.Sprint(i + 1), DistributionTariff: tariff * d.between(0, 1), SupplyTariff: tariff * d.between(0, 0.3)}
		if !d.chance(empty) {
			intercept, atZero := d.price*d.between(3, 30), d.volume*d.between(1, 4)*math.Pow(10, -d.between(0, uneven))
			n.Demand = &schemas.Demand{Intercept: intercept, Slope: intercept / atZero}
			n.ObservedConsumption = atZero * d.between(0.6, 1.2)
			n.ObservedLoss = n.ObservedConsumption * loss * d.between(0, 1)
		}
		p.Nodes = append(p.Nodes, n)
	}
}

// interfaces draws a tree with gaps, and some more lines. One that carries the usual
// volume loses up to the given share of it.
func (d *draw) interfaces(p *schemas.ScenarioPeriod, gaps, limited, loss float64) {
	stiff := pick(d, 0., 0, 2)
	join := func(from, to int) {
		if from == to {
			return
		}
		x := d.between(10, 100) * math.Pow(10, -d.between(0, stiff))
		limit := func() float64 { return d.sometimes(limited, d.volume*d.between(0, 1.5), math.Inf(1)) }
		p.Interfaces = append(p.Interfaces, schemas.ScenarioInterface{
			From: from, To: to, Voltage: math.Sqrt(100 * d.volume), Reactance: x, Resistance: x * loss * d.between(0, 1),
			LimitForward: limit(), LimitBackward: limit(),
		})
	}
	for i := 1; i < len(p.Nodes); i++ {
		if !d.chance(gaps) {
			join(d.IntN(i), i)
		}
	}
	for range d.IntN(len(p.Nodes)) {
		join(d.IntN(len(p.Nodes)), d.IntN(len(p.Nodes)))
	}
}

func (d *draw) units(p *schemas.ScenarioPeriod, companies, count int) {
	for f := range companies {
		p.Companies = append(p.Companies, schemas.ScenarioCompany{ID: fmt.Sprint("C", f+1), DayAheadShare: d.sometimes(0.3, d.between(0, 1), 0)})
	}
	rising := pick(d, 0, 0.5, 1)
	mustRun := pick(d, 0, 0, 0.4)
	cheapest := pick(d, 0., 0, 1, -3)
	for k := range count {
		u := schemas.ScenarioUnit{
			ID: fmt.Sprint("U", k+1), Company: d.IntN(companies), Node: d.IntN(len(p.Nodes)),
			MarginalCost: d.price * d.between(cheapest, 9), CostSlope: d.sometimes(rising, d.price/d.volume*d.between(0, 3), 0),
			Max: d.volume * d.between(0, 3),
		}
		if n := p.Nodes[u.Node]; n.Demand != nil {
			u.Min = d.sometimes(mustRun, min(u.Max, n.ObservedConsumption/2)*d.between(0, 1), 0)
		}
		u.MaxReserveUp = d.sometimes(0.7, u.Max*d.between(0, 0.3), math.Inf(1))
		if n := p.Nodes[u.Node]; n.Demand != nil {
			u.MaxReserveDown = min(u.Max, n.ObservedConsumption) * d.between(0, 0.3)
		}
		if d.chance(0.02) {
			u.Max, u.MaxReserveUp = 1000*d.volume, min(u.MaxReserveUp, d.volume)
		}
		p.Units = append(p.Units, u)
	}
}

// reserves requires a share of what the units can give, and often all of it.
func (d *draw) reserves(p *schemas.ScenarioPeriod) {
	up, down := pick(d, 0, 0.3, 0.9, 1), pick(d, 0, 0.3, 0.9, 1)
	p.ReserveUp.Price, p.ReserveDown.Price = d.price*d.between(0, 1), d.price*d.between(0, 1)
	for _, u := range p.Units {
		held := down * min(u.MaxReserveDown, u.Max-u.Min)
		p.ReserveDown.Requirement += held
		p.ReserveUp.Requirement += up * min(u.MaxReserveUp, u.Max-u.Min-held)
	}
}

// curves gives most units a fixed cost and a curve, with steps and level stretches, and with
// corners at their limits.
func (d *draw) curves(p *schemas.ScenarioPeriod) {
	for i := range p.Units {
		u := &p.Units[i]
		if d.chance(0.2) {
			continue
		}
		u.FixedCost = d.price * d.volume * d.between(0, 1)
		point := schemas.CostPoint{Output: pick(d, 0, 0, u.Min), Cost: d.price * d.between(0, 1)}
		u.Curve = &schemas.CostCurve{Points: []schemas.CostPoint{point}}
		for len(u.Curve.Points) < 2 || point.Output < u.Max {
			point.Output += u.Max * pick(d, 0, 0.25, 0.5, d.between(0.1, 1))
			point.Cost += d.sometimes(0.7, d.price*d.between(0, 3), 0)
			u.Curve.Points = append(u.Curve.Points, point)
		}
	}
}

// verify holds a result to the residual promised, and to the separate checker.
func verify(s *schemas.Scenario, result *schemas.Equilibrium) error {
	for _, p := range result.Periods {
		if !(p.Residual.Float() < 1e-8) {
			return fmt.Errorf("period %d has the residual %s", p.Period, p.Residual)
		}
	}
	return check.Equilibrium(s, result)
}

func TestRandomScenarios(t *testing.T) {
	solveRandom(t, *seeds, (*draw).scenario)
}

func TestRandomCostCurves(t *testing.T) {
	solveRandom(t, *seeds/5, func(d *draw) *schemas.Scenario {
		s := d.scenario()
		d.curves(&s.Periods[0])
		return s
	})
}

func solveRandom(t *testing.T, count int, scenario func(*draw) *schemas.Scenario) {
	t.Helper()
	overloaded := 0
	unpaid := 0
	iterations := 0
	most := 0
	if testing.Short() {
		count /= 20
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		s := scenario(newDraw(seed))
		result, err := equilibrium.Solve(t.Context(), s)
		if err != nil && strings.Contains(err.Error(), "can deliver") {
			overloaded++
			continue
		}
		if err != nil && strings.Contains(err.Error(), "would pay") {
			unpaid++
			continue
		}
		if err == nil {
			iterations, most = iterations+result.Periods[0].Iterations, max(most, result.Periods[0].Iterations)
			err = verify(s, result)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if overloaded > 1+count/50 || unpaid > count/1000 {
		t.Error("too many scenarios have no equilibrium")
	}
	t.Logf("%d scenarios, %d overloaded, %d with unpaid losses; iterations: mean %.1f, most %d", count, overloaded, unpaid, float64(iterations)/float64(count), most)
}

// Power has a negative value here, so losses pay, and the interior-point method's path turns back.
func TestAnEquilibriumBeyondATurn(t *testing.T) { solve(t, newDraw(9037).scenario()) }

// Limits of 0 in several loops nearly say the same here, so that some multipliers are in the millions.
func TestAnEquilibriumWithHugeMultipliers(t *testing.T) { solve(t, newDraw(29919).scenario()) }
