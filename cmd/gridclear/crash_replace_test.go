package main

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

// versionOrders is the size of each version of the book. With ids this long, it takes four messages.
const versionOrders = 12_000

// bookVersion returns a book whose orders all have the version for their price, and ids of their own.
func bookVersion(version int) (orders []schemas.OrderSpec) {
	steps := []schemas.StepSpec{{Price: schemas.Decimal(fmt.Sprint(version)), Quantity: "1"}}
	for i := range versionOrders {
		id := fmt.Sprint(strings.Repeat("x", 180), version, "-", i)
		orders = append(orders, schemas.OrderSpec{ID: id, Period: 1 + i%24, Zone: "SOUTH", Side: schemas.Sell, Steps: steps})
	}
	return orders
}

// wantVersion fails unless exactly that version stands, whole.
func wantVersion(t *testing.T, client *ingest.Client, version int) {
	t.Helper()
	var book *schemas.Standing
	brokertest.Eventually(t, "the book is listed", func() bool {
		book, _ = client.Orders(t.Context(), sealedDay, "gasco")
		return book != nil
	})
	versions := map[schemas.Decimal]int{}
	for _, order := range book.Orders {
		versions[order.Steps[0].Price]++
	}
	if len(versions) != 1 || versions[schemas.Decimal(fmt.Sprint(version))] != versionOrders {
		t.Fatalf("the orders by version are %v, want only %d", versions, version)
	}
}

// Each kill comes as soon as the log has stored a part, which is mostly before that is answered.
func TestKillsLeaveAWholeBook(t *testing.T) {
	t.Parallel()
	flags := []string{"--market", twoZones, "--data", t.TempDir(), "--listen", freeAddress(t)}
	server := serve(t, flags...)
	conn := dial(t, server.nats)
	client, _ := ingest.NewClient(conn, string(subjects))
	market, _ := broker.Attach(conn, string(subjects))
	store := func(parts []ingest.Encoded) {
		for _, part := range parts {
			if _, err := market.Send(t.Context(), &nats.Msg{Subject: subjects.Orders(sealedDay, "gasco"), Data: part.Body}); err != nil {
				t.Fatal(err)
			}
		}
	}
	restart := func() {
		server.kill()
		server = serve(t, flags...)
	}
	standing := 0
	ctx, cancel := context.WithTimeout(t.Context(), time.Duration(1+*kills)*brokertest.Patience)
	defer cancel()
	if receipt, err := client.Replace(ctx, sealedDay, "gasco", bookVersion(standing)); err != nil || receipt.Err() != nil {
		t.Fatal(err, receipt.Err())
	}
	for round := range *kills {
		parts, err := ingest.Replacement("gasco", "", bookVersion(1+round))
		if err != nil || len(parts) < 3 {
			t.Fatalf("%d parts: %v", len(parts), err)
		}
		stored := 1 + round%len(parts)
		store(parts[:stored])
		if round%3 == 1 { // a checkpoint then lies among the parts
			gridclear(t, "close", "--nats", server.nats, "--market", twoZones, string(sealedDay.Add(-1-round)))
		}
		restart()
		if stored == len(parts) {
			standing = 1 + round
		}
		wantVersion(t, client, standing)
		if stored < len(parts) && round%2 == 1 { // the sender goes on, where in other rounds it gives up
			store(parts[stored : len(parts)-1])
			if receipt, err := client.SubmitJSON(ctx, sealedDay, "gasco", parts[len(parts)-1].Body); err != nil || receipt.Err() != nil {
				t.Fatal(err, receipt.Err())
			}
			standing = 1 + round
			wantVersion(t, client, standing)
		}
	}
	gridclear(t, "close", "--nats", server.nats, "--market", twoZones, string(sealedDay))
	gridclear(t, "watch", "--nats", server.nats, "--market", twoZones, "--day", string(sealedDay))
	wantVersion(t, client, standing)
	gridclear(t, "verify", "--nats", server.nats, "--market", twoZones)
}
