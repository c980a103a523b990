package ingest_test

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/schemas"
)

func ExampleClient_Submit() {
	conn, stop := markettest.Start(schemas.Setup{Rules: schemas.DefaultRules()}) // a desk calls nats.Connect
	defer stop()

	client, err := ingest.NewClient(conn, "default")
	if err != nil {
		panic(err)
	}
	for _, price := range []schemas.Decimal{"45.5", "4500"} {
		offer := schemas.OrderSpec{
			ID: "gas-18", Period: 18, Zone: "NORD", Side: schemas.Sell,
			Steps: []schemas.StepSpec{{Price: price, Quantity: "100"}},
		}
		receipt, err := client.Submit(context.Background(), "2025-04-01", "gasco", schemas.Submission{Orders: []schemas.OrderSpec{offer}})
		if err != nil {
			panic(err)
		}
		fmt.Println(receipt.Status, receipt.Err())
	}
	// Output:
	// accepted <nil>
	// rejected order gas-18: price 4500 is above the cap of 4000
}
