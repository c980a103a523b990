// Desk is an example of a trading desk: it submits an offer, waits for the day to
// clear, prints its fills, and asks what a further offer would have done.
//
//	gridclear serve --market examples/two-zones --data data &
//	gridclear submit --market two-zones examples/two-zones/orders.csv
//	go run ./examples/desk &
//	gridclear close --market two-zones 2025-04-01
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const market, participant, day = "two-zones", "sunco", "2025-04-01"

var offer = schemas.OrderSpec{
	ID: "sun-18", Period: 18, Zone: "SOUTH", Side: schemas.Sell,
	Steps: []schemas.StepSpec{{Price: "12.5", Quantity: "40"}},
}

func main() {
	conn, err := nats.Connect(cmp.Or(os.Getenv("NATS_URL"), nats.DefaultURL))
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()
	for _, step := range []func(context.Context, *nats.Conn) error{submit, wait, review} {
		if err := step(context.Background(), conn); err != nil {
			log.Fatal(err)
		}
	}
}

func submit(ctx context.Context, conn *nats.Conn) error {
	client, err := ingest.NewClient(conn, market)
	if err != nil {
		return err
	}
	// With an ID, a submission can safely be sent again.
	receipt, err := client.Submit(ctx, day, participant, schemas.Submission{ID: "morning", Orders: []schemas.OrderSpec{offer}})
	if err != nil {
		return err
	}
	fmt.Println("the offer is", receipt.Status)
	return receipt.Err()
}

// wait returns once the day has its summary, which is always its last result.
func wait(ctx context.Context, conn *nats.Conn) error {
	summaries, err := publish.Subscribe(ctx, conn, market, publish.Filter{Day: day, Topics: []schemas.Topic{schemas.TopicDay}})
	if err != nil {
		return err
	}
	defer summaries.Close()
	_, err = summaries.Next(ctx)
	return err
}

func review(ctx context.Context, conn *nats.Conn) error {
	reader, err := publish.NewReader(conn, market)
	if err != nil {
		return err
	}
	event, err := reader.Private(ctx, participant, day, schemas.TopicFills)
	if err != nil {
		return err
	}
	fills, err := event.Fills()
	if err != nil {
		return err
	}
	for _, fill := range fills.Fills {
		fmt.Printf("%s sold %s MW at %s\n", fill.ID, fill.Accepted, fill.Price)
	}
	answer, err := reader.WhatIf(ctx, schemas.WhatIfRequest{Day: day, Orders: []schemas.OrderSpec{offer}})
	if err != nil {
		return err
	}
	for _, zone := range answer.Periods[0].Zones {
		fmt.Printf("with twice as much, %s would go from %s to %s\n", zone.Zone, zone.PriceBefore, zone.Price)
	}
	return nil
}
