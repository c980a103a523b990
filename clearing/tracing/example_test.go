package tracing_test

import (
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/tracing"
)

// A dam sends 100 MW at 10 to a town, where 80 arrive and 20 more are generated at 40.
func ExampleTrace() {
	nodes := []tracing.Node{{Generation: 100, Cost: 100 * 10}, {Load: 100, Generation: 20, Cost: 20 * 40}}
	result, err := tracing.Trace(nodes, []tracing.Flow{{From: 0, To: 1, Sent: 100, Received: 80}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Prices)
	// Output: [10.00 18.00]
}
