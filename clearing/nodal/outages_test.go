package nodal_test

import (
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

// secured gives a problem the outages of some rows, or else of all.
func secured(t testing.TB, p *schemas.NodalProblem, overloadPrice float64, rows ...int) *schemas.NodalProblem {
	t.Helper()
	lost, _, err := nodal.Outages(p.Network, schemas.Outages{All: len(rows) == 0, Rows: rows})
	if err != nil {
		t.Fatal(err)
	}
	p.Outages = lost
	p.OverloadPrice = overloadPrice
	return p
}

func totalOverload(o *schemas.NodalOutcome) (sum float64) {
	for _, pair := range o.Outages {
		sum += pair.Overload
	}
	return sum
}

func TestSecureCostsOfRealGrids(t *testing.T) {
	text, err := os.ReadFile(datatest.Path(t, "grids", "expected", "n-1.csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatal(records, err)
	}
	for _, record := range records[1:] {
		figure := func(column int) float64 { return schemas.Decimal(record[column]).Float() }
		p := secured(t, realGrid(t, record[0]), figure(2))
		o := solvedCold(t, schemas.NodalDC, p)
		t.Logf("%s: the cost is off by %.1e of itself", record[0], o.Cost/figure(3)-1)
		if len(p.Outages) != int(figure(1)) || math.Abs(o.Cost/figure(3)-1) > 1e-6 || math.Abs(totalOverload(o)-figure(4)) > 0.01 {
			t.Errorf("got %d outages, a cost of %.4f and an overload of %.4f, want %v", len(p.Outages), o.Cost, totalOverload(o), record)
		}
	}
}

func TestChosenOutagesOfARealGrid(t *testing.T) {
	p := secured(t, realGrid(t, "case300_ieee"), 0, 390, 150, 100, 240, 382)
	o := solvedCold(t, schemas.NodalDC, p)
	price := o.Buses[p.Network.Nodes()["664"]].Price
	if math.Abs(o.Cost-517915.038) > 1e-3 || math.Abs(price-39.69733) > 1e-5 {
		t.Errorf("got a cost of %.4f, and a price of %.6f", o.Cost, price)
	}
	_, err := nodal.Solve(t.Context(), schemas.NodalDC, secured(t, p, 0))
	if !errors.Is(err, nodal.ErrInfeasible) || !strings.Contains(err.Error(), "after the loss of line") {
		t.Errorf("with all outages, got %v", err)
	}
}

func TestOutagesWithQuadraticCostsOnRealGrids(t *testing.T) {
	for _, name := range []string{"case24_ieee_rts", "case500_goc", "case793_goc"} {
		t.Run(name, func(t *testing.T) { solvedCold(t, schemas.NodalDC, secured(t, realGrid(t, name), 1000)) })
	}
}

// overloadByPowerFlows adds up the overloads after each outage, from a solve of the grid
// without that branch, in which every output and DC line is held.
func overloadByPowerFlows(t *testing.T, p *schemas.NodalProblem, o *schemas.NodalOutcome) (sum float64) {
	t.Helper()
	net := slices.Clone(p.Load)
	for i, output := range o.Offers {
		net[p.Offers[i].Bus] -= output
	}
	for i, line := range o.DCLines {
		net[p.Network.DCLines[i].From] += line.Sent
		net[p.Network.DCLines[i].To] -= line.Received
	}
	for _, lost := range p.Outages {
		s := loads(net...)
		rest := slices.Delete(slices.Clone(p.Network.Branches), lost, lost+1)
		for _, b := range rest {
			s.line(b.From+1, b.To+1, inf, func(bare *schemas.Branch) {
				bare.Reactance = b.Reactance * b.Tap
				bare.Shift = b.Shift
			})
		}
		for bus := range net { // they take up the rounding
			s.sells(bus+1, 1, 1).buys(bus+1, 1, -1)
		}
		for i, line := range solvedCold(t, schemas.NodalDC, s.NodalProblem).Branches {
			if !o.Buses[rest[i].From].Dead {
				sum += max(0, math.Abs(line.Sent)-rest[i].Rating)
			}
		}
	}
	return sum
}

// The grids have islands, phase shifters, DC lines and sections. The second problem on each starts warm.
func TestRandomGridsSurviveTheirOutages(t *testing.T) {
	for seed := range seeds(200) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 8))
			grid := randomGrid(r)
			solver := nodal.NewSolver(schemas.NodalDC)
			for range 2 {
				p := secured(t, grid.withOrders(r, seed%2 == 1).NodalProblem, []float64{0, 7, 1000}[seed%3])
				if seed%4 == 3 {
					p.Offers[0].Higher = &[]float64{0, 1e-5}
				}
				o := solved(t, solver, schemas.NodalDC, p)
				if want := overloadByPowerFlows(t, p, o); math.Abs(totalOverload(o)-want) > 0.01 {
					t.Errorf("the overloads add up to %g MW, and by power flows to %g", totalOverload(o), want)
				}
			}
		})
	}
}

func ring(t *testing.T, overloadPrice float64) *schemas.NodalProblem {
	s := loads(0, 0, 160).line(1, 2, 70).line(1, 3, 120).line(2, 3, 120)
	return secured(t, s.sells(1, 200, 10).sells(2, 200, 20).sells(3, 200, 50).NodalProblem, overloadPrice)
}

func TestTheCheckerRefusesWhatIsNotSecure(t *testing.T) {
	for want, spoil := range map[string]func(*schemas.NodalProblem, *schemas.NodalOutcome){
		"would carry 90 MW, above its rating": func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) {
			o.Cost -= 12 * o.Outages[0].Overload
			o.Outages = o.Outages[1:]
		},
		"and not 91":               func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) { o.Outages[0].Flow = 91 },
		"above the overload price": func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) { o.Outages[0].ShadowPrice = 13 },
		"has an overload that":     func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) { o.Outages[0].ShadowPrice = 11 },
		"parts add up":             func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) { o.Cost = 2300 },
		"not one of the outages":   func(p *schemas.NodalProblem, _ *schemas.NodalOutcome) { p.Outages = p.Outages[:1] },
		"which is not 21 above": func(_ *schemas.NodalProblem, o *schemas.NodalOutcome) {
			o.Outages[0].Overload++
			o.Cost += 12
		},
		"which is not allowed": func(p *schemas.NodalProblem, o *schemas.NodalOutcome) {
			p.OverloadPrice = 0
			o.Cost = 2300
		},
		"does not agree with its neighbours'": func(p *schemas.NodalProblem, o *schemas.NodalOutcome) {
			p.OverloadPrice = 13
			o.Cost += 100
			for i := range o.Outages {
				o.Outages[i].ShadowPrice = 13
			}
		},
	} {
		p := ring(t, 12)
		o := solvedCold(t, schemas.NodalDC, p)
		spoil(p, o)
		if err := check.Nodal(schemas.NodalDC, p, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOutagesThatCannotBePriced(t *testing.T) {
	spur := loads(0, 10).line(1, 2, 70).sells(1, 20, 10).NodalProblem
	spur.Outages = []int{0}
	cancelling := loads(0, 10).line(1, 2, 70).line(1, 2, 70).line(1, 2, 70, func(b *schemas.Branch) { b.Reactance = -0.1 }).sells(1, 20, 10)
	for _, c := range []struct {
		model schemas.NodalModel
		p     *schemas.NodalProblem
		want  string
	}{
		{schemas.NodalLossy, ring(t, 0), "only the dc model prices against outages, and the model is lossy"},
		{schemas.NodalDC, ring(t, -1), "needs an OverloadPrice"},
		{schemas.NodalDC, spur, "Outages[0] needs a branch that lies on a loop"},
		{schemas.NodalDC, secured(t, cancelling.NodalProblem, 0), "without line 1 (1-2) the reactances around it cancel"},
	} {
		if _, err := nodal.Solve(t.Context(), c.model, c.p); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// BenchmarkOutages includes the checker.
func BenchmarkOutages(b *testing.B) {
	for _, name := range []string{"case2383wp_k", "case2869_pegase", "case9241_pegase"} {
		b.Run(name, func(b *testing.B) {
			p := secured(b, realGrid(b, name), 1000)
			for b.Loop() {
				solvedCold(b, schemas.NodalDC, p)
			}
		})
	}
}
