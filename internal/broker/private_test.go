package broker_test

import (
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/schemas"
)

func TestAnOlderStoreTakesEveryPrivateTopic(t *testing.T) {
	m, err := broker.Attach(brokertest.Connect(t), "m")
	check(t, err)
	check(t, m.Create(t.Context(), 0))
	write := func(topic schemas.Topic) {
		body := broker.Body{Day: today, Subject: m.Subjects.Private("p", today, topic), ContentType: broker.JSON, Data: []byte(topic)}
		check(t, m.WriteOnce(t.Context(), broker.Private, body, false))
	}
	write(schemas.TopicFills)

	js, err := jetstream.New(m.Conn)
	check(t, err)
	stream, err := js.Stream(t.Context(), m.Name(broker.Private))
	check(t, err)
	older := stream.CachedInfo().Config
	older.Subjects = []string{m.Subjects.Join("private.*.*.fills")}
	_, err = js.UpdateStream(t.Context(), older)
	check(t, err)

	check(t, m.Create(t.Context(), 0))
	for _, topic := range catalog.Topics(catalog.Result.Private) {
		if topic != schemas.TopicFills {
			write(topic)
		}
		if _, body := stored(t, m, broker.Private, m.Subjects.Private("p", today, topic)); string(body) != string(topic) {
			t.Errorf("%s holds %q", topic, body)
		}
	}
}
