package hydro_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/schemas"
)

// Without the plant, the three periods clear at 40, 70 and 100.
func ExampleSpread() {
	day := hydro.Day{Rule: schemas.HydroLevel, Orders: []schemas.Order{{
		ID: "dam", Zone: "A", Side: schemas.Sell, Kind: schemas.KindHydro,
		Steps: []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: 100}}, Terms: &schemas.Terms{MaxPower: 80},
	}}}
	for i, demand := range []schemas.Power{120, 190, 230} {
		day.Periods = append(day.Periods, hydro.Period{Book: &schemas.Book{
			Period: i + 1, PriceRule: schemas.Lowest, Limits: schemas.Limits{Floor: 0, Cap: 1000},
			Orders: []schemas.Order{
				{ID: "plants", Zone: "A", Side: schemas.Sell, Steps: []schemas.Step{
					{Price: 10, Quantity: 100}, {Price: 40, Quantity: 50}, {Price: 70, Quantity: 50}, {Price: 100, Quantity: 50},
				}},
				{ID: "city", Zone: "A", Side: schemas.Buy, Steps: []schemas.Step{{Pricing: schemas.AnyPrice, Quantity: demand}}},
			},
		}})
	}
	result, err := hydro.Spread(context.Background(), day)
	if err != nil {
		log.Fatal(err)
	}
	for i := range result.Books {
		outcome, _, err := coupling.Clear(context.Background(), &result.Books[i])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Plants[0].Volumes[i], "at", outcome.Zones[0].Price)
	}
	// Output:
	// 0 at 40
	// 40 at 40
	// 60 at 70
}
