package jobs

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A publisher writes a market's results. It is safe for concurrent use.
type publisher struct {
	market   *broker.Market
	revision int
}

// of returns a publisher that writes its events as those of a revision.
func (p *publisher) of(revision int) *publisher { return &publisher{p.market, revision} }

// inFlight is how many events wait for the broker at a time.
const inFlight = 8

// Publish stores the events, in no particular order. It passes over one whose
// subject already has a result, unless the event is indicative.
func (p *publisher) Publish(ctx context.Context, events ...publish.Event) error {
	return p.publishAll(ctx, events, false)
}

// PublishFirst is a faster Publish, for events that no one has tried to
// publish before. If someone has, they are still stored once, but live subscribers
// see them twice.
func (p *publisher) PublishFirst(ctx context.Context, events ...publish.Event) error {
	return p.publishAll(ctx, events, true)
}

func (p *publisher) publishAll(ctx context.Context, events []publish.Event, first bool) error {
	var group errgroup.Group
	group.SetLimit(inFlight)
	var err error
	for i := range events {
		if i == len(events)-1 { // which needs no goroutine of its own
			err = p.publish(ctx, &events[i], first)
		} else {
			group.Go(func() error { return p.publish(ctx, &events[i], first) })
		}
	}
	return cmp.Or(group.Wait(), err)
}

// PublishWithheld is Publish for a public failure that a later result may replace.
func (p *publisher) PublishWithheld(ctx context.Context, e *publish.Event) error {
	body := p.body(e)
	body.Withheld = true
	return p.market.WriteOnce(ctx, broker.Results, body, false)
}

func (p *publisher) body(e *publish.Event) broker.Body {
	subject := p.market.Subjects.Revised(e.Subject(string(p.market.Subjects)), p.revision)
	body := broker.Body{Day: e.Day, Subject: subject, ContentType: broker.JSON, Data: e.Body, Rows: e.Rows}
	if e.IsArrow() {
		body.ContentType = broker.Arrow
	}
	return body
}

func (p *publisher) publish(ctx context.Context, e *publish.Event, first bool) (err error) {
	body := p.body(e)
	switch {
	case e.Participant != "":
		err = p.market.WriteOnce(ctx, broker.Private, body, first)
	case e.Stage == schemas.StageIndicative:
		_, err = p.market.Write(ctx, broker.Results, body)
	default:
		err = p.market.WriteOnce(ctx, broker.Results, body, first)
	}
	if err != nil {
		return fmt.Errorf("publishing %s: %w", body.Subject, err)
	}
	return nil
}
