package jobs

import (
	"context"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// clockTick is how often the clock looks for a gate to close. Lateness does not
// depend on it, only how soon the results come.
const clockTick = 100 * time.Millisecond

// A clock finds the days whose gate has passed.
type clock struct {
	// settled holds the days that need no close event from it: they were finished
	// when it began, or it has written theirs.
	settled map[schemas.Day]bool
	// next is the first day that it has yet to look at, of those that are not open.
	next schemas.Day
}

// keepTime writes the close event of each day whose gate has passed, also while no process was there to do it.
func (in *intake) keepTime(ctx context.Context) error {
	var c clock
	for broker.Pause(ctx, clockTick) {
		due, err := in.due(ctx, &c)
		if err != nil {
			return err
		}
		for _, day := range due {
			body := broker.Body{Subject: in.market.Subjects.Control(day, schemas.TopicClose), ContentType: broker.JSON, Data: []byte("{}")}
			if _, err := in.market.Write(ctx, broker.Log, body); err != nil {
				return err
			}
			c.settled[day] = true
		}
	}
	return ctx.Err()
}

// due returns the days to close, in order. It cannot tell while there are entries to catch up with.
func (in *intake) due(ctx context.Context, c *clock) ([]schemas.Day, error) {
	var days []schemas.Day
	from := c.next
	in.mu.Lock()
	if in.current {
		days = c.passed(in.ledger, time.Now())
	}
	position := in.position
	in.mu.Unlock()
	if len(days) > 0 { // a gate may have been moved at its last moment
		moved, err := in.market.Last(ctx, broker.Log, in.market.Subjects.Control("*", schemas.TopicGate))
		if err != nil || moved != nil && moved.Sequence > position {
			c.next = from
			return nil, err
		}
	}
	if c.settled == nil && len(days) > 0 {
		clearing := in.dispatcher.unfinished() // first, or a day that finishes meanwhile would be in neither
		var err error
		if c.settled, err = in.market.FinishedDays(ctx); err != nil {
			return nil, err
		}
		for day := range clearing {
			c.settled[day] = true
		}
	}
	return slices.DeleteFunc(days, func(day schemas.Day) bool { return c.settled[day] }), nil
}

// passed returns the open days whose gate has passed, and the others whose gate has passed since the last call.
// The first call goes back to when the market got its gate_closure.
func (c *clock) passed(l *ledger.Ledger, now time.Time) (days []schemas.Day) {
	for _, day := range l.Open() {
		if day.Late(now) {
			days = append(days, day.Day)
		}
	}
	since := l.TimedSince()
	if since.IsZero() {
		return days
	}
	const latest = 2 // days ahead: tomorrow, in whatever time zone
	today := schemas.DayOf(now.UTC())
	for c.next = max(c.next, schemas.DayOf(since.UTC())); c.next <= today.Add(latest); c.next = c.next.Add(1) {
		gate := l.Gate(c.next)
		if !now.After(gate) {
			break
		}
		if gate.After(since) && !l.IsOpen(c.next) {
			days = append(days, c.next)
		}
	}
	slices.Sort(days)
	return days
}
