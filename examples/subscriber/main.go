// Subscriber is an example of a program that follows a market: it prints a day's
// prices as they come, and stops after the day's summary.
//
//	go run ./examples/subscriber two-zones 2025-04-01
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: subscriber MARKET DAY")
	}
	if err := follow(context.Background(), os.Args[1], schemas.Day(os.Args[2])); err != nil {
		log.Fatal(err)
	}
}

func follow(ctx context.Context, market string, day schemas.Day) error {
	conn, err := nats.Connect(cmp.Or(os.Getenv("NATS_URL"), nats.DefaultURL), nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	// To resume after a restart, store each event's Sequence and pass the last as After.
	filter := publish.Filter{Day: day, Topics: []schemas.Topic{schemas.TopicPrices, schemas.TopicDay}}
	results, err := publish.Subscribe(ctx, conn, market, filter)
	if err != nil {
		return err
	}
	defer results.Close()
	for {
		event, err := results.Next(ctx)
		if err != nil || event.Topic == schemas.TopicDay {
			return err
		}
		prices, err := event.Prices()
		if err != nil {
			return err
		}
		for _, zone := range prices.Zones {
			if zone.Price != "" {
				fmt.Println(prices.Stage, prices.Start.Format("15:04"), zone.Zone, zone.Price, prices.PriceUnit)
			}
		}
	}
}
