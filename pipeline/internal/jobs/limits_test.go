package jobs_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/schemas"
)

func tinyOffer(submission, id string) string {
	return fmt.Sprintf(`{"submission": %q, "orders": [{"id": %q, "period": 1, "zone": "Z", "side": "sell", "steps": [[20, 1]]}]}`, submission, id)
}

func TestManyDaysLeaveFewOpenAndTheSameAfterARestart(t *testing.T) {
	t.Parallel()
	setup := schemas.Setup{Rules: schemas.DefaultRules()}
	setup.Rules.MaxOpenDays = 3
	x := newExchange(t, setup)
	const first, tried schemas.Day = "2020-01-01", "2019-01-01"
	for n := range 100 {
		x.send(first.Add(n), "nuisance", []byte(tinyOffer("s", "refused")))
		x.send(first.Add(-1-n), "nuisance", []byte("{}"))
	}
	rejected := must(x.client.SubmitJSON(x.ctx, tried, "desk", []byte(`{"submission": "s"}`)))
	crowded := first.Add(50) // for which a fold of that day alone sees no reason to refuse
	x.submit(crowded, "desk", tinyOffer("s", "accepted"))
	x.clear("2021-01-01") // which writes a checkpoint
	x.stop()
	x.start()

	if again := must(x.client.SubmitJSON(x.ctx, tried, "desk", []byte(tinyOffer("s", "x")))); again.Sequence != rejected.Sequence {
		t.Errorf("a repeated id gets %+v", again)
	}
	if receipt := must(x.client.SubmitJSON(x.ctx, first.Add(3), "nuisance", []byte(tinyOffer("s", "x")))); receipt.Err() == nil {
		t.Error("a fourth day is opened")
	}
	for _, e := range x.clear(crowded) {
		if e.Participant == "nuisance" {
			t.Errorf("the refused order has %s", e.Body)
		}
	}
	if verdict := must(jobs.Verify(x.ctx, x.conn, setup.Rules.ID, crowded)); len(verdict.Differences) > 0 {
		t.Error(verdict.Differences)
	}
}

// timedSetup returns rules whose gate comes soon, and the day that it closes.
func timedSetup() (setup schemas.Setup, day schemas.Day, gate time.Time) {
	gate = time.Now().UTC().Add(3 * time.Second).Truncate(time.Second)
	setup.Rules = schemas.DefaultRules()
	setup.Rules.GateClosure = gate.Format(time.TimeOnly)
	return setup, schemas.DayOf(gate).Add(1), gate
}

func TestAnEmptyDayClosesOnceAfterAnOutage(t *testing.T) {
	t.Parallel()
	setup, day, gate := timedSetup()
	x := newExchange(t, setup)
	x.stop()
	if time.Now().After(gate) {
		t.Skip("the machine is too slow to stop before the gate")
	}
	brokertest.Eventually(t, "the gate has passed", func() bool { return time.Now().After(gate) })
	x.send(day.Add(5), "a", []byte(tinyOffer("", "x"))) // so the log's last entry says nothing of the outage
	x.start()
	x.await(day)
	closures := must(x.market.Info(x.ctx, broker.Log, x.market.Subjects.Control("*", schemas.TopicClose))).Subjects
	if len(closures) != 1 {
		t.Errorf("the clock has closed %v", closures)
	}
}

func TestTheClockClosesADayThatKeepsItsRules(t *testing.T) {
	t.Parallel()
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules()})
	setup, day, _ := timedSetup()
	x.submit(day, "a", strings.Replace(tinyOffer("", "dear"), "20", "3500", 1))
	x.stop()
	x.setup = setup
	x.setup.Rules.PriceCap = "3000"
	x.start()
	x.await(day)
}

func TestASubscriberThatTakesNothingHoldsLittle(t *testing.T) {
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules()})
	x.stop()
	for period := 1; period <= 24; period++ {
		subject := x.market.Subjects.Result("2025-04-01", schemas.StageFinal, schemas.TopicPrices, period)
		must(x.market.Write(x.ctx, broker.Results, broker.Body{Subject: subject, Data: bytes.Repeat([]byte(" "), 200_000)}))
	}
	before := x.conn.Stats().InBytes
	defer x.subscribe("2025-04-01").Close()
	if held := x.conn.Stats().InBytes - before; held > 500_000 {
		t.Errorf("it has read %d bytes", held)
	}
}
