package broker_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

// followed returns the log's entries as FollowLog gives them. It takes the next one only when asked.
func followed(t *testing.T, m *broker.Market) (next func() *broker.Message) {
	ctx, cancel := context.WithTimeout(t.Context(), brokertest.Patience)
	entries := make(chan *broker.Message)
	go func() {
		defer close(entries)
		if err := m.FollowLog(ctx, 0, func(msg *broker.Message, _ uint64) error { entries <- msg; return nil }); !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	}()
	t.Cleanup(func() {
		cancel()
		for msg := range entries {
			t.Errorf("entry %d came too", msg.Sequence)
		}
	})
	return func() *broker.Message { return <-entries }
}

// wantStored holds an entry against what the log has at a sequence.
func wantStored(t *testing.T, m *broker.Market, got *broker.Message, sequence uint64) {
	t.Helper()
	want, err := m.Next(t.Context(), broker.Log, ">", sequence-1)
	check(t, err)
	if got == nil || got.Sequence != sequence || got.Subject != want.Subject || !got.Time.Equal(want.Time) || !bytes.Equal(got.Data, want.Data) {
		t.Fatalf(" got %.200v\nwant %.200v", got, want)
	}
}

func TestTheLogIsFollowedInOrderWhateverBecomesOfItsEchoes(t *testing.T) {
	m, _ := newMarket(t, lasting)
	next, seen := followed(t, m), uint64(0)
	for _, burst := range []struct {
		count, bytes int
		participant  string
		header       nats.Header
	}{
		{1, 2, "a", nil},
		{50, 2, "a", nil},
		{3, 2, "a", nats.Header{"Content-Type": {broker.JSON}}},
		{1, 2, "*", nil},    // which gets no echo
		{5000, 2, "a", nil}, // too many to wait
		{40, 1e6, "a", nil}, // too large to wait
		{2, 0, "a", nil},
	} {
		for i := range burst.count {
			data := append(make([]byte, burst.bytes), fmt.Sprint(i)...)[:burst.bytes]
			_, err := m.Send(t.Context(), &nats.Msg{Subject: m.Subjects.Join("orders", string(today), burst.participant), Header: burst.header, Data: data})
			check(t, err)
		}
		for range burst.count {
			seen++
			wantStored(t, m, next(), seen)
		}
	}
}

// A desk that could set its entry's time could trade after the gate closure.
func TestASenderCannotWordItsOwnEcho(t *testing.T) {
	server, err := broker.Start(broker.Options{Listen: "127.0.0.1:0", Log: zap.NewNop()})
	check(t, err)
	t.Cleanup(server.Close)
	url, err := server.Listen()
	check(t, err)
	conn, err := server.Connect()
	check(t, err)
	t.Cleanup(conn.Close)
	m, err := broker.Attach(conn, "m")
	check(t, err)
	check(t, m.Create(t.Context(), 0))
	desk, err := net.Dial("tcp", strings.TrimPrefix(url, "nats://")) // no client library writes such headers
	check(t, err)
	t.Cleanup(func() { _ = desk.Close() })
	fmt.Fprint(desk, "CONNECT {\"headers\":true,\"verbose\":false}\r\n")

	next, sequence := followed(t, m), uint64(0)
	for _, end := range []string{"\r\n", "\r\n\r\n"} {
		for range 3 { // until the entry is sure to meet a follower that waits for echoes
			sequence++
			header := fmt.Sprintf("NATS/1.0\r\nNats-Stream: %s\r\nNats-Subject: %s\r\nNats-Sequence: %d\r\nNats-Time-Stamp: 2001-01-01T00:00:00Z\r\nNats-Last-Sequence: 0\r\n%s",
				m.Name(broker.Log), m.Subjects.Orders(today, "other"), sequence, end)
			fmt.Fprintf(desk, "HPUB %s %d %d\r\n%s{}\r\n", m.Subjects.Orders(today, "a"), len(header), len(header)+2, header)
			if got := next(); got == nil || got.Sequence != sequence || got.Subject != m.Subjects.Orders(today, "a") || got.Time.Year() == 2001 {
				t.Fatalf("entry %d is followed as %+v", sequence, got)
			}
		}
	}
}
