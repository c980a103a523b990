package jobs_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

var day = synthetic.Market{}.Days()[0]

func plain(change func(*schemas.Rules)) schemas.Setup {
	setup := schemas.Setup{Rules: schemas.DefaultRules()}
	change(&setup.Rules)
	return setup
}

// pair is a submission in which 100 MW are offered at a price, and 60 bid at 100.
func pair(period int, price string) string {
	return fmt.Sprintf(`{"orders": [{"id": "s%d", "period": %[1]d, "zone": "Z", "side": "sell", "steps": [[%s, 100]]},
		{"id": "d%[1]d", "period": %[1]d, "zone": "Z", "side": "buy", "steps": [[100, 60]]}]}`, period, price)
}

func TestMoneyFollowsThePeriodsLength(t *testing.T) {
	x := newExchange(t, plain(func(r *schemas.Rules) { r.Period, r.Timezone = "15m", "Europe/Oslo" }))
	x.submit("2024-10-27", "a", pair(100, "40"))
	results := must(publish.Decode(x.clear("2024-10-27")))
	fills, last := results.Fills[0], results.Prices[99]
	if got := fmt.Sprint(last.Zones[0].Price, " ", results.Summary.Volume, " ", fills.Fills[1].Amount, " ", fills.Sold, " ", results.Summary.Welfare); got != "40 15 600 15 900" {
		t.Errorf("price, volume, amount, energy and welfare are %s", got)
	}
	if got := last.Start.Format(time.RFC3339); got != "2024-10-27T23:45:00+01:00" {
		t.Errorf("period 100 starts at %s", got)
	}
}

func TestRentAndUnfilledOrders(t *testing.T) {
	setup := plain(func(*schemas.Rules) {})
	setup.Links = []schemas.LinkSpec{{From: "A", To: "B", Capacity: "100", Period: 1}, {From: "B", To: "A", Capacity: "20", Period: 1}}
	x := newExchange(t, setup)
	var s schemas.Submission
	for i, row := range strings.Split("1 A sell 50 200;1 A buy 500 100;1 B sell 10 200;1 B buy 500 50;2 A sell 50 10;2 A buy 40 10", ";") {
		f := strings.Fields(row)
		s.Orders = append(s.Orders, schemas.OrderSpec{
			ID: fmt.Sprint(i), Period: int(f[0][0] - '0'), Zone: f[1], Side: schemas.Side(f[2]),
			Steps: []schemas.StepSpec{{Price: schemas.Decimal(f[3]), Quantity: schemas.Decimal(f[4])}},
		})
	}
	x.submit(day, "a", string(must(json.Marshal(s))))
	results := must(publish.Decode(x.clear(day)))
	if flow := results.Prices[0].Flows[1]; flow.Flow != "20" || flow.CongestionRent != "800" {
		t.Errorf("B to A is %+v", flow)
	}
	if zone := results.Prices[1].Zones[0]; zone.Status != schemas.StatusNoTrade || zone.Price != "" {
		t.Errorf("period 2 is %+v", zone)
	}
	if got := fmt.Sprint(results.Fills[0].Fills[4:]); got != "[{2 4 A sell 50 10 0  0 unfilled [] } {2 5 A buy 40 10 0  0 unfilled [] }]" {
		t.Errorf("its fills are %s", got)
	}
}

func TestShufflingRepeatingAndRebatchingChangeNoByte(t *testing.T) {
	for seed := range uint64(3) {
		market := synthetic.Market{Seed: seed, Zones: 7, Steps: 2000, Hydro: seed == 1, Network: seed == 2}
		setup := market.Setup()
		first, second := newExchange(t, setup), newExchange(t, setup)
		first.sendDay(market, day)

		r := rand.New(rand.NewPCG(seed, 0))
		var submissions []ingest.Encoded
		for _, s := range must(market.Day(day)).Submissions {
			var submission schemas.Submission
			second.check(json.Unmarshal(s.Body, &submission))
			orders := submission.Orders
			for range 2 {
				r.Shuffle(len(orders), func(i, j int) { orders[i], orders[j] = orders[j], orders[i] })
				submissions = append(submissions, must(ingest.Batch(s.Participant, orders, 200+r.IntN(5000)))...)
			}
		}
		r.Shuffle(len(submissions), func(i, j int) { submissions[i], submissions[j] = submissions[j], submissions[i] })
		for _, s := range submissions {
			second.send(day, s.Participant, s.Body)
		}

		want, got := first.clear(day), second.clear(day)
		if summary := must(publish.Decode(want)).Summary; summary.Status != schemas.StatusOK || summary.Steps < 1500 {
			t.Fatalf("seed %d: the summary is %+v", seed, summary)
		}
		if !slices.EqualFunc(want, got, func(a, b publish.Event) bool { return bytes.Equal(a.Body, b.Body) }) {
			t.Errorf("seed %d: the results differ", seed)
		}
		if verdict := must(jobs.Verify(second.ctx, second.conn, "demo", day)); verdict.Identical != len(want) {
			t.Errorf("seed %d: recomputing gives %+v", seed, verdict)
		}
		// The summary is the last.
		public := must(first.market.Info(first.ctx, broker.Results, ""))
		if last := must(first.reader.Get(first.ctx, day, schemas.StageFinal, schemas.TopicDay, 0)); last.Sequence != public.LastSeq {
			t.Errorf("seed %d: the summary is result %d of %d", seed, last.Sequence, public.LastSeq)
		}
	}
}

func TestBooksAndControlEventsOfAnySize(t *testing.T) {
	setup := synthetic.Market{Zones: 1, Network: true}.Setup()
	setup.Network += strings.Repeat("% a comment that makes this case longer than a message\n", 30_000)
	x := newExchange(t, setup)
	const count = 30_000
	orders := []schemas.OrderSpec{{ID: "load", Period: 1, Zone: "NORTH", Node: "11", Side: schemas.Buy, Steps: []schemas.StepSpec{{Quantity: "200.005"}}}}
	for i := range count {
		step := schemas.StepSpec{Price: schemas.Round(float64(i)/100, 2), Quantity: "0.01"}
		orders = append(orders, schemas.OrderSpec{ID: fmt.Sprint(i), Period: 1, Zone: "NORTH", Node: "11", Side: schemas.Sell, Steps: []schemas.StepSpec{step}})
	}
	for _, s := range must(ingest.Batch("a", orders, ingest.MaxSubmissionBytes)) {
		x.send(day, "a", s.Body)
	}
	results := must(publish.Decode(x.clear(day)))
	if price, nodal := results.Prices[0].Zones[0].Price, results.Nodal[0].Nodes[0].Price; price != "200" || schemas.Round(nodal, 3) != "200" {
		t.Errorf("the price is %s, and %v at a node", price, nodal)
	}
	if fills, points := len(results.Fills[0].Fills), len(results.Curves[0].Zones[0].Points); fills != count+1 || points != count+2 {
		t.Errorf("%d fills and %d points", fills, points)
	}
	event := must(x.market.Last(x.ctx, broker.Results, x.market.Subjects.Result(day, schemas.StageFinal, schemas.TopicCurves, 1)))
	wantSchema(t, "manifest", event.Data)
	if event.Header.Get(schemas.HeaderManifest) == "" {
		t.Error("the manifest has no header to say so")
	}
}

// gateIn returns rules whose gate closes after so long, and the day that it closes.
func gateIn(wait time.Duration) (schemas.Setup, schemas.Day, time.Time) {
	gate := time.Now().UTC().Add(wait).Truncate(time.Second)
	return plain(func(r *schemas.Rules) { r.GateClosure = gate.Format(time.TimeOnly) }), schemas.DayOf(gate).Add(1), gate
}

func TestTheClockClosesTheGate(t *testing.T) {
	t.Parallel()
	// On a slow machine the first order may itself be late. Then try with more time.
	for wait := 2 * time.Second; ; wait *= 4 {
		setup, day, gate := gateIn(wait)
		running, stopped := newExchange(t, setup), newExchange(t, setup)
		stopped.stop()
		running.send(day, "a", []byte(pair(1, "40")))
		stopped.send(day, "a", []byte(pair(1, "40")))
		if time.Now().After(gate) {
			continue
		}
		onTime := running.await(day)

		// The gate holds while the pipeline is down.
		late := stopped.send(day, "a", []byte(pair(1, "50")))
		stopped.start()
		for _, events := range [][]publish.Event{onTime, stopped.await(day)} {
			if peak := must(publish.Decode(events)).Summary.PeakPrice; peak != "40" {
				t.Errorf("the price is %s", peak)
			}
		}
		request := schemas.FetchRequest{Day: day, Topic: schemas.TopicReceipt, Sequence: late}
		if receipt := must(stopped.market.Fetch(stopped.ctx, "a", request)); !bytes.Contains(receipt.Data, []byte("after the gate closure")) {
			t.Errorf("the late submission got %s", receipt.Data)
		}
		return
	}
}

func TestIndicativePrices(t *testing.T) {
	x := newExchange(t, plain(func(r *schemas.Rules) { r.Indicative = true }))
	results := x.subscribe(day)
	defer results.Close()
	want := func(text string) {
		t.Helper()
		e := x.next(results)
		p := must(e.Prices())
		got := fmt.Sprint(p.Stage, " ", p.Period)
		for _, zone := range p.Zones {
			got += " " + string(zone.Price)
		}
		if got != text {
			t.Fatalf("got %s, want %s", got, text)
		}
	}
	x.submit(day, "a", pair(3, "40"))
	want("indicative 3 40")
	x.submit(day, "a", pair(3, "45"))
	want("indicative 3 45")
	// Only what has changed comes again.
	x.submit(day, "a", pair(3, "45"))
	x.submit(day, "a", pair(7, "20"))
	want("indicative 7 20")
	x.submit(day, "a", `{"cancel": ["s7", "d7"]}`)
	want("indicative 7")

	for price := range 200 {
		x.send(day, "a", []byte(pair(3, fmt.Sprint(price%90))))
	}
	events := x.clear(day)
	last := slices.MaxFunc(events, func(a, b publish.Event) int { return int(a.Sequence) - int(b.Sequence) })
	if decoded := must(publish.Decode(events)); last.Topic != schemas.TopicDay || decoded.Summary.PeakPrice != "19" || len(decoded.Indicative) != 2 {
		t.Errorf("the last result is %s, and the summary %+v", last.Topic, decoded.Summary)
	}
}

func TestAPeriodThatKeepsKillingItsWorkerFailsAlone(t *testing.T) {
	x := newExchange(t, plain(func(*schemas.Rules) {}), jobs.RoleIngest)
	x.submit(day, "a", pair(1, "40"))
	x.submit(day, "a", pair(2, "50"))
	x.stop()
	// Each of these is what a worker leaves behind that dies in the job.
	for range 5 {
		_, _, err := x.market.Attempt(x.ctx, broker.Job{Stage: "period", Day: day, Number: 2})
		x.check(err)
	}
	x.check(x.market.Enqueue(x.ctx, broker.Job{Stage: "period", Day: day, Number: 2, Again: true}))
	x.start(jobs.RoleIngest)
	x.submit(day, "a", pair(1, "40")) // so that the closure comes to a running ingest
	must(x.client.CloseGate(x.ctx, day))
	brokertest.Eventually(t, "the books are stored", func() bool { return must(x.market.Count(x.ctx, day, "book")) == 24 })
	x.start(jobs.RoleClearing, jobs.RoleDaily)

	results := must(publish.Decode(x.await(day)))
	failed, summary := results.Prices[1], results.Summary
	if failed.Status != schemas.StatusFailed || failed.Zones[0].Price != "" || !strings.Contains(failed.Error, "died 5 times") {
		t.Errorf("period 2 is %+v", failed)
	}
	if fmt.Sprint(summary.Status, summary.FailedPeriods, summary.PeakPrice) != "failed[2]40" || results.Fills[0].Fills[3].Status != schemas.FillFailed {
		t.Errorf("the summary is %+v, and the fills %+v", summary, results.Fills[0])
	}
}

func TestStartingDoesNotRereadFinishedDays(t *testing.T) {
	market := synthetic.Market{Zones: 2, Steps: 500, BatchBytes: 1000}
	x := newExchange(t, market.Setup())
	open := day.Add(10)
	x.submit(open, "a", strings.ReplaceAll(pair(1, "40"), "Z", "NORTH"))
	for i := range 3 {
		x.sendDay(market, day.Add(i))
		x.clear(day.Add(i))
	}
	x.stop()

	// What ingest reads of the log comes to its inboxes, under the entries' own subjects.
	delivered := make(chan *nats.Msg, 1<<16)
	must(x.conn.ChanSubscribe("_INBOX.>", delivered))
	x.start()
	x.submit(open.Add(1), "a", strings.ReplaceAll(pair(1, "40"), "Z", "NORTH")) // ingest is running
	if summary := must(publish.Decode(x.clear(open))).Summary; summary.PeakPrice != "40" {
		t.Errorf("the open day came back as %+v", summary)
	}
	read := map[string]int{}
	for len(delivered) > 0 {
		if tokens := x.market.Subjects.Split((<-delivered).Subject); len(tokens) > 1 && tokens[0] == "orders" {
			read[tokens[1]]++
		}
	}
	if fmt.Sprint(read) != fmt.Sprintf("map[%s:1 %s:1]", open, open.Add(1)) {
		t.Errorf("submissions read again, by day: %v", read)
	}
}

// live returns the bytes in use, once caches that expire have had their chance.
func live() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestAHundredDaysLeaveNothingBehind(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a hundred days")
	}
	before := goleak.IgnoreCurrent()
	t.Run("days", func(t *testing.T) {
		market := synthetic.Market{Zones: 3, Steps: 5000}
		x := newExchange(t, market.Setup())
		var early uint64
		var goroutines int
		for i := range 100 {
			x.sendDay(market, day.Add(i))
			x.clear(day.Add(i))
			if i == 19 {
				early, goroutines = live(), runtime.NumGoroutine()
			}
		}
		// The broker indexes each result's subject, at some kilobytes a day. A day's
		// orders alone would be half a megabyte.
		const allowed = 80 * 64 << 10
		brokertest.Eventually(t, "the memory and the goroutines are back where they were", func() bool {
			return live() < early+allowed && runtime.NumGoroutine() <= goroutines+5
		})
		t.Logf("%d KiB in use after 20 days, and %d after 100", early>>10, live()>>10)
	})
	goleak.VerifyNone(t, before)
}
