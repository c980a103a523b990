package auction_test

import (
	"fmt"
	"log"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/schemas"
)

func ExampleCurves() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 30, Quantity: 100}, {Price: 60, Quantity: 50}}},
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 90, Quantity: 120}}},
		},
	}
	curves, err := auction.Curves(book)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range curves[0].Points {
		fmt.Println(p.Price, p.Supply, p.Demand)
	}
	// Output:
	// 0 0 120
	// 30 100 120
	// 60 150 120
	// 90 150 120
	// 1000 150 0
}

// The zone exports 40, and two offers share what is sold at their price.
func ExampleFill() {
	book := &schemas.Book{
		Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 30, Quantity: 100}}},
			{ID: "coal", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 30, Quantity: 300}}},
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 90, Quantity: 160}}},
		},
	}
	accepted, err := auction.Fill(book, map[string]schemas.Power{"A": 40})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(accepted)
	// Output: [50 150 160]
}
