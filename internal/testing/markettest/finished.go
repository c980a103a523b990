package markettest

import (
	"context"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Finished starts the market "default", and clears 2025-04-01. In period 18 the zone
// NORD has offers of 100 MW at 45.5 and 50 MW at 60, and a load of 120 MW.
func Finished(ctx context.Context) (conn *nats.Conn, stop func()) {
	const orders = `{"orders": [
		{"id": "gas", "period": 18, "zone": "NORD", "side": "sell", "steps": [[45.5, 100], [60, 50]]},
		{"id": "load", "period": 18, "zone": "NORD", "side": "buy", "steps": [[null, 120]]}]}`
	conn, stop = Start(schemas.Setup{Rules: schemas.DefaultRules()})
	client := Must(ingest.NewClient(conn, "default"))
	Must(client.SubmitJSON(ctx, "2025-04-01", "gasco", []byte(orders)))
	Must(client.CloseGate(ctx, "2025-04-01"))
	summaries := Must(publish.Subscribe(ctx, conn, "default", publish.Filter{Topics: []schemas.Topic{schemas.TopicDay}}))
	defer summaries.Close()
	Must(summaries.Next(ctx))
	return conn, stop
}
