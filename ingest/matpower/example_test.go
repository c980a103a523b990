package matpower_test

import (
	"fmt"
	"log"
	"os"

	"github.com/gridclear/gridclear/ingest/matpower"
)

func ExampleParseProblem() {
	text, err := os.ReadFile("../../examples/triangle/network.m")
	if err != nil {
		log.Fatal(err)
	}
	problem, err := matpower.ParseProblem("network.m", text)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("loads:", problem.Load)
	for _, offer := range problem.Offers {
		fmt.Printf("bus %d offers %g MW at %g\n", problem.Network.Buses[offer.Bus].Number, offer.Max, offer.Price)
	}
	// Output:
	// loads: [0 0 150]
	// bus 1 offers 200 MW at 10
	// bus 2 offers 200 MW at 30
}
