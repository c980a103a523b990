package jobs_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// accepted returns the receipt of an act that must succeed.
func (x *exchange) accepted(receipt schemas.Receipt, err error) schemas.Receipt {
	x.t.Helper()
	x.check(err)
	x.check(receipt.Err())
	return receipt
}

func (x *exchange) wantRejection(receipt schemas.Receipt, reason string) {
	x.t.Helper()
	if receipt.Rejection == nil || !strings.Contains(receipt.Reason, reason) {
		x.t.Errorf("the receipt says %v, want %q", receipt.Err(), reason)
	}
}

func (x *exchange) awaitRevision(revision int) *schemas.Summary {
	x.t.Helper()
	brokertest.Eventually(x.t, "the revision is finished", func() bool { return must(x.market.FinishedRevision(x.ctx, day, revision)) })
	event := must(x.reader.At(revision).Get(x.ctx, day, schemas.StageFinal, schemas.TopicDay, 0))
	return must(event.Summary())
}

func (x *exchange) wantSound() {
	x.t.Helper()
	findings := must(jobs.Examine(x.ctx, x.market, func(*jobs.Verdict) {}))
	for _, v := range findings.Days {
		if len(v.Differences) > 0 || v.Skipped != "" || v.Identical == 0 {
			x.t.Errorf("%s: %d identical, %v %s", v.Day, v.Identical, v.Differences, v.Skipped)
		}
	}
	if len(findings.Damage) > 0 {
		x.t.Error(findings.Damage)
	}
}

const acrossTheBorder = `{"orders": [
	{"id": "s", "period": 1, "zone": "A", "side": "sell", "steps": [[10, 100]]},
	{"id": "b", "period": 1, "zone": "B", "side": "buy", "steps": [[50, 60]]}]}`

// forced is a pair of links whose flow the orders cannot make.
var forced = []schemas.LinkSpec{{From: "A", To: "B", Capacity: "500"}, {From: "B", To: "A", Capacity: "-500"}}

func failedDay(t *testing.T, links []schemas.LinkSpec, own schemas.Borders) *exchange {
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules(), Links: links})
	x.submit(day, "p", acrossTheBorder)
	must(x.client.SetBorders(x.ctx, day, own))
	x.clear(day)
	if !x.awaitRevision(0).Failed() {
		t.Fatal("the day has not failed")
	}
	return x
}

func TestAMovedGateOutlastsRulesAndRestartsAndThenCloses(t *testing.T) {
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules()})
	tomorrow := schemas.DayOf(time.Now().UTC()).Add(3)
	far := time.Now().Add(1000 * time.Hour).Truncate(time.Second)
	gates := x.subscribe(tomorrow, schemas.TopicGate)
	defer gates.Close()
	x.accepted(x.client.MoveGate(x.ctx, tomorrow, far, "late"))
	told := x.next(gates)
	wantSchema(t, "gate", told.Body)
	if gate := must(told.Gate()); !gate.Closes.Equal(far) || gate.Reason != "late" {
		t.Errorf("subscribers are told %+v", gate)
	}

	x.stop()
	x.setup.Rules.GateClosure = "12:00"
	x.start()
	x.submit(tomorrow, "p", acrossTheBorder)
	status := must(x.client.Status(x.ctx))
	wantSchema(t, "status", must(json.Marshal(status)))
	if len(status.Open) != 2 || !status.Open[1].Closes.Equal(far) || status.Open[1].Orders != 2 || status.NextToClose() == tomorrow {
		t.Errorf("the open days are %+v", status.Open)
	}

	soon := time.Second
	for must(x.client.MoveGate(x.ctx, tomorrow, time.Now().Add(soon), "")).Rejection != nil { // on a slow machine, it has passed
		soon *= 2
	}
	x.await(tomorrow)
	x.wantRejection(must(x.client.MoveGate(x.ctx, tomorrow, far, "")), "is closed")
	x.wantSound()
}

func TestAWithdrawalIsWholeAndItsReceiptCanBeFetched(t *testing.T) {
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules()})
	x.submit(day, "p", acrossTheBorder)
	for reason, w := range map[string]schemas.Withdrawal{
		"standing":        {Participant: "p", Orders: []string{"s", "typo"}},
		"or else all":     {Participant: "p"},
		"must list":       {Participant: "p", Orders: []string{"s"}, All: true},
		"may have 1000":   {Participant: "p", All: true, Reason: strings.Repeat("x", 1001)},
		"q has no standi": {Participant: "q", All: true},
	} {
		x.wantRejection(must(x.client.Withdraw(x.ctx, day, w)), reason)
	}
	done := x.accepted(x.client.Withdraw(x.ctx, day, schemas.Withdrawal{Participant: "p", Orders: []string{"s"}, Reason: "a slip"}))
	wantSchema(t, "withdraw", must(x.market.At(x.ctx, broker.Log, done.Sequence)).Data)
	x.submit(day, "p", `{"orders": [{"id": "t", "period": 1, "zone": "B", "side": "sell", "steps": [[20, 100]]}]}`)
	var told *broker.Message
	brokertest.Eventually(t, "the receipt is stored", func() bool { // subscribers see a receipt before the journal has it
		told = must(x.market.Fetch(x.ctx, "p", schemas.FetchRequest{Day: day, Topic: schemas.TopicReceipt, Sequence: done.Sequence}))
		return told != nil
	})
	wantSchema(t, "receipt", told.Data)
	if !strings.Contains(string(told.Data), `"withdrawal":{"participant":"p","orders":["s"],"reason":"a slip"}`) {
		t.Errorf("the participant is told %s", told.Data)
	}
	x.stop()
	x.start()
	x.clear(day)
	if steps := x.awaitRevision(0).Steps; steps != 2 {
		t.Errorf("the day has %d steps", steps)
	}
	x.wantSound()
}

func TestARerunTakesTheCorrectedSetupAndOldReadersSeeNothingOfIt(t *testing.T) {
	x := failedDay(t, forced, schemas.Borders{})
	first := must(x.market.Info(x.ctx, broker.Results, x.market.Subjects.Join("results.>")))
	old := x.subscribe("", schemas.TopicDay)
	defer old.Close()
	x.next(old)

	x.stop()
	x.setup.Links = []schemas.LinkSpec{{From: "A", To: "B", Capacity: "40"}}
	x.setup.Rules.PriceCap = "3000"
	x.start(jobs.RoleIngest)
	rerun := x.accepted(x.client.Rerun(x.ctx, day, "wrong sign"))
	wantSchema(t, "rerun", must(x.market.At(x.ctx, broker.Log, rerun.Sequence)).Data)
	x.wantRejection(must(x.client.Rerun(x.ctx, day, "")), "revision 1 has no summary yet")
	if status := must(x.client.Status(x.ctx)); len(status.Clearing) != 1 || len(status.Failed) != 1 {
		t.Errorf("the status is %+v", status)
	}
	x.accepted(x.client.CloseGate(x.ctx, day.Add(1))) // whose checkpoint lies after the rerun
	x.stop()
	x.start()
	summary := x.awaitRevision(1)
	wantSchema(t, "day", must(json.Marshal(summary)))
	if summary.Failed() || summary.Volume != "40" || summary.Rerun.Reason != "wrong sign" || summary.Rerun.KeptRules {
		t.Errorf("revision 1 is %+v", summary)
	}

	event := must(x.reader.Private(x.ctx, "p", day, schemas.TopicFills))
	if fills := must(event.Fills()); event.Revision != 1 || fills.Sold != "40" || must(x.reader.Days(x.ctx))[0].Revision != 1 {
		t.Errorf("a reader gets revision %d: %s", event.Revision, event.Body)
	}
	if asked := must(x.market.Fetch(x.ctx, "p", schemas.FetchRequest{Day: day, Topic: schemas.TopicFills})); !strings.Contains(string(asked.Data), "failed") {
		t.Errorf("a request that names no revision gets %s", asked.Data)
	}
	if e := x.next(old); e.Day != day.Add(1) {
		t.Errorf("a subscriber that has not asked for revisions gets %s", e.Subject("m"))
	}
	for _, e := range must(x.reader.At(0).Public(x.ctx, day)) {
		if e.Sequence > first.LastSeq {
			t.Errorf("%s was written again", e.Subject("m"))
		}
	}
	x.wantSound()
}

func TestARerunKeepsTheRulesThatItsOrdersNeed(t *testing.T) {
	x := failedDay(t, forced, schemas.Borders{})
	x.stop()
	x.setup.Links = nil
	x.setup.Rules.Period = "15m"
	x.start()
	x.accepted(x.client.Rerun(x.ctx, day, ""))
	if summary := x.awaitRevision(1); summary.Failed() || summary.Periods != 24 || !summary.Rerun.KeptRules {
		t.Errorf("revision 1 is %+v", summary)
	}
}

func TestRevisionsOutlastTheLossOfTheJournalAndOfResults(t *testing.T) {
	x := failedDay(t, nil, schemas.Borders{Links: forced})
	must(x.client.SetBorders(x.ctx, day, schemas.Borders{Links: []schemas.LinkSpec{{From: "A", To: "B", Capacity: "40"}}}))
	x.accepted(x.client.Rerun(x.ctx, day, ""))
	want := string(must(json.Marshal(x.awaitRevision(1))))
	x.wantRejection(must(x.client.Rerun(x.ctx, day, "")), "no failed periods")

	x.stop()
	x.check(x.market.ResetJournal(x.ctx))
	x.start()
	x.wantRejection(must(x.client.Rerun(x.ctx, day, "")), "no failed periods")
	x.wantSound()

	x.stop()
	x.check(must(jetstream.New(x.conn)).DeleteStream(x.ctx, x.market.Name(broker.Results)))
	x.start()
	if got := string(must(json.Marshal(x.awaitRevision(1)))); got != want {
		t.Errorf("revision 1 is now %s, and was %s", got, want)
	}
	x.wantSound()

	forged := publish.Event{Day: day, Stage: schemas.StageFinal, Topic: schemas.TopicDay, Revision: 2}
	must(x.market.Write(x.ctx, broker.Results, broker.Body{Subject: forged.Subject(x.setup.Rules.ID), Data: []byte(want)}))
	if verdict := must(jobs.Verify(x.ctx, x.conn, x.setup.Rules.ID, day)); len(verdict.Differences) != 1 {
		t.Errorf("a revision without a rerun gives %v", verdict.Differences)
	}
}
