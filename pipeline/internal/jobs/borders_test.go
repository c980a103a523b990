package jobs_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/schemas"
)

// A day's own lists are sent, one of them as a large body. Another day then closes, which writes a
// checkpoint, and the pipeline starts again. The day must clear by all that was sent.
func TestBordersOutlastACheckpointAndARestart(t *testing.T) {
	setup := schemas.Setup{Rules: schemas.DefaultRules(), FixedPrices: []schemas.FixedPriceSpec{{Zone: "FAR", Price: "10"}}}
	setup.Links = []schemas.LinkSpec{{From: "FAR", To: "NEAR", Capacity: "100", Name: "cable"}}
	x := newExchange(t, setup)
	own := schemas.Borders{FixedPrices: []schemas.FixedPriceSpec{{Zone: "FAR", Period: 2, Price: "20"}}}
	for i := range 6000 { // in a period without orders, where no row applies
		name := fmt.Sprintf("%0150d", i)
		ptdf := map[string]schemas.Decimal{"FAR": "0.5", "NEAR": "0"}
		own.Domain = append(own.Domain, schemas.ConstraintSpec{Name: name, Region: "core", Period: 3, RAM: "7", PTDF: ptdf})
	}
	if receipts := must(x.client.SetBorders(x.ctx, day, own)); len(receipts) != 2 {
		t.Errorf("two lists got the receipts %v", receipts)
	}
	const bids = `{"orders": [{"id": "b", "zone": "NEAR", "side": "buy",
		"periods": [{"period": 1, "steps": [[null, 5]]}, {"period": 2, "steps": [[null, 5]]}]}]}`
	x.submit(day, "desk", bids)
	x.submit(day.Add(1), "desk", bids)
	x.clear(day.Add(1))
	x.stop()
	x.start()

	want := map[int]string{1: `"price":10,`, 2: `"price":20,`}
	events := x.clear(day)
	for _, e := range events {
		text, wanted := want[e.Period]
		if wanted && e.Topic == schemas.TopicPrices && e.Stage == schemas.StageHourly { // which only a day with a domain has here
			if !bytes.Contains(e.Body, []byte(text)) {
				t.Errorf("period %d lacks %s: %.400s", e.Period, text, e.Body)
			}
			delete(want, e.Period)
		}
	}
	if len(want) > 0 {
		t.Errorf("no hourly prices for %v", want)
	}
	if verdict := must(jobs.Verify(x.ctx, x.conn, setup.Rules.ID, day)); verdict.Identical != len(events) {
		t.Errorf("of %d events: %+v", len(events), verdict)
	}

	for _, topic := range []schemas.Topic{schemas.TopicDomain, schemas.TopicFixedPrices} {
		msg := must(x.market.Last(x.ctx, broker.Log, x.market.Subjects.Control(day, topic)))
		isLarge := msg.Header.Get(schemas.HeaderManifest) != ""
		if isLarge != (topic == schemas.TopicDomain) {
			t.Errorf("the %s came as a manifest: %t", topic, isLarge)
		}
		wantSchema(t, string(topic), must(x.market.Body(x.ctx, broker.Log, msg)))
	}
}

func TestTheDayModelsInputsMatchTheirSchemas(t *testing.T) {
	x := newExchange(t, schemas.Setup{Rules: schemas.DefaultRules()})
	const submission = `{"orders": [
		{"id": "s", "kind": "storage", "zone": "A", "steps": [[2, 100]], "max_mw": 80, "charge_mw": 40, "efficiency": 0.8, "start_mwh": 9, "end_mwh": 0},
		{"id": "l", "zone": "A", "side": "buy", "period": 1, "steps": [[8, 10]], "duration": "120m"},
		{"id": "c", "kind": "complex", "zone": "A", "side": "sell", "variable_cost": 5, "ramp_up": 1, "ramp_down": 2,
		 "periods": [{"period": 1, "steps": [[1, 5]], "scheduled_stop": true}, {"period": 1, "steps": [[9, 5]]}]}]}`
	x.submit(day, "desk", submission)
	wantSchema(t, "submission", []byte(submission))

	links := []schemas.LinkSpec{{From: "A", To: "B", Capacity: "-5", Name: "cable", Ramp: "1", FlowBefore: "-5"}}
	must(x.client.SetBorders(x.ctx, schemas.AllDays, schemas.Borders{Links: links}))
	wantSchema(t, "links", must(x.market.Last(x.ctx, broker.Log, x.market.Subjects.Control(schemas.AllDays, schemas.TopicLinks))).Data)
}
