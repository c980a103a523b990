package netexport_test

import (
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

func Example() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 10, Quantity: 100}, {Price: 30, Quantity: 100}}},
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 40, Quantity: 80}, {Price: 20, Quantity: 80}}},
		},
	}
	curves, err := auction.Curves(book)
	if err != nil {
		log.Fatal(err)
	}
	zone := &curves[0]
	interval := netexport.Intervals(zone)
	for _, price := range []schemas.Price{5, 15, 25, 35, 45} {
		fmt.Printf("at %d: %d, in interval %d\n", price, netexport.At(zone, price), interval(price))
	}
	// Output:
	// at 5: -160, in interval 1
	// at 15: -60, in interval 2
	// at 25: 20, in interval 6
	// at 35: 120, in interval 4
	// at 45: 200, in interval 5
}
