package nodal_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// A line of 80 MW joins a cheap unit to a town, which has a dear one.
func ExampleSolve() {
	problem := &schemas.NodalProblem{
		Network: &schemas.Network{
			BaseMVA:  100,
			Buses:    []schemas.Bus{{Number: 1}, {Number: 2}},
			Branches: []schemas.Branch{{Row: 1, From: 0, To: 1, Reactance: 0.1, Tap: 1, Rating: 80, MinAngle: math.Inf(-1), MaxAngle: math.Inf(1)}},
		},
		Load:         []float64{0, 150},
		ReactiveLoad: []float64{0, 0},
		Offers: []schemas.Offer{
			{Bus: 0, Max: 200, Cost: schemas.Cost{Price: 10}},
			{Bus: 1, Max: 200, Cost: schemas.Cost{Price: 30}},
		},
	}
	outcome, err := nodal.Solve(context.Background(), schemas.NodalDC, problem)
	if err != nil {
		log.Fatal(err)
	}
	for i, bus := range outcome.Buses {
		fmt.Printf("bus %d: %.0f MW at %.0f\n", i+1, outcome.Offers[i], bus.Price)
	}
	// Output:
	// bus 1: 80 MW at 10
	// bus 2: 70 MW at 30
}
