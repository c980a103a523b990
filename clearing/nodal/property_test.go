package nodal_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// randomGrid draws a meshed network of one or more islands, with every oddity.
func randomGrid(r *rand.Rand) sketch {
	buses := 2 + r.IntN(30)
	s := loads(make([]float64, buses)...)
	oddities := func(b *schemas.Branch) {
		b.Reactance = math.Pow(10, -3*r.Float64()-0.7)
		b.Resistance = b.Reactance * r.Float64() / 5
		switch r.IntN(12) {
		case 0:
			b.Tap = 0.9 + r.Float64()/5
		case 1:
			b.Shift = r.NormFloat64() * b.Reactance
		case 2:
			b.MinAngle, b.MaxAngle = -3, 2
		}
	}
	join := func(from, to int) {
		if rating := []float64{20, 40, 80, inf}[r.IntN(4)]; r.IntN(12) == 0 {
			s.dcLine(from, to, schemas.DCLine{Min: -20, Max: 30, LossRate: float64(r.IntN(2)) / 50})
		} else {
			s.line(from, to, rating, oddities)
		}
		if r.IntN(15) == 0 {
			s.section("-15", "25", [2]int{to, from})
		}
	}
	for bus := 2; bus <= buses; bus++ {
		for range []int{0, 1, 1, 1, 1, 1, 2, 2, 2, 3}[r.IntN(10)] {
			join(bus, 1+r.IntN(bus-1))
		}
	}
	// A section takes in the lines that were added after it.
	for i, limit := range s.Sections {
		if len(limit.Branches) > 0 && r.IntN(2) == 0 {
			s.Sections[i].Branches = append(limit.Branches, schemas.SectionLine{Index: r.IntN(len(s.Network.Branches))})
		}
	}
	return s
}

// withOrders returns the grid with random offers and bids, many of which tie.
func (s sketch) withOrders(r *rand.Rand, sloped bool) sketch {
	p := *s.NodalProblem
	s, p.Offers = sketch{&p}, nil
	for range 1 + r.IntN(4*len(p.Load)) {
		bus := 1 + r.IntN(len(p.Load))
		mw := float64(10 + 10*r.IntN(5))
		price := float64(10 + 10*r.IntN(6))
		slope := 0.0
		if sloped && r.IntN(2) == 0 {
			slope = r.Float64()
		}
		switch r.IntN(6) {
		case 0:
			s.buys(bus, mw, 4000)
		case 1:
			s.offer(bus, -mw, 0, price+30, slope)
		default:
			s.offer(bus, 0, mw, price, slope)
		}
	}
	return s
}

func seeds(count uint64) uint64 {
	if testing.Short() {
		return count / 10
	}
	return count
}

// The cost is convex in the load, so a price lies between the cost of the last MW and
// that of the next. All but the first problem on a grid start warm.
func TestPricesAreMarginalCosts(t *testing.T) {
	const step, tolerance = 0.01, 0.01
	for seed := range seeds(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		grid := randomGrid(r)
		model := dcModels[seed%2]
		sloped := seed%4 >= 2
		solver := nodal.NewSolver(model)
		for range 3 {
			p := grid.withOrders(r, sloped).NodalProblem
			o, bus := solved(t, solver, model, p), r.IntN(len(p.Load))
			if o.Buses[bus].Dead {
				continue
			}
			for _, change := range []float64{step, -step} {
				q := *p
				q.Load = slices.Clone(p.Load)
				q.Load[bus] += change
				changed, err := nodal.Solve(t.Context(), model, &q)
				if errors.Is(err, nodal.ErrInfeasible) {
					continue
				} else if err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				if price := o.Buses[bus].Price; changed.Cost-o.Cost < price*change-step*(tolerance+1e-4*math.Abs(price)) {
					t.Errorf("seed %d, %s: bus %d has the price %g, but %g MW cost %g", seed, model, bus+1, price, change, changed.Cost-o.Cost)
				}
			}
		}
	}
}

// A MWh costs about a million in some currencies.
func TestTheCurrencyDoesNotMatter(t *testing.T) {
	const rate = 2e4
	for seed := range seeds(60) {
		r := rand.New(rand.NewPCG(seed, 2))
		p, model := randomGrid(r).withOrders(r, true).NodalProblem, dcModels[seed%2]
		want := solvedCold(t, model, p).Cost
		for i := range p.Offers {
			p.Offers[i].Price *= rate
			p.Offers[i].Slope *= rate
		}
		if got := solvedCold(t, model, p).Cost / rate; math.Abs(got-want) > 1e-3 {
			t.Errorf("seed %d: the cost is %f, and %f in the small currency", seed, want, got)
		}
	}
}

func TestPricesOfRealGridsAreMarginalCosts(t *testing.T) {
	const step = 0.01
	for _, name := range []string{"case24_ieee_rts", "case118_ieee"} {
		for _, model := range dcModels {
			p := realGrid(t, name)
			o := solvedCold(t, model, p)
			for bus := 0; bus < len(p.Load); bus += len(p.Load) / 6 {
				p.Load[bus] += step
				marginal := (solvedCold(t, model, p).Cost - o.Cost) / step
				p.Load[bus] -= step
				if math.Abs(marginal-o.Buses[bus].Price) > 0.005 {
					t.Errorf("%s, %s: bus %d has the price %f, but more load costs %f", name, model, bus+1, o.Buses[bus].Price, marginal)
				}
			}
		}
	}
}

func TestWithoutLimitsThereIsNoCongestionPart(t *testing.T) {
	for seed := range seeds(20) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := randomGrid(r).withOrders(r, false)
		p.Sections = nil
		for i := range p.Network.Branches {
			b := &p.Network.Branches[i]
			b.Rating = inf
			b.MinAngle = -inf
			b.MaxAngle = inf
		}
		for i, bus := range solvedCold(t, schemas.NodalLossy, p.NodalProblem).Buses {
			if math.Abs(bus.Congestion) > 1e-4 {
				t.Errorf("seed %d: bus %d has the parts %+v", seed, i+1, bus)
			}
		}
	}
}
