package equilibrium_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/schemas"
)

// One company, with a marginal cost of 10, serves a town whose price is 100 less its consumption.
func ExampleSolve() {
	s := &schemas.Scenario{Periods: []schemas.ScenarioPeriod{{
		Nodes:     []schemas.ScenarioNode{{ID: "Town", Demand: &schemas.Demand{Intercept: 100, Slope: 1}}},
		Companies: []schemas.ScenarioCompany{{ID: "Power"}},
		Units:     []schemas.ScenarioUnit{{ID: "Coal", MarginalCost: 10, Max: 500}},
	}}}
	for _, split := range []int{1, 4} {
		s.Conduct = schemas.Conduct{Strategy: schemas.Cournot, Split: split}
		result, err := equilibrium.Solve(context.Background(), s)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("split in %d: %.2f\n", split, result.Periods[0].Nodes[0].Price)
	}
	// Output:
	// split in 1: 55.00
	// split in 4: 28.00
}
