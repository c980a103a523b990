package explain_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/pipeline/markettest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/explain"
	"github.com/gridclear/gridclear/schemas"
)

// finishedMarket stands in for nats.Connect: its market has cleared a day.
func finishedMarket(ctx context.Context) (conn *nats.Conn, stop func()) {
	conn, stop = markettest.Start(schemas.Setup{Rules: schemas.DefaultRules()})
	client := markettest.Must(ingest.NewClient(conn, "default"))
	markettest.Must(client.SubmitJSON(ctx, "2025-04-01", "gasco", []byte(`{"orders": [
		{"id": "gas", "period": 18, "zone": "NORD", "side": "sell", "steps": [[45.5, 100], [60, 50]]},
		{"id": "load", "period": 18, "zone": "NORD", "side": "buy", "steps": [[null, 120]]}]}`)))
	markettest.Must(client.Close(ctx, "2025-04-01"))
	summaries := markettest.Must(publish.Subscribe(ctx, conn, "default", publish.Filter{Topics: []schemas.Topic{schemas.TopicDay}}))
	defer summaries.Close()
	markettest.Must(summaries.Next(ctx))
	return conn, stop
}

func ExampleOf() {
	ctx := context.Background()
	conn, stop := finishedMarket(ctx)
	defer stop()

	reader, err := publish.NewReader(conn, "default")
	if err != nil {
		log.Fatal(err)
	}
	period, err := reader.Period(ctx, "2025-04-01", 18)
	if err != nil {
		log.Fatal(err)
	}
	explanations, err := explain.Of(period, "NORD", "")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(explanations[0].Text)
	// Output: NORD clears at 60.00 EUR/MWh, set by offers at that price in NORD, of which 20 of 50 MW are accepted.
}
