package flowfile_test

import (
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/flowfile"
)

func ExampleRead() {
	flow, err := flowfile.Read("../../examples/tracing/nodes.csv", "../../examples/tracing/flows.csv", dialect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := tracing.Trace(flow.Nodes, flow.Flows)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f\n", flow.Names, result.Prices)
	// Output: [DAM MILL TOWN] [10.00 26.92 18.03]
}
