package nodal_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/schemas"
)

func TestALoadThatTakesAllHasThePriceOfTheLastMW(t *testing.T) {
	for name, s := range map[string]sketch{
		"all of a unit":     loads(100).offer(1, 0, 100, 10, 0.1),
		"behind a line":     loads(0, 100).line(1, 2, inf).offer(1, 0, 100, 10, 0.1),
		"all of a DC line":  loads(0, 100).dcLine(1, 2, schemas.DCLine{Max: 100}).offer(1, 0, 200, 10, 0.1),
		"a unit at its min": loads(100).offer(1, 100, 200, 10, 0.1),
	} {
		for _, model := range []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC} {
			t.Run(name+"/"+string(model), func(t *testing.T) {
				o := solvedCold(t, model, s.energised(100, 1).NodalProblem)
				expectNear(t, "the cost", o.Cost, 1500)
				for _, bus := range o.Buses {
					// Only dc picks the very end of the range. The others must not run off along it.
					if model == schemas.NodalDC || math.Abs(bus.Price-20) > 1 {
						expectNear(t, "a price", bus.Price, 20)
					}
				}
			})
		}
	}
}

func TestPolynomialCostsPassTheChecker(t *testing.T) {
	for seed := range seeds(60) {
		r := rand.New(rand.NewPCG(seed, 7))
		s := randomACMarket(12 * seed)
		for i := range s.Offers {
			if s.Offers[i].Min == 0 {
				s.Offers[i].Higher = &[]float64{r.Float64() / 100, 0, r.Float64() / 1e6}
			}
		}
		solvedCold(t, []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy, schemas.NodalAC}[seed%3], s.NodalProblem)
	}
}

// Of two equal units at a bus, only the first gives reactive power, and less as it runs.
func TestACapabilityCurveHoldsOneUnitBack(t *testing.T) {
	s := loads(100).sells(1, 100, 10).sells(1, 30, 10).sells(1, 100, 30).energised(80, 1)
	s.ReactiveLoad[0] = 40
	side := schemas.CapabilityLimit{ReactivePerMW: -0.8, Min: -inf, Max: 80}
	s.Units = []schemas.Unit{{Row: 1, Offers: []int{0}, Generators: []int{0}, Capability: []schemas.CapabilityLimit{side}}}
	o := solvedCold(t, schemas.NodalAC, s.NodalProblem)
	expectNear(t, "the output", o.Offers[0], 50)
	expectNear(t, "the reactive price", o.Buses[0].ReactivePrice, 20/0.8)

	s.Units[0].Capability[0].Max = 79
	if err := check.Nodal(schemas.NodalAC, s.NodalProblem, o); err == nil || !strings.Contains(err.Error(), "capability curve") {
		t.Errorf("with a tighter curve, the checker says %v", err)
	}
	s.Units[0].Capability[0].Max = 30
	if _, err := nodal.Solve(t.Context(), schemas.NodalAC, s.NodalProblem); !errors.Is(err, nodal.ErrInfeasible) || !strings.Contains(err.Error(), "by its capability curve") {
		t.Errorf("with too tight a curve, got %v", err)
	}
}

func TestANearMissIsNotCalledInfeasible(t *testing.T) {
	s := loads(10).sells(1, 20, 10).energised(5, 1)
	s.ReactiveLoad[0] = 5.0002
	_, err := nodal.Solve(t.Context(), schemas.NodalAC, s.NodalProblem)
	if err == nil || errors.Is(err, nodal.ErrInfeasible) || !strings.Contains(err.Error(), "did not converge") {
		t.Errorf("got %v", err)
	}
}

// Twin units hold such a solve on a saddle, among valleys that are nearly flat. MATPOWER's own
// copies of the French and European grids have these costs.
func TestACMinimisesLossesOnALargeGrid(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	p := realGrid(t, "case6470_rte")
	for i := range p.Offers {
		p.Offers[i].Cost = schemas.Cost{Price: 1}
	}
	if cost := solvedCold(t, schemas.NodalAC, p).Cost; math.Abs(cost-98342.874) > 0.01 {
		t.Errorf("the cost is %f", cost)
	}
}
