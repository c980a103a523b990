package broker_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

const today, tomorrow schemas.Day = "2025-04-01", "2025-04-02"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The ways to keep a market.
const (
	lasting = iota
	disposableOnDisk
	disposableInMemory
)

func newMarket(t *testing.T, kept int) (*broker.Market, jetstream.JetStream) {
	t.Helper()
	conn := brokertest.Connect(t)
	m, err := broker.Attach(conn, "m")
	switch kept {
	case disposableOnDisk:
		m, err = broker.AttachDisposable(conn, "m", jetstream.FileStorage)
	case disposableInMemory:
		m, err = broker.AttachDisposable(conn, "m", jetstream.MemoryStorage)
	}
	check(t, err)
	check(t, m.Create(t.Context(), 0))
	js, err := jetstream.New(m.Conn)
	check(t, err)
	return m, js
}

// large returns a text that takes three messages.
func large(word string) []byte { return bytes.Repeat([]byte(word), 2_500_000/len(word)) }

func curves(m *broker.Market, day schemas.Day, data []byte) broker.Body {
	return broker.Body{Day: day, Subject: m.Subjects.Result(day, schemas.StageFinal, schemas.TopicCurves, 1), Data: data}
}

// stored returns a subject's last event, and its whole body.
func stored(t *testing.T, m *broker.Market, s broker.Stream, subject string) (*broker.Message, []byte) {
	t.Helper()
	msg, err := m.Last(t.Context(), s, subject)
	check(t, err)
	if msg == nil {
		return nil, nil
	}
	body, err := m.Body(t.Context(), s, msg)
	check(t, err)
	return msg, body
}

func TestAResultIsWrittenOnce(t *testing.T) {
	m, _ := newMarket(t, lasting)
	for i, first := range []bool{true, true, false} {
		check(t, m.WriteOnce(t.Context(), broker.Results, curves(m, today, fmt.Append(nil, i)), first))
	}
	if msg, body := stored(t, m, broker.Results, curves(m, today, nil).Subject); msg.Sequence != 1 || string(body) != "0" {
		t.Errorf("message %d holds %s", msg.Sequence, body)
	}
}

func TestALargeBodyIsAnOrdinaryObject(t *testing.T) {
	m, js := newMarket(t, lasting)
	body := curves(m, today, large("offer "))
	check(t, m.WriteOnce(t.Context(), broker.Results, body, true))
	msg, data := stored(t, m, broker.Results, body.Subject)
	var manifest schemas.Manifest
	check(t, json.Unmarshal(msg.Data, &manifest))
	store, err := js.ObjectStore(t.Context(), manifest.Bucket)
	check(t, err)
	object, err := store.GetBytes(t.Context(), manifest.Object)
	check(t, err)
	if !bytes.Equal(data, body.Data) || !bytes.Equal(object, body.Data) {
		t.Errorf("%d bytes came back as %d, and as an object of %d", len(body.Data), len(data), len(object))
	}

	_, err = store.PutBytes(t.Context(), manifest.Object, large("other "))
	check(t, err)
	if _, err := m.Body(t.Context(), broker.Results, msg); !errors.Is(err, broker.ErrCorrupt) {
		t.Errorf("an object with other content gives %v", err)
	}

	// Now the name is taken, as by a body with the same checksum.
	_, err = m.Write(t.Context(), broker.Results, body)
	check(t, err)
	object, err = store.GetBytes(t.Context(), manifest.Object)
	_, data = stored(t, m, broker.Results, body.Subject)
	if err != nil || !bytes.Equal(data, body.Data) || !bytes.Equal(object, large("other ")) {
		t.Errorf("two bodies under one name are not both kept: %v", err)
	}
}

func TestDiscardingADayLeavesOnlyTheOthers(t *testing.T) {
	t.Run("on disk", func(t *testing.T) { testDiscarding(t, disposableOnDisk) })
	t.Run("in memory", func(t *testing.T) { testDiscarding(t, disposableInMemory) })
	if m, _ := newMarket(t, lasting); m.Discard(t.Context(), today) == nil {
		t.Error("a market that lasts let a day be discarded")
	}
}

func testDiscarding(t *testing.T, kept int) {
	m, js := newMarket(t, kept)
	write := func(day schemas.Day) {
		for _, b := range []struct {
			stream  broker.Stream
			subject string
			data    []byte
		}{
			{broker.Log, m.Subjects.Orders(day, "a"), []byte("{}")},
			{broker.Log, m.Subjects.Control(day, schemas.TopicLinks), large("link ")},
			{broker.Journal, m.Subjects.Private("a", day, schemas.TopicReceipt), []byte("{}")},
			{broker.Results, curves(m, day, nil).Subject, large("point ")},
			{broker.Private, m.Subjects.Private("a", day, schemas.TopicFills), large("fill ")},
		} {
			_, err := m.Write(t.Context(), b.stream, broker.Body{Day: day, Subject: b.subject, Data: b.data})
			check(t, err)
		}
	}
	messages := func() (count uint64) {
		for info := range js.ListStreams(t.Context()).Info() {
			count += info.State.Msgs
		}
		return count
	}
	write(tomorrow)
	want := messages()
	write(today)
	check(t, m.Discard(t.Context(), today))
	if _, body := stored(t, m, broker.Results, curves(m, tomorrow, nil).Subject); messages() != want || !bytes.Equal(body, large("point ")) {
		t.Errorf("%d messages are left, want %d; the other day's result has %d bytes", messages(), want, len(body))
	}
}

func TestPartsOfAnySizeLastUntilTheirDayIsForgotten(t *testing.T) {
	m, _ := newMarket(t, lasting)
	small, big := broker.Part{Day: today, Kind: "book", Number: 1}, broker.Part{Day: today, Kind: "book", Number: 2}
	check(t, errors.Join(m.Put(t.Context(), small, []byte("x")), m.Put(t.Context(), big, large("order "))))
	data, err := m.Get(t.Context(), big)
	count, err2 := m.Count(t.Context(), today, "book")
	check(t, errors.Join(err, err2))
	if !bytes.Equal(data, large("order ")) || count != 2 {
		t.Errorf("got %d bytes, and %d parts", len(data), count)
	}
	check(t, m.Forget(t.Context(), today))
	if _, err := m.Get(t.Context(), small); !errors.Is(err, broker.ErrGone) {
		t.Errorf("a forgotten part gives %v", err)
	}
}

func TestFollowingPassesAMessageThatPosesAsAStatus(t *testing.T) {
	m, _ := newMarket(t, lasting)
	for _, header := range []nats.Header{nil, {"Status": {"408"}}, nil} {
		_, err := m.Send(t.Context(), &nats.Msg{Subject: m.Subjects.Orders(today, "a"), Header: header})
		check(t, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), brokertest.Patience)
	defer cancel()
	var seen []uint64
	check(t, m.Follow(ctx, broker.Log, 1, nil, func(msg *broker.Message, waiting uint64) error {
		seen = append(seen, msg.Sequence)
		if waiting == 0 {
			return broker.ErrStop
		}
		return nil
	}))
	if fmt.Sprint(seen) != "[2 3]" {
		t.Errorf("visited %v", seen)
	}
}
