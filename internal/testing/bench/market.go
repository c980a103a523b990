package main

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// patience bounds every wait.
const patience = 5 * time.Minute

// window is how many messages are sent ahead of their acknowledgements.
const window = 32

// store sends messages to a stream, and waits until all are acknowledged.
func (m *servedMarket) store(subject func(i int) string, submissions []ingest.Encoded) error {
	acks, err := m.conn.SubscribeSync(m.conn.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = acks.Unsubscribe() }()
	for i := range len(submissions) + window {
		if i >= window {
			if err := expect(acks, `"seq"`); err != nil {
				return err
			}
		}
		if i < len(submissions) {
			if err := m.conn.PublishRequest(subject(i), acks.Subject, submissions[i].Body); err != nil {
				return err
			}
		}
	}
	return nil
}

// expect waits for a message that holds some text, and no error.
func expect(sub *nats.Subscription, text string) error {
	msg, err := sub.NextMsg(patience)
	if err == nil && (!bytes.Contains(msg.Data, []byte(text)) || bytes.Contains(msg.Data, []byte(`"error"`))) {
		return fmt.Errorf("%s: %.300s", msg.Subject, msg.Data)
	}
	return err
}

// submit sends submissions, and waits until all are accepted.
func (m *servedMarket) submit(day schemas.Day, submissions []ingest.Encoded) error {
	receipts, err := m.conn.SubscribeSync(m.subjects.Join("private", "*", string(day), "receipt"))
	if err != nil {
		return err
	}
	defer func() { _ = receipts.Unsubscribe() }()
	err = m.store(func(i int) string { return m.subjects.Orders(day, submissions[i].Participant) }, submissions)
	for i := 0; err == nil && i < len(submissions); i++ {
		err = expect(receipts, `"accepted"`)
	}
	return err
}

// submitDay sends a source's day.
func (m *servedMarket) submitDay(source pipeline.Source, day schemas.Day) error {
	recording, err := source.Day(day)
	if err != nil {
		return err
	}
	return m.submit(day, recording.Submissions)
}

// close returns the seconds from sending a gate closure until the day's summary is on disk.
func (m *servedMarket) close(day schemas.Day) (float64, error) {
	summary, err := m.conn.SubscribeSync(m.subjects.Result(day, schemas.StageFinal, schemas.TopicDay, 0))
	stored, err2 := m.conn.SubscribeSync(m.subjects.Join("stored", string(day), "final.day"))
	if err := errors.Join(err, err2, m.conn.Flush()); err != nil {
		return 0, err
	}
	began := time.Now()
	if err := m.conn.Publish(m.subjects.Control(day, schemas.TopicClose), nil); err != nil {
		return 0, err
	}
	if err := expect(stored, ""); err != nil {
		return 0, err
	}
	return time.Since(began).Seconds(), expect(summary, `"status":"ok"`)
}
