package coupling_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/schemas"
)

func ExampleClear() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 50, Quantity: 200}}},
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 500, Quantity: 100}}},
			{ID: "wind", Zone: "B", Side: schemas.Sell, Steps: []schemas.Step{{Price: 10, Quantity: 200}}},
			{ID: "town", Zone: "B", Side: schemas.Buy, Steps: []schemas.Step{{Price: 500, Quantity: 50}}},
		},
		Links: []schemas.Link{{From: "B", To: "A", Capacity: 20}},
	}
	outcome, _, err := coupling.Clear(context.Background(), book)
	if err != nil {
		log.Fatal(err)
	}
	for _, z := range outcome.Zones {
		fmt.Println(z.Zone, "at", z.Price, "exports", z.NetExport())
	}
	fmt.Println("accepted:", outcome.Accepted)
	// Output:
	// A at 50 exports -20
	// B at 10 exports 20
	// accepted: [80 100 70 50]
}
