package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// operateDay takes a day through each of the operator's acts, and calls disturb as soon as
// the log has one. It returns the day's results of both revisions, by subject.
func operateDay(t *testing.T, conn *nats.Conn, day schemas.Day, disturb func()) map[string][]byte {
	t.Helper()
	ctx := t.Context()
	market, _ := broker.Attach(conn, string(subjects))
	reader, _ := publish.NewReader(conn, string(subjects))
	send := func(subject, body string) {
		brokertest.Eventually(t, "the market is back", func() bool {
			attempt, cancel := context.WithTimeout(ctx, time.Second)
			defer cancel()
			_, err := market.Info(attempt, broker.Log, "")
			return err == nil
		})
		if _, err := market.Send(ctx, &nats.Msg{Subject: subject, Data: []byte(body)}); err != nil {
			t.Fatal(err)
		}
	}
	act := func(topic schemas.Topic, body string) {
		send(subjects.Control(day, topic), body)
		disturb()
	}
	await := func(revision int) {
		brokertest.Eventually(t, "the revision is finished", func() bool {
			finished, _ := market.FinishedRevision(ctx, day, revision)
			return finished
		})
	}

	const order = `{"id": %q, "period": 1, "zone": %q, "side": %q, "steps": [[%d, 100]]}`
	send(subjects.Orders(day, "gasco"), fmt.Sprintf(`{"orders": [`+order+`,`+order+`]}`, "gas", "NORTH", "sell", 40, "slip", "NORTH", "sell", 4))
	send(subjects.Orders(day, "millco"), fmt.Sprintf(`{"orders": [`+order+`]}`, "mill", "SOUTH", "buy", 90))
	send(subjects.Control(day, schemas.TopicLinks), `{"links": [{"from": "NORTH", "to": "SOUTH", "capacity": 500}, {"from": "SOUTH", "to": "NORTH", "capacity": -500}]}`)
	act(schemas.TopicGate, `{"at": "2999-01-01T12:00:00Z", "reason": "late"}`)
	act(schemas.TopicWithdraw, `{"participant": "gasco", "orders": ["slip"], "reason": "a slip"}`)
	act(schemas.TopicClose, `{"reason": "all are in"}`)
	await(0)
	act(schemas.TopicLinks, `{"links": []}`)
	act(schemas.TopicRerun, `{"reason": "no forced flow"}`)
	await(1)

	results := map[string][]byte{}
	brokertest.Eventually(t, "the results can be read", func() bool {
		for revision := range 2 {
			public, err := reader.At(revision).Public(ctx, day)
			private, err2 := reader.At(revision).AllPrivate(ctx, day)
			if err != nil || err2 != nil {
				return false
			}
			for _, e := range slices.Concat(public, private) {
				results[e.Subject(string(subjects))] = e.Body
			}
		}
		return true
	})
	var told schemas.Receipt
	msg, err := market.Last(ctx, broker.Journal, subjects.Private("gasco", day, schemas.TopicReceipt))
	if err != nil || json.Unmarshal(msg.Data, &told) != nil || told.Withdrawal == nil {
		t.Errorf("gasco's last receipt for %s is %+v: %v", day, told, err)
	}
	return results
}

func TestTheOperatorsActsSurviveKills(t *testing.T) {
	t.Parallel()
	flags := []string{"--market", twoZones, "--data", t.TempDir(), "--listen", freeAddress(t)}
	server := serve(t, flags...)
	conn := dial(t, server.nats)
	calm := dial(t, serve(t, "--market", twoZones, "--data", t.TempDir()).nats)
	r := rand.New(rand.NewPCG(2, 2))
	const killsPerDay = 5
	days := max(1, *kills/killsPerDay)
	for i := range days {
		day := sealedDay.Add(i)
		got := operateDay(t, conn, day, func() {
			// The pause chooses the moment of the kill: at once, or while the act takes effect.
			time.Sleep(time.Duration(r.IntN(2)*r.IntN(400)) * time.Millisecond)
			server.kill()
			server = serve(t, flags...)
		})
		want := operateDay(t, calm, day, func() {})
		for subject, body := range want {
			if !bytes.Equal(got[subject], body) {
				t.Errorf("%s is %.300s, and undisturbed %.300s", subject, got[subject], body)
			}
		}
		fills := got[subjects.Revised(subjects.Private("gasco", day, schemas.TopicFills), 1)]
		gate := got[subjects.Result(day, schemas.StageIndicative, schemas.TopicGate, 0)]
		if len(got) != len(want) || gate == nil || !bytes.Contains(fills, []byte(`"sold":100`)) || bytes.Contains(fills, []byte("slip")) {
			t.Errorf("%d results, and %d undisturbed; the gate is %s, and gasco has %s", len(got), len(want), gate, fills)
		}
	}
	if out := gridclear(t, "verify", "--nats", server.nats); strings.Count(out, "in revisions 0 to 1") != days {
		t.Errorf("verify says:\n%s", out)
	}
}
