package nodal_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

func realGrid(t testing.TB, name string) *schemas.NodalProblem {
	t.Helper()
	text, err := os.ReadFile(datatest.Path(t, "grids", name+".m"))
	if err != nil {
		t.Fatal(err)
	}
	problem, err := matpower.ParseProblem(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// solved returns the next outcome of a solver, once the checker has passed it.
func solved(t testing.TB, solver *nodal.Solver, model schemas.NodalModel, p *schemas.NodalProblem) *schemas.NodalOutcome {
	t.Helper()
	outcome, err := solver.Solve(t.Context(), p)
	if err == nil {
		err = check.Nodal(model, p, outcome)
	}
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func solvedCold(t testing.TB, model schemas.NodalModel, p *schemas.NodalProblem) *schemas.NodalOutcome {
	t.Helper()
	return solved(t, nodal.NewSolver(model), model, p)
}

func TestDCMatchesMatpower(t *testing.T) { matchMatpower(t, schemas.NodalDC, 1e-6, 0.001) }

// matchMatpower compares every case that has an answer: its cost, relatively, and its prices.
func matchMatpower(t *testing.T, model schemas.NodalModel, costTolerance, priceTolerance float64) {
	notUnique := map[string][]int{"case9241_pegase": {3850, 7627}}
	for _, row := range datatest.ReadCSV(t, datatest.Path(t, "grids", "expected", "costs.csv")) {
		name := row["case"]
		if row["model"] != string(model) || testing.Short() && row.Float(t, "matpower_seconds") > 0.5 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			p := realGrid(t, name)
			outcome := solvedCold(t, model, p)
			costError, priceError := math.Abs(outcome.Cost/row.Float(t, "cost")-1), 0.0
			want := datatest.Index(datatest.ReadCSV(t, datatest.Path(t, "grids", "expected", name+"."+string(model)+".csv")), "node")
			for i, bus := range p.Network.Buses {
				if !slices.Contains(notUnique[name], bus.Number) {
					priceError = max(priceError, math.Abs(outcome.Buses[i].Price-want[bus.Node()+" "].Float(t, "price")))
				}
			}
			t.Logf("the cost is off by %.1e of itself, and a price by at most %.1e", costError, priceError)
			if !(costError <= costTolerance && priceError <= priceTolerance) {
				t.Fail()
			}
		})
	}
}

func TestSmallAnglesMakeCase14Infeasible(t *testing.T) {
	for _, model := range []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy} {
		if _, err := nodal.Solve(t.Context(), model, realGrid(t, "case14_ieee__sad")); !errors.Is(err, nodal.ErrInfeasible) {
			t.Errorf("%s: got %v", model, err)
		}
	}
}

// day returns a problem for each hour. The load runs from 80% of the case's at night
// to all of it at the peak, and each bus strays from that by up to 2%.
func day(p *schemas.NodalProblem) (hours []*schemas.NodalProblem) {
	r := rand.New(rand.NewPCG(1, 1))
	for hour := range 24 {
		q := *p
		q.Load = slices.Clone(p.Load)
		for bus := range q.Load {
			q.Load[bus] *= (0.9 - 0.1*math.Cos(float64(hour-4)*math.Pi/12)) * (1 - 0.02*r.Float64())
		}
		hours = append(hours, &q)
	}
	return hours
}

func TestWarmStartsCostWhatColdOnesDo(t *testing.T) {
	solver := nodal.NewSolver(schemas.NodalDC)
	for hour, p := range day(realGrid(t, "case240_pserc")) {
		if warm, cold := solved(t, solver, schemas.NodalDC, p).Cost, solvedCold(t, schemas.NodalDC, p).Cost; math.Abs(warm/cold-1) > 1e-9 {
			t.Errorf("hour %d costs %f, but %f from cold", hour, warm, cold)
		}
	}
}

func BenchmarkDC(b *testing.B) {
	for _, name := range []string{"case1354_pegase", "case2869_pegase", "case6470_rte", "case9241_pegase", "case13659_pegase"} {
		b.Run(name, func(b *testing.B) {
			p := realGrid(b, name)
			for b.Loop() {
				if _, err := nodal.Solve(b.Context(), schemas.NodalDC, p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkDCDay starts from cold twice, as the pipeline does.
func BenchmarkDCDay(b *testing.B) {
	hours := day(realGrid(b, "case9241_pegase"))
	for b.Loop() {
		for run := range slices.Chunk(hours, 12) {
			solver := nodal.NewSolver(schemas.NodalDC)
			for _, p := range run {
				if _, err := solver.Solve(b.Context(), p); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
}
