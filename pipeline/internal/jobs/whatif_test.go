package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// askable clears a market, and then runs nothing but the what-if service.
func askable(t testing.TB, market synthetic.Market, limit *rate.Limiter) (*nats.Conn, *publish.Reader) {
	t.Helper()
	conn := brokertest.Connect(t)
	if err := pipeline.Replay(t.Context(), conn, market, pipeline.ReplayOptions{}, func([]publish.Event) error { return nil }); err != nil {
		t.Fatal(err)
	}
	p := jobs.New(must(broker.Attach(conn, "demo")), jobs.Config{Log: zap.NewNop()})
	stopped := make(chan error)
	go func() { stopped <- jobs.ServeWhatIfAt(p, t.Context(), limit) }()
	t.Cleanup(func() {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	reader, err := publish.NewReader(conn, "demo")
	if err != nil {
		t.Fatal(err)
	}
	brokertest.Eventually(t, "the service answers", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := reader.WhatIfJSON(ctx, nil)
		return errors.As(err, new(*schemas.WhatIfError))
	})
	return conn, reader
}

var smallMarket = synthetic.Market{Zones: 2, Steps: 1}

// asking returns a request with one order, whose last fields are given.
func asking(fields string) string {
	return `{"day":"2025-06-18","orders":[{"side":"sell",` + fields + `}]}`
}

var goodWhatIf = asking(`"period":19,"zone":"NORTH","steps":[[0,9000]]`)

func TestWhatIfChangesNothing(t *testing.T) {
	market := smallMarket
	market.Hydro = true
	conn, reader := askable(t, market, rate.NewLimiter(rate.Inf, 0))
	m, _ := broker.Attach(conn, "demo")
	stored := func() (sum uint64) {
		for _, stream := range []broker.Stream{broker.Log, broker.Results, broker.Private} {
			state, err := m.Info(t.Context(), stream, "")
			if err != nil {
				t.Fatal(err)
			}
			sum += state.LastSeq
		}
		return sum
	}
	before := stored()
	// Nor does it when the reply is addressed to a subject of the market's.
	if err := conn.PublishRequest(m.Subjects.WhatIf(), m.Subjects.Result("2025-06-19", schemas.StageFinal, schemas.TopicDay, 0), []byte(goodWhatIf)); err != nil {
		t.Fatal(err)
	}
	var answers []string
	for range 2 {
		answer, err := reader.WhatIfJSON(t.Context(), []byte(goodWhatIf))
		if err != nil {
			t.Fatal(err)
		}
		if north := answer.Periods[0].Zones[1]; !(north.Change.Float() < 0) || !answer.DayWideHeld {
			t.Errorf("much cheap supply gave %+v", answer)
		}
		answers = append(answers, fmt.Sprint(answer.Periods[0].Zones[1].Price, answer.Periods[0].Flows, answer.Periods[0].Orders))
	}
	if answers[0] != answers[1] || stored() != before {
		t.Errorf("the answers are %q, and %d messages were stored", answers, stored()-before)
	}
}

var badWhatIfs = []struct {
	body string
	code int
	says string
}{
	{``, 400, "is not JSON"},
	{goodWhatIf + `x`, 400, "goes on after"},
	{`{"day":"2025-06-18","cancel":["a"]}`, 400, `unknown field "cancel"`},
	{`{"day":"*"}`, 400, "is not a day"},
	{`{"day":"2025-06-18"}`, 400, "orders are missing"},
	{`{"day":"2025-06-18","version":2}`, 400, "version 2 is not known"},
	{strings.Replace(goodWhatIf, "06-18", "06-19", 1), 409, "refused until the gate has closed"},
	{asking(`"period":25,"zone":"NORTH","steps":[[0,1]]`), 400, "has periods 1 to 24"},
	{asking(`"zone":"NORTH","steps":[[0,1]]`), 400, "period is missing"},
	{asking(`"period":1,"zone":"NOR\r\nTH","steps":[[0,1]]`), 400, "the zones are [CENTRE NORTH]"},
	{asking(`"period":1,"zone":"NORTH","steps":[[4500,1]]`), 400, "order 1: price 4500 is above the cap of 4000"},
	{asking(`"period":1,"zone":"NORTH","steps":[[1,-1]]`), 400, "quantity -1 is negative"},
	{asking(`"period":1,"zone":"NORTH","step":[[1,1]]`), 400, "step"},
	{asking(`"period":1,"zone":"NORTH","kind":"block","steps":[[1,1]]`), 400, "takes step and linear orders"},
	{goodWhatIf + strings.Repeat(" ", schemas.MaxWhatIfBytes), 413, "may have 262144 bytes"},
}

func TestWhatIfRefusals(t *testing.T) {
	conn, _ := askable(t, smallMarket, rate.NewLimiter(rate.Inf, 0))
	for _, c := range badWhatIfs {
		reply, err := conn.Request("gridclear.demo.whatif", []byte(c.body), brokertest.Patience)
		if err != nil {
			t.Fatal(err)
		}
		if code, text := reply.Header.Get(micro.ErrorCodeHeader), reply.Header.Get(micro.ErrorHeader); code != fmt.Sprint(c.code) || !strings.Contains(text, c.says) {
			t.Errorf("%.100s: got %s %s, want %d %s", c.body, code, text, c.code, c.says)
		}
	}
}

func TestWhatIfRateIsLimited(t *testing.T) {
	limit := rate.NewLimiter(rate.Inf, 3)
	_, reader := askable(t, smallMarket, limit)
	limit.SetLimit(rate.Every(time.Hour))
	var err error
	for i := 0; err == nil && i <= limit.Burst(); i++ {
		_, err = reader.WhatIfJSON(t.Context(), []byte(goodWhatIf))
	}
	if refusal := new(schemas.WhatIfError); !errors.As(err, &refusal) || refusal.Code != 429 {
		t.Fatalf("a request beyond the burst got %v", err)
	}
	limit.SetLimit(rate.Inf)
	if _, err := reader.WhatIfJSON(t.Context(), []byte(goodWhatIf)); err != nil {
		t.Errorf("a later request got %v", err)
	}
}

func FuzzParseWhatIf(f *testing.F) {
	for _, c := range badWhatIfs[:len(badWhatIfs)-1] {
		f.Add([]byte(c.body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		request, err := jobs.ParseWhatIf(body)
		if err == nil {
			_, err = schemas.ParseDay(string(request.Day))
		}
		if err != nil && !errors.As(err, new(*schemas.WhatIfError)) && !errors.As(err, new(*schemas.RejectedError)) {
			t.Errorf("%v is no refusal", err)
		}
	})
}

// BenchmarkWhatIf times a request and its reply through the broker, on a day of Italy's size.
func BenchmarkWhatIf(b *testing.B) {
	_, reader := askable(b, synthetic.Market{Zones: 7, Steps: 18_000}, rate.NewLimiter(rate.Inf, 0))
	for _, periods := range []int{1, 24} {
		b.Run(fmt.Sprint("periods=", periods), func(b *testing.B) {
			var took []time.Duration
			for b.Loop() {
				order := schemas.OrderSpec{Zone: "NORTH", Side: schemas.Sell}
				for i := range periods {
					order.Periods = append(order.Periods, schemas.PeriodSpec{Period: 1 + (len(took)+i)%24, Steps: []schemas.StepSpec{{Price: "20", Quantity: "500"}}})
				}
				began := time.Now()
				if _, err := reader.WhatIf(b.Context(), schemas.WhatIfRequest{Day: day, Orders: []schemas.OrderSpec{order}}); err != nil {
					b.Fatal(err)
				}
				took = append(took, time.Since(began))
			}
			b.ReportMetric(took[0].Seconds()*1000, "first-ms")
			slices.Sort(took)
			b.ReportMetric(took[len(took)/2].Seconds()*1000, "p50-ms")
			b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
		})
	}
}
