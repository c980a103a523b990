package jobs_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

func tinyOffer(submission, id string) string {
	return fmt.Sprintf(`{"submission": %q, "orders": [{"id": %q, "period": 1, "zone": "Z", "side": "sell", "steps": [[20, 1]]}]}`, submission, id)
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
