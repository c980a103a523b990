package equilibrium_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/internal/market/national"
	"github.com/gridclear/gridclear/schemas"
)

func nationalDay(t testing.TB) *schemas.Scenario {
	text, err := national.Files.ReadFile("scenario.toml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse("scenario.toml", text, &scenario.Files{Open: func(name string) (io.ReadCloser, error) { return national.Files.Open(name) }})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// largeHour returns a meshed market with losses, limits, tariffs and reserves, in
// which every node has consumers and every company can sell to all of them.
func largeHour(seed uint64, nodes, companies int) *schemas.Scenario {
	d := &draw{Rand: rand.New(rand.NewPCG(seed, 1)), volume: 100, price: 10}
	p := schemas.ScenarioPeriod{}
	d.nodes(&p, nodes, 0, 0.08)
	for i := 1; i < nodes; i++ {
		for range pick(d, 1, 2) {
			limit := d.sometimes(0.5, d.between(50, 400), math.Inf(1))
			p.Interfaces = append(p.Interfaces, schemas.ScenarioInterface{
				From: i - 1 - d.IntN(min(i, 30)), To: i, Voltage: 220, Resistance: d.between(1, 6), Reactance: d.between(10, 60),
				LimitForward: limit, LimitBackward: limit,
			})
		}
	}
	d.units(&p, companies, 2*nodes)
	p.ReserveUp, p.ReserveDown = schemas.Reserve{Requirement: 10 * float64(nodes), Price: 8}, schemas.Reserve{Requirement: float64(nodes), Price: 3}
	return &schemas.Scenario{Conduct: schemas.Conduct{Split: 1}, Periods: []schemas.ScenarioPeriod{p}}
}

// conducts are the three that differ: under Bertrand a trader stays out.
var conducts = []schemas.Conduct{
	{Strategy: schemas.Cournot, Split: 1}, {Strategy: schemas.Cournot, Trader: true, Split: 1}, {Strategy: schemas.Bertrand, Split: 1},
}

func conductName(c schemas.Conduct) string { return fmt.Sprintf("%s,trader=%t", c.Strategy, c.Trader) }

func benchmark(b *testing.B, s *schemas.Scenario) {
	for _, s.Conduct = range conducts {
		b.Run(conductName(s.Conduct), func(b *testing.B) {
			for b.Loop() {
				if _, err := equilibrium.Solve(b.Context(), s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkNationalDay(b *testing.B)       { benchmark(b, nationalDay(b)) }
func BenchmarkThreeHundredNodes(b *testing.B) { benchmark(b, largeHour(1, 300, 20)) }
