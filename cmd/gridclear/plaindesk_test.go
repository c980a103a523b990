package main

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

const twoZones = "../../examples/two-zones"

func dial(t *testing.T, url string, options ...nats.Option) *nats.Conn {
	t.Helper()
	patient := []nats.Option{nats.MaxReconnects(-1), nats.ReconnectWait(20 * time.Millisecond), nats.Timeout(brokertest.Patience)}
	conn, err := nats.Connect(url, append(patient, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

func listen(t *testing.T, conn *nats.Conn, subject string) *nats.Subscription {
	t.Helper()
	sub, err := conn.SubscribeSync(subject)
	if err == nil {
		err = conn.Flush()
	}
	if err != nil {
		t.Fatal(err)
	}
	return sub
}

// nextJSON returns the body of a subscription's next message.
func nextJSON(t *testing.T, sub *nats.Subscription) (body map[string]any) {
	t.Helper()
	msg, err := sub.NextMsg(brokertest.Patience)
	if err == nil {
		err = json.Unmarshal(msg.Data, &body)
	}
	if err != nil {
		t.Fatalf("%s: %v", sub.Subject, err)
	}
	return body
}

func publishText(t *testing.T, conn *nats.Conn, subject, body string) {
	t.Helper()
	if err := conn.Publish(subject, []byte(body)); err != nil {
		t.Fatal(err)
	}
}

func wantFields(t *testing.T, body any, want map[string]any) {
	t.Helper()
	for key, value := range want {
		if got := body.(map[string]any)[key]; fmt.Sprint(got) != fmt.Sprint(value) {
			t.Errorf("%s is %v, want %v, in %v", key, got, value, body)
		}
	}
}

// The desk here uses nothing of Gridclear's, and nothing of JetStream's.
func TestADeskWithPlainNATSAcrossRestarts(t *testing.T) {
	t.Parallel()
	flags := []string{"--market", twoZones, "--data", t.TempDir(), "--listen", freeAddress(t)}
	server := serve(t, flags...)
	conn := dial(t, server.nats)
	const market, gas = "gridclear.two-zones.", `{"submission": "first", "orders": [
		{"id": "gas-18", "period": 18, "zone": "SOUTH", "side": "sell", "steps": [[45.5, 100], [60, 50]]}]}`
	receipts, fills := listen(t, conn, market+"private.*.*.receipt"), listen(t, conn, market+"private.gasco.2025-04-01.fills")
	results, prices := listen(t, conn, market+"results.>"), listen(t, conn, market+"results.2025-04-01.final.prices.18")
	summaries := listen(t, conn, market+"results.*.final.day")
	restart := func(end func()) {
		end()
		reconnects := conn.Stats().Reconnects
		server = serve(t, flags...)
		brokertest.Eventually(t, "the desk is back", func() bool { return conn.Stats().Reconnects > reconnects && conn.Flush() == nil })
	}

	publishText(t, conn, market+"orders.2025-04-01.gasco", gas)
	wantFields(t, nextJSON(t, receipts), map[string]any{"status": "accepted", "submission": "first", "participant": "gasco", "sequence": 3})
	publishText(t, conn, market+"orders.2025-04-01.gasco", "sell it all")
	wantFields(t, nextJSON(t, receipts), map[string]any{"status": "rejected", "field": "body"})

	restart(func() { server.stop(t) })
	publishText(t, conn, market+"orders.2025-04-01.town", `{"orders": [{"id": "load", "period": 18, "zone": "SOUTH", "side": "buy", "steps": [[null, 120]]}]}`)
	wantFields(t, nextJSON(t, receipts), map[string]any{"status": "accepted", "participant": "town"})
	publishText(t, conn, market+"control.2025-04-01.close", "")
	wantFields(t, nextJSON(t, prices)["zones"].([]any)[1], map[string]any{"zone": "SOUTH", "price": 60, "sold": 120, "status": "ok"})
	wantFields(t, nextJSON(t, fills)["fills"].([]any)[0], map[string]any{"id": "gas-18", "accepted": 120, "amount": 7200, "status": "partial"})
	wantFields(t, nextJSON(t, summaries), map[string]any{"day": "2025-04-01", "volume": 120, "peak_price": 60})

	// A finished day still knows its answers, and is not cleared again.
	restart(func() { server.stop(t) })
	publishText(t, conn, market+"orders.2025-04-01.gasco", gas)
	wantFields(t, nextJSON(t, receipts), map[string]any{"status": "accepted", "sequence": 3})
	publishText(t, conn, market+"control.2025-04-01.close", "{}")
	publishText(t, conn, market+"control.2025-04-02.close", "{}")
	wantFields(t, nextJSON(t, summaries), map[string]any{"day": "2025-04-02"})

	seen, last := map[string]bool{}, ""
	for last != market+"results.2025-04-02.final.day" {
		msg, err := results.NextMsg(brokertest.Patience)
		if err != nil || seen[msg.Subject] {
			t.Fatalf("after %s: %v, %v", last, msg, err)
		}
		seen[msg.Subject], last = true, msg.Subject
	}
	// Each of the two days has a summary, and for each period its prices, its curves and its zones alone.
	if want := 2 * (3*24 + 1); len(seen) != want {
		t.Errorf("%d results, want %d", len(seen), want)
	}
}
