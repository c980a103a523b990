package publish_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A subscriber follows a day to its summary, and then asks what more supply would have done.
func Example() {
	ctx := context.Background()
	conn, stop := markettest.Finished(ctx)
	defer stop()

	results, err := publish.Subscribe(ctx, conn, "default", publish.Filter{Day: "2025-04-01"})
	if err != nil {
		log.Fatal(err)
	}
	defer results.Close()
	for event := (publish.Event{}); event.Topic != schemas.TopicDay; {
		if event, err = results.Next(ctx); err != nil {
			log.Fatal(err)
		}
		if prices, err := event.Prices(); err == nil && prices.Period == 18 {
			fmt.Println(prices.Zones[0].Zone, "cleared at", prices.Zones[0].Price)
		}
	}

	reader, err := publish.NewReader(conn, "default")
	if err != nil {
		log.Fatal(err)
	}
	wind := schemas.OrderSpec{Period: 18, Zone: "NORD", Side: schemas.Sell, Steps: []schemas.StepSpec{{Price: "0", Quantity: "50"}}}
	answer, err := reader.WhatIf(ctx, schemas.WhatIfRequest{Day: "2025-04-01", Orders: []schemas.OrderSpec{wind}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("with more wind, at", answer.Periods[0].Zones[0].Price)
	// Output:
	// NORD cleared at 60
	// with more wind, at 45.5
}
