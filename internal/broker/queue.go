package broker

import (
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/schemas"
)

// A Job asks for one piece of a stage's work on a day.
type Job struct {
	Stage  string      `json:"stage"`
	Day    schemas.Day `json:"day"`
	Number int         `json:"number"`
	// Revision is set if the day is being cleared again.
	Revision int `json:"revision,omitempty"`
	// Again is set if an earlier try may have been cut short.
	Again bool `json:"again,omitempty"`
}

// Then returns a job of a later stage of the same clearing.
func (j Job) Then(stage string, number int) Job {
	j.Stage = stage
	j.Number = number
	return j
}

const (
	// ackWait is how long a dead worker holds a job. A live one reports more often.
	ackWait   = 4 * time.Second
	heartbeat = time.Second
	// pollWait is how long one request for a job waits.
	pollWait = 2 * time.Second
)

// Enqueue queues a job, unless it is queued or running already.
func (m *Market) Enqueue(ctx context.Context, job Job) error {
	body, _ := json.Marshal(job) // it has only strings and numbers
	subject := m.Internal("work", job.Stage, string(job.Day), strconv.Itoa(job.Number))
	return m.sendOnce(ctx, &nats.Msg{Subject: subject, Header: nats.Header{}, Data: body})
}

// Busy reports whether any of a day's jobs is queued or running.
func (m *Market) Busy(ctx context.Context, day schemas.Day) (bool, error) {
	msg, err := m.Last(ctx, work, m.Internal("work", "*", string(day), "*"))
	return msg != nil, err
}

// Work takes a stage's jobs one at a time, sharing them with all other workers,
// until the context ends or the broker fails. A job for which do returns an error
// comes back later.
func (m *Market) Work(ctx context.Context, stage string, do func(Job) error) error {
	consumer, err := m.js.CreateOrUpdateConsumer(ctx, m.Name(work), jetstream.ConsumerConfig{
		Durable: stage, FilterSubject: m.Internal("work", stage, ">"), AckWait: ackWait, MaxAckPending: -1,
	})
	for err == nil {
		err = takeOne(ctx, consumer, do)
	}
	return err
}

func takeOne(ctx context.Context, consumer jetstream.Consumer, do func(Job) error) error {
	poll, cancel := context.WithTimeout(ctx, pollWait)
	defer cancel()
	batch, err := consumer.Fetch(1, jetstream.FetchContext(poll))
	if err != nil {
		return err
	}
	for msg := range batch.Messages() {
		if err := run(msg, do); err != nil {
			return err
		}
	}
	if err := batch.Error(); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return ctx.Err()
}

func run(msg jetstream.Msg, do func(Job) error) error {
	var job Job
	meta, err := msg.Metadata()
	if err != nil || json.Unmarshal(msg.Data(), &job) != nil {
		return msg.Term()
	}
	job.Again = job.Again || meta.NumDelivered > 1

	defer keepAlive(msg)()
	if do(job) != nil {
		return msg.NakWithDelay(heartbeat)
	}
	return msg.Ack()
}

// keepAlive reports that a job is still running, until stop is called.
func keepAlive(msg jetstream.Msg) (stop func()) {
	working, done := context.WithCancel(context.Background())
	first := every(working, heartbeat, func() {
		_ = msg.InProgress() // if this is lost the job runs twice, which is harmless
	})
	return func() {
		first.Stop()
		done()
	}
}
