package pipeline_test

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// A program embeds a market, trades a day on it, and verifies the results against the log.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	broker, err := pipeline.StartBroker(pipeline.BrokerOptions{}) // with Dir, the market outlasts the program
	check(err)
	defer broker.Close()
	market, err := broker.Open(ctx, "island", pipeline.Options{Setup: &schemas.Setup{Rules: schemas.DefaultRules()}})
	check(err)
	stopped := make(chan error)
	go func() { stopped <- market.Run(ctx) }()

	desk, err := ingest.NewClient(broker.Conn(), "island")
	check(err)
	receipt, err := desk.SubmitJSON(ctx, "2025-04-01", "gasco", []byte(`{"orders": [
		{"id": "gas", "period": 18, "zone": "TOWN", "side": "sell", "steps": [[45.5, 100], [60, 50]]},
		{"id": "load", "period": 18, "zone": "TOWN", "side": "buy", "steps": [[null, 120]]}]}`))
	check(err)
	fmt.Println("the orders are", receipt.Status)
	_, err = desk.CloseGate(ctx, "2025-04-01")
	check(err)

	summaries, err := publish.Subscribe(ctx, broker.Conn(), "island", publish.Filter{Topics: []schemas.Topic{schemas.TopicDay}})
	check(err)
	defer summaries.Close()
	summary, err := summaries.Next(ctx)
	check(err)
	fmt.Println(summary.Day, "is finished")

	report, err := pipeline.Verify(ctx, broker.Conn(), "island", pipeline.VerifyOptions{})
	check(err)
	fmt.Println("it follows from the log:", report.Days[0].OK())

	stop()
	check(<-stopped)
	// Output:
	// the orders are accepted
	// 2025-04-01 is finished
	// it follows from the log: true
}

func ExampleReplay() {
	broker, err := pipeline.StartBroker(pipeline.BrokerOptions{})
	check(err)
	defer broker.Close()

	source := synthetic.Market{Seed: 1, Zones: 2, DayCount: 2, Period: "60m"}
	options := pipeline.ReplayOptions{Discard: true}
	check(pipeline.Replay(context.Background(), broker.Conn(), source, options, func(events []publish.Event) error {
		day, err := publish.Decode(events)
		if err != nil {
			return err
		}
		fmt.Println(day.Summary.Day, day.Summary.Status, len(day.Prices), "periods")
		return nil
	}))
	// Output:
	// 2025-06-18 ok 24 periods
	// 2025-06-19 ok 24 periods
}
