package pipeline_test

import (
	"context"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func must[T any](value T, err error) T { return markettest.Must(value, err) }

func ignore([]publish.Event) error { return nil }

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

var (
	twoDays  = synthetic.Market{Seed: 1, Zones: 2, DayCount: 2, Period: "60m"}
	badLinks = []schemas.LinkSpec{{From: "A", To: "B", Capacity: "0.0001"}}
)

func TestOpenRefusesFaultyOptionsBeforeItWrites(t *testing.T) {
	conn := brokertest.Connect(t)
	rules := schemas.DefaultRules()
	dayBorders := map[schemas.Day]schemas.Borders{"2025-04-01": {Links: badLinks}}
	for want, options := range map[string]pipeline.Options{
		"negative":              {Workers: -1},
		`role "cook"`:           {Roles: []pipeline.Role{"cook"}},
		"the rules":             {Setup: &schemas.Setup{}},
		"the network":           {Setup: &schemas.Setup{Rules: rules, Network: "no case"}},
		"capacity":              {Setup: &schemas.Setup{Rules: rules, Links: badLinks}},
		"2025-04-01: the links": {Setup: &schemas.Setup{Rules: rules}, DayBorders: dayBorders},
		"needs a Setup":         {DayBorders: dayBorders},
	} {
		_, err := pipeline.Open(t.Context(), conn, "m", options)
		wantError(t, err, want)
	}
	if markets := must(broker.Markets(t.Context(), conn)); len(markets) > 0 {
		t.Errorf("the broker has %v", markets)
	}
}

func TestABrokerServesSeveralMarketsToOutsideDesks(t *testing.T) {
	embedded := must(pipeline.StartBroker(pipeline.BrokerOptions{Dir: t.TempDir(), Listen: "127.0.0.1:0"}))
	defer embedded.Close()
	ctx, stop := context.WithTimeout(t.Context(), brokertest.Patience)
	defer stop()
	ids := []string{"east", "west"}
	options := pipeline.Options{Setup: &schemas.Setup{Rules: schemas.DefaultRules()}, Metrics: prometheus.NewRegistry()}
	stopped := make(chan error, len(ids))
	for _, id := range ids {
		market := must(embedded.Open(ctx, id, options))
		wantError(t, market.Ready(ctx), "starting")
		go func() { stopped <- market.Run(ctx) }()
		brokertest.Eventually(t, id+" is ready", func() bool { return market.Ready(ctx) == nil })
	}

	conn := must(nats.Connect(must(embedded.Listen())))
	defer conn.Close()
	for _, id := range ids {
		receipt := must(must(ingest.NewClient(conn, id)).CloseGate(ctx, "2025-04-01"))
		if receipt.Market != id || receipt.Err() != nil {
			t.Errorf("%s answers %+v", id, receipt)
		}
	}
	stop()
	for range ids {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	}
}

func TestABrokerWithoutAnAddressDoesNotListen(t *testing.T) {
	embedded := must(pipeline.StartBroker(pipeline.BrokerOptions{}))
	defer embedded.Close()
	_, err := embedded.Listen()
	wantError(t, err, "no address")
}

func TestAReplayedMarketIsVerifiedAndNeverReplayedInto(t *testing.T) {
	conn := brokertest.Connect(t)
	options := pipeline.ReplayOptions{Market: "m"}
	check(pipeline.Replay(t.Context(), conn, twoDays, options, ignore))
	wantError(t, pipeline.Replay(t.Context(), conn, twoDays, options, ignore), "has market m already")

	for day, want := range map[schemas.Day]int{"": 2, twoDays.Days()[1]: 1, "2031-01-01": 0} {
		told := 0
		progress := func(v pipeline.Verdict) {
			told++
			if !v.OK() || v.Identical == 0 || day != "" && v.Day != day {
				t.Errorf("verifying %q gives %+v", day, v)
			}
		}
		report := must(pipeline.Verify(t.Context(), conn, "m", pipeline.VerifyOptions{Day: day, Progress: progress}))
		if len(report.Days) != want || told != want {
			t.Errorf("verifying %q reports %d days and tells of %d, want %d", day, len(report.Days), told, want)
		}
	}
}

// altered is a source whose days are changed.
type altered struct {
	pipeline.Source
	change func(*ingest.Recording)
}

func (a altered) Day(day schemas.Day) (ingest.Recording, error) {
	recording, err := a.Source.Day(day)
	a.change(&recording)
	return recording, err
}

func TestAReplayGivesNoPricesOfAFaultySource(t *testing.T) {
	for want, change := range map[string]func(*ingest.Recording){
		"the links": func(r *ingest.Recording) { r.Links = badLinks },
		"body":      func(r *ingest.Recording) { r.Submissions[0].Body = []byte("no orders") },
	} {
		err := pipeline.Replay(t.Context(), brokertest.Connect(t), altered{twoDays, change}, pipeline.ReplayOptions{}, func([]publish.Event) error {
			t.Errorf("a day with a fault in %s is delivered", want)
			return nil
		})
		wantError(t, err, want)
	}
}
