package blocks_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/coupling/blocks"
	"github.com/gridclear/gridclear/schemas"
)

// The block would earn at the price of 60, but with it the price would be 10.
func ExampleDecide() {
	book := schemas.Book{
		Period: 1, Limits: schemas.Limits{Floor: 0, Cap: 1000},
		Orders: []schemas.Order{
			{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Price: 100, Quantity: 50}, {Price: 10, Quantity: 50}}},
			{ID: "gas", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{{Price: 60, Quantity: 60}}},
		},
	}
	block := schemas.Order{
		ID: "coal", Zone: "A", Side: schemas.Sell, Kind: schemas.KindBlock,
		Steps: []schemas.Step{{Period: 1, Price: 20, Quantity: 100}}, Terms: &schemas.Terms{MinRatio: schemas.Whole},
	}
	result, err := blocks.Decide(context.Background(), blocks.Day{Books: []schemas.Book{book}, Orders: []schemas.Order{block}})
	if err != nil {
		log.Fatal(err)
	}
	d := result.Decisions[0]
	fmt.Println("price", result.Outcomes[0].Zones[0].Price)
	fmt.Println(d.Order.ID, "runs at", d.Ratio, "and missed", d.Missed.Float())
	// Output:
	// price 60
	// coal runs at 0 and missed 4000
}
