package day_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

// A town buys from gas and, over a small link, from wind. A block of coal for the first
// two hours would undercut the gas, but earns enough only if the price stays up.
func ExampleClear() {
	trading, err := schemas.DefaultRules().On("2025-04-01")
	if err != nil {
		log.Fatal(err)
	}
	twoHours := func(price, quantity schemas.Decimal) []schemas.PeriodSpec {
		steps := []schemas.StepSpec{{Price: price, Quantity: quantity}}
		return []schemas.PeriodSpec{{Period: 1, Steps: steps}, {Period: 2, Steps: steps}}
	}
	orders, err := ingest.Validate(trading, "desk", []schemas.OrderSpec{
		{ID: "town", Zone: "A", Side: schemas.Buy, Periods: twoHours("500", "100")},
		{ID: "gas", Zone: "A", Side: schemas.Sell, Periods: twoHours("50", "200")},
		{ID: "wind", Zone: "B", Side: schemas.Sell, Periods: twoHours("10", "200")},
		{ID: "coal", Zone: "A", Side: schemas.Sell, Kind: schemas.KindBlock, Periods: twoHours("30", "60")},
	})
	if err != nil {
		log.Fatal(err)
	}
	in, err := day.NewInput(trading, orders, []schemas.LinkSpec{{From: "B", To: "A", Capacity: "20"}})
	if err != nil {
		log.Fatal(err)
	}

	result, err := day.Clear(context.Background(), in)
	if err != nil {
		log.Fatal(err)
	}
	u := trading.Units
	for _, fill := range result.Fills("desk") {
		if fill.Period == 1 {
			fmt.Println(fill.Order.ID, fill.Status, u.Power(fill.Accepted[0]), "MW at", u.Price(fill.Price))
		}
	}
	fmt.Println("welfare:", u.Money(result.Welfare))
	// Output:
	// coal filled 60 MW at 50
	// gas partial 20 MW at 50
	// town filled 100 MW at 50
	// wind partial 20 MW at 10
	// welfare: 94000
}
