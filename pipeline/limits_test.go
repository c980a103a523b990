package pipeline_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// runMarket runs a market until the test ends, and returns a context for the test's own calls.
func runMarket(t *testing.T, market *pipeline.Market) context.Context {
	t.Helper()
	ctx, stop := context.WithTimeout(t.Context(), brokertest.Patience)
	stopped := make(chan error)
	go func() { stopped <- market.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	return ctx
}

// serveEmbedded runs the market "m" on a broker of its own.
func serveEmbedded(t *testing.T, reserve uint64, options pipeline.Options) (context.Context, *nats.Conn) {
	t.Helper()
	embedded := must(pipeline.StartBroker(pipeline.BrokerOptions{Reserve: reserve}))
	t.Cleanup(embedded.Close)
	return runMarket(t, must(embedded.Open(t.Context(), "m", options))), embedded.Conn()
}

func closeAndAwait(ctx context.Context, conn *nats.Conn, day schemas.Day) {
	must(must(ingest.NewClient(conn, "m")).CloseGate(ctx, day))
	summaries := must(publish.Subscribe(ctx, conn, "m", publish.Filter{Day: day, Topics: []schemas.Topic{schemas.TopicDay}}))
	defer summaries.Close()
	must(summaries.Next(ctx))
}

var oneOffer = []byte(`{"orders": [{"id": "x", "period": 1, "zone": "Z", "side": "sell", "steps": [[20, 1]]}]}`)

func TestAParticipantOverItsRateIsKeptFromTheLogForAWhile(t *testing.T) {
	t.Parallel()
	setup := schemas.Setup{Rules: schemas.DefaultRules()}
	setup.Rules.MaxRate = 60
	ctx, conn := serveEmbedded(t, 0, pipeline.Options{Setup: &setup})
	client := must(ingest.NewClient(conn, "m"))
	var err error
	sent := 0
	for ; err == nil; sent++ { // rejected, and each for another day, so that no day's own limit sees them
		_, err = client.SubmitJSON(ctx, schemas.Day("2020-01-01").Add(sent), "hasty", []byte("{}"))
	}
	wantError(t, err, "max_rate")
	if sent <= setup.Rules.MaxRate {
		t.Errorf("submission %d is refused", sent)
	}
	if receipt := must(client.SubmitJSON(ctx, "2025-04-01", "calm", oneOffer)); receipt.Err() != nil {
		t.Error(receipt.Err())
	}
	brokertest.Eventually(t, "it is admitted again", func() bool {
		receipt, err := client.SubmitJSON(ctx, "2025-04-01", "hasty", oneOffer)
		return err == nil && receipt.Err() == nil
	})
}

func TestTheReserveCoversTheResultsOfTheOpenBooks(t *testing.T) {
	t.Parallel()
	const fixed = 1 << 20
	source := synthetic.Market{Seed: 1, Zones: 4, DayCount: 1, Period: "60m"}
	setup := source.Setup()
	registry := prometheus.NewRegistry()
	ctx, conn := serveEmbedded(t, fixed, pipeline.Options{Setup: &setup, Metrics: registry})
	owed := func() float64 {
		for _, family := range must(registry.Gather()) {
			if family.GetName() == "gridclear_disk_reserve_bytes" {
				return family.GetMetric()[0].GetGauge().GetValue() - fixed
			}
		}
		t.Skip("this system does not tell a disk's free space")
		return 0
	}
	day := source.Days()[0]
	client := must(ingest.NewClient(conn, "m"))
	var small []schemas.OrderSpec // whose fills are the largest for their steps
	for n := range 30_000 {
		steps := []schemas.StepSpec{{Price: schemas.Round(float64(n)/100, 2), Quantity: "1.234"}}
		small = append(small, schemas.OrderSpec{ID: fmt.Sprint("unit-", n), Period: 1, Zone: setup.Links[0].From, Side: schemas.Sell, Steps: steps})
	}
	submissions := append(must(source.Day(day)).Submissions, must(ingest.Batch("small", small, ingest.MaxSubmissionBytes))...)
	for _, s := range submissions {
		must(0, must(client.SubmitJSON(ctx, day, s.Participant, s.Body)).Err())
		must(client.SubmitJSON(ctx, day.Add(1), s.Participant, s.Body)) // which stays open, and shows what was owed for the first
	}
	closeAndAwait(ctx, conn, day)
	var written float64
	for info := range must(jetstream.New(conn)).ListStreams(ctx).Info() {
		if name := info.Config.Name; strings.HasSuffix(name, "RESULTS") || strings.HasSuffix(name, "PRIVATE") {
			written += float64(info.State.Bytes)
		}
	}
	brokertest.Eventually(t, fmt.Sprint("the reserve covers ", written, " bytes"), func() bool { return owed() > written })
	t.Logf("%.0f bytes are owed, and %.0f written", owed(), written)
	closeAndAwait(ctx, conn, day.Add(1))
	brokertest.Eventually(t, "nothing is owed", func() bool { return owed() == 0 })
}

func TestAMarketRunsInTheDomainOfAHubBehindALeafNode(t *testing.T) {
	t.Parallel()
	address := brokertest.FreeAddress(t)
	hub := brokertest.StartOutside(t, fmt.Sprintf("jetstream {domain: hub}\nleafnodes {listen: %q}", address))
	leaf := brokertest.StartOutside(t, fmt.Sprintf("jetstream {domain: leaf}\nleafnodes {remotes: [{url: %q}]}", "nats://"+address))
	brokertest.Eventually(t, "the leaf is connected", func() bool { return hub.NumLeafNodes() > 0 })
	conn := leaf.Dial()
	wantError(t, pipeline.SetDomain(conn, "a.b"), "not a JetStream domain")
	must(0, pipeline.SetDomain(conn, "hub"))
	ctx := runMarket(t, must(pipeline.Open(t.Context(), conn, "m", pipeline.Options{Setup: &schemas.Setup{Rules: schemas.DefaultRules()}})))

	must(must(ingest.NewClient(conn, "m")).SubmitJSON(ctx, "2025-04-01", "a", oneOffer))
	closeAndAwait(ctx, conn, "2025-04-01")
	must(must(publish.NewReader(hub.Dial(), "m")).Get(ctx, "2025-04-01", schemas.StageFinal, schemas.TopicDay, 0))
	if own := must(must(jetstream.New(conn)).AccountInfo(ctx)); own.Streams > 0 {
		t.Errorf("the leaf has %d streams", own.Streams)
	}
}
