package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

func (r *replay) send(ctx context.Context) error {
	select {
	case <-r.jobs.Leading():
	case <-ctx.Done():
		return ctx.Err()
	}
	for i, day := range r.source.Days() {
		select {
		case r.room <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := r.sendDay(ctx, day, float64(i)); err != nil {
			return fmt.Errorf("%s: %w", day, err)
		}
	}
	return nil
}

func (r *replay) sendDay(ctx context.Context, day schemas.Day, before float64) error {
	recording, err := r.recording(day)
	if err != nil {
		return err
	}
	if err := checkBorders(r.rules, day, recording.Borders()); err != nil {
		return err
	}
	if err := r.jobs.SetBorders(ctx, day, recording.Borders()); err != nil {
		return err
	}
	began := time.Now()
	for i, s := range recording.Submissions {
		if err := r.sent.send(ctx, r.market, &nats.Msg{Subject: r.market.Subjects.Orders(day, s.Participant), Data: s.Body}); err != nil {
			return err
		}
		done := float64(i+1) / float64(len(recording.Submissions))
		if r.Progress != nil {
			r.Progress(before + done)
		}
		if r.Speed > 0 {
			due := began.Add(time.Duration(done * float64(24*time.Hour) / r.Speed))
			if !broker.Pause(ctx, time.Until(due)) {
				return ctx.Err()
			}
		}
	}
	return r.sent.send(ctx, r.market, &nats.Msg{Subject: r.market.Subjects.Control(day, schemas.TopicClose)})
}

func (r *replay) recording(day schemas.Day) (ingest.Recording, error) {
	if first := r.first; first != nil {
		r.first = nil
		return *first, nil
	}
	return r.source.Day(day)
}

// stopIfRejected ends the replay if one of its own submissions is rejected, since
// its prices would then be those of another book.
func (r *replay) stopIfRejected(msg *nats.Msg, stop func(error)) {
	var receipt schemas.Receipt
	if json.Unmarshal(msg.Data, &receipt) == nil && receipt.Rejection != nil && r.sent.has(receipt.Sequence) {
		stop(fmt.Errorf("%s: %w", receipt.Day, receipt.Err()))
	}
}
