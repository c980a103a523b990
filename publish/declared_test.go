package publish_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const deliveryDay schemas.Day = "2025-04-01"

func TestResultsHasTheDeclaredFieldsAndNoOthers(t *testing.T) {
	results := reflect.TypeFor[publish.Results]()
	takenBy := map[string]schemas.Topic{}
	for _, declared := range catalog.Results {
		one := reflect.PointerTo(declared.Body.Type)
		many := reflect.SliceOf(one)
		for _, name := range declared.Fields {
			field, _ := results.FieldByName(name)
			if field.Type != many && (field.Type != one || declared.Scope != catalog.PerDay) {
				t.Errorf("%s needs the field %s %s, and Results has %v", declared.Topic, name, many, field.Type)
			}
			if takenBy[name] != "" {
				t.Errorf("%s and %s share the field %s", takenBy[name], declared.Topic, name)
			}
			takenBy[name] = declared.Topic
		}
	}
	for _, field := range reflect.VisibleFields(results) {
		if field.IsExported() && takenBy[field.Name] == "" {
			t.Errorf("no declaration fills the field %s", field.Name)
		}
	}
}

// finishedMarket returns a connection to the market "default", with one day cleared.
func finishedMarket(t *testing.T) (*nats.Conn, *publish.Reader) {
	conn, stop := markettest.Start(schemas.Setup{Rules: schemas.DefaultRules()})
	t.Cleanup(stop)
	offers := []schemas.StepSpec{{Price: "5", Quantity: "10"}, {Price: "7.5", Quantity: "10"}}
	orders := []schemas.OrderSpec{
		{ID: `plant "A"`, Period: 1, Zone: "Z", Side: schemas.Sell, Steps: offers},
		{ID: "load", Period: 1, Zone: "Z", Side: schemas.Buy, Steps: []schemas.StepSpec{{Quantity: "15"}}},
	}
	client := markettest.Must(ingest.NewClient(conn, "default"))
	receipt := markettest.Must(client.Submit(t.Context(), deliveryDay, "gasco", schemas.Submission{Orders: orders}))
	markettest.Must(0, receipt.Err())
	markettest.Must(client.CloseGate(t.Context(), deliveryDay))

	reader := markettest.Must(publish.NewReader(conn, "default"))
	brokertest.Eventually(t, "the day is finished", func() bool {
		return len(markettest.Must(reader.Days(t.Context()))) == 1
	})
	return conn, reader
}

// The pipeline writes some bodies by hand, for speed.
func TestThePipelineWritesWhatIsDeclared(t *testing.T) {
	_, reader := finishedMarket(t)
	public := markettest.Must(reader.Public(t.Context(), deliveryDay))
	private := markettest.Must(reader.AllPrivate(t.Context(), deliveryDay))
	if len(public) == 0 || len(private) == 0 {
		t.Fatalf("there are %d public and %d private events", len(public), len(private))
	}
	for _, e := range append(public, private...) {
		declared := catalog.Of(e.Topic)
		if declared.Scope != scopeOf(e) {
			t.Fatalf("%s has the scope %d, and is declared with %d", e.Subject("default"), scopeOf(e), declared.Scope)
		}
		body := markettest.Must(declared.Body.Decode(e.Body, e.Rows))
		if declared.Body.Arrow {
			continue
		}
		if again := markettest.Must(json.Marshal(body)); !bytes.Equal(again, bytes.TrimSpace(e.Body)) {
			t.Errorf("%s is\n%s\nand its declared type gives\n%s", e.Subject("default"), e.Body, again)
		}
	}
}

func scopeOf(e publish.Event) catalog.Scope {
	switch {
	case e.Participant != "":
		return catalog.PerParticipant
	case e.Period != 0:
		return catalog.PerPeriod
	}
	return catalog.PerDay
}

func TestAPrivateTopicHasNoPublicSubject(t *testing.T) {
	for _, topic := range catalog.Topics(catalog.Result.Private) {
		nameless := publish.Event{Day: deliveryDay, Stage: schemas.StageFinal, Topic: topic}
		if subject := nameless.Subject("m"); !strings.HasPrefix(subject, "gridclear.m.private.") {
			t.Errorf("%s goes to %s", topic, subject)
		}
	}
}

func TestAPrivateTopicIsNotReadFromThePublicStream(t *testing.T) {
	conn, reader := finishedMarket(t)
	ctx := t.Context()
	market := markettest.Must(broker.Attach(conn, "default"))
	after := markettest.Must(market.Info(ctx, broker.Results, "")).LastSeq
	const laterTopic schemas.Topic = "later"
	for _, topic := range append(catalog.Topics(catalog.Result.Private), laterTopic) {
		subject := market.Subjects.Result(deliveryDay, schemas.StageFinal, topic, 0)
		body := broker.Body{Day: deliveryDay, Subject: subject, ContentType: broker.JSON, Data: []byte("{}")}
		markettest.Must(market.Write(ctx, broker.Results, body))

		_, err := reader.Get(ctx, deliveryDay, schemas.StageFinal, topic, 0)
		if hidden := errors.Is(err, publish.ErrNotPublished); hidden != (topic != laterTopic) {
			t.Errorf("getting %s: %v", topic, err)
		}
	}
	subscriber := markettest.Must(publish.Subscribe(ctx, conn, "default", publish.Filter{After: after}))
	defer subscriber.Close()
	if e := markettest.Must(subscriber.Next(ctx)); e.Topic != laterTopic {
		t.Errorf("a subscriber gets %s", e.Topic)
	}
}
