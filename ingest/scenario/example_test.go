package scenario_test

import (
	"fmt"
	"log"

	"github.com/gridclear/gridclear/ingest/scenario"
)

func ExampleParse() {
	s, err := scenario.Parse("town.toml", []byte(`
node = [{ id = "Town", demand_price = 50, demand_volume = 100, demand_elasticity = -0.5 }]
unit = [{ company = "Power", node = "Town", marginal_cost = 10, max_mw = 500 }]`), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %+v\n", s.Strategy, *s.Periods[0].Nodes[0].Demand)
	// Output: cournot, {Intercept:150 Slope:1}
}
