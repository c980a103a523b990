package jobs

import (
	"context"
	"strings"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A storedDay is what can be read of a day's results, but for the indicative ones.
type storedDay struct {
	// events holds them by the subject that they would have in revision 0, with only their topic, body and engine.
	events map[string]*publish.Event
	flaws  []broker.Flaw
}

func readStoredDay(ctx context.Context, market *broker.Market, day schemas.Day, revision int) (*storedDay, error) {
	stored := &storedDay{events: map[string]*publish.Event{}}
	s := market.Subjects
	hourly := s.Revised(s.Result(day, schemas.StageHourly, ">", 0), revision)
	final := s.Revised(s.Result(day, schemas.StageFinal, ">", 0), revision)
	if err := stored.read(ctx, market, broker.Results, hourly, final); err != nil {
		return nil, err
	}
	return stored, stored.read(ctx, market, broker.Private, s.Revised(s.Join("private.*", string(day), "*"), revision))
}

func (d *storedDay) read(ctx context.Context, market *broker.Market, s broker.Stream, subjects ...string) error {
	state, err := market.State(ctx, s, "")
	if err != nil {
		return err
	}
	reading, err := market.Read(ctx, s, 0, state.LastSeq, subjects)
	if err != nil {
		return err
	}
	defer reading.Close()
	for {
		msg, err := reading.Take(ctx, nil)
		if msg == nil {
			d.flaws = append(d.flaws, reading.Flaws()...)
			return err
		}
		subject, _ := market.Subjects.Unrevised(msg.Subject)
		body, err := market.Body(ctx, s, msg)
		if market.LostBody(ctx, s, err) {
			delete(d.events, subject) // a subject's last counts
			continue
		}
		if err != nil {
			return err
		}
		const topicToken = 5 // of public and private subjects alike
		topic := schemas.Topic(strings.Split(subject, ".")[topicToken])
		d.events[subject] = &publish.Event{Topic: topic, Body: body, Engine: msg.Header.Get(schemas.HeaderEngine)}
	}
}
