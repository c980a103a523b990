package zonal_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/schemas"
)

// Coupling sees only the curves. Each zone then fills its own orders.
func ExampleCouple() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 50, Quantity: 200}}},
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 500, Quantity: 100}}},
			{ID: "wind", Zone: "B", Side: schemas.Sell, Steps: []schemas.Step{{Price: 10, Quantity: 200}}},
			{ID: "town", Zone: "B", Side: schemas.Buy, Steps: []schemas.Step{{Price: 500, Quantity: 50}}},
		},
	}
	curves, err := auction.Curves(book)
	if err != nil {
		log.Fatal(err)
	}

	e, err := zonal.Couple(context.Background(), netexport.Market{
		Curves: curves,
		Links:  []schemas.Link{{From: "B", To: "A", Capacity: 20}},
	})
	if err != nil {
		log.Fatal(err)
	}
	net := map[string]schemas.Power{}
	for _, p := range e.Positions {
		fmt.Println(p.Zone, "at", schemas.Midpoint.Pick(p.Low, p.High), "exports", p.NetExport)
		net[p.Zone] = p.NetExport
	}

	accepted, err := auction.Fill(book, net)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("accepted:", accepted)
	// Output:
	// A at 50 exports -20
	// B at 10 exports 20
	// accepted: [80 100 70 50]
}
