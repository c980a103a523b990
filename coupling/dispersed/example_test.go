package dispersed_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/coupling/dispersed"
	"github.com/gridclear/gridclear/schemas"
)

// The link carries as much as the difference of 40 pays for.
func ExampleClear() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "wind", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 10, Quantity: 1000}}},
			{ID: "gas", Zone: "B", Side: schemas.Sell, Steps: []schemas.Step{{Price: 50, Quantity: 1000}}},
			{ID: "city", Zone: "B", Side: schemas.Buy, Steps: []schemas.Step{{Price: 900, Quantity: 100}}},
		},
		Links: []schemas.Link{{From: "A", To: "B", Capacity: 200, Tariff: 2, Slope: 0.5}},
	}
	outcome, _, err := dispersed.Clear(context.Background(), book)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("prices", outcome.Zones[0].Price, outcome.Zones[1].Price, "flow", outcome.Flows[0].Sent)
	// Output: prices 10 50 flow 76
}
