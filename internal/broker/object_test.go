package broker_test

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

func wantBody(t *testing.T, m *broker.Market, s broker.Stream, body broker.Body) {
	t.Helper()
	if _, data := stored(t, m, s, body.Subject); !bytes.Equal(data, body.Data) {
		t.Errorf("%d bytes came back as %d", len(body.Data), len(data))
	}
}

func TestAWriterThatGivesUpLeavesNoHollowObject(t *testing.T) {
	for _, at := range []string{"$O.*.C.>", "$O.*.M.>"} {
		m, _ := newMarket(t, lasting)
		ctx, giveUp := context.WithCancel(t.Context())
		_, err := m.Conn.Subscribe(at, func(*nats.Msg) { giveUp() })
		check(t, err)
		body := curves(m, today, large("offer "))
		if err := m.WriteOnce(ctx, broker.Results, body, true); err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		check(t, m.WriteOnce(t.Context(), broker.Results, body, false))
		wantBody(t, m, broker.Results, body)
	}
}

func TestAHollowObjectIsMendedBeforeItIsPublished(t *testing.T) {
	m, js := newMarket(t, lasting)
	body := curves(m, today, large("offer "))
	_, err := m.Write(t.Context(), broker.Results, body)
	check(t, err)
	first, _ := stored(t, m, broker.Results, body.Subject)
	store, err := js.Stream(t.Context(), "OBJ_"+m.Name(broker.Results))
	check(t, err)
	check(t, store.Purge(t.Context(), jetstream.WithPurgeSubject("$O.*.C.>"), jetstream.WithPurgeKeep(1)))
	if _, err := m.Body(t.Context(), broker.Results, first); !errors.Is(err, broker.ErrCorrupt) {
		t.Fatalf("a hollow object gives %v", err)
	}

	_, err = m.Write(t.Context(), broker.Results, body)
	check(t, err)
	wantBody(t, m, broker.Results, body)
	_, err = m.Body(t.Context(), broker.Results, first)
	check(t, err)
}

func TestABodyLargerThanTheServersQueueIsStored(t *testing.T) {
	server := brokertest.StartOutside(t, "jetstream {sync_interval: always, max_buffered_size: 1500KB}")
	m := createOn(t, server.Dial(), "m", 0)
	body := curves(m, today, bytes.Repeat(large("offer "), 8))
	check(t, m.WriteOnce(t.Context(), broker.Results, body, true))
	wantBody(t, m, broker.Results, body)
}
