package jobs

import (
	"context"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// clockTick is how often the clock looks for a gate to close. Lateness does not
// depend on it, only how soon the results come.
const clockTick = 100 * time.Millisecond

// keepTime writes the close event of each day whose gate has passed.
func (in *intake) keepTime(ctx context.Context) error {
	asked := map[schemas.Day]bool{}
	for since := time.Now(); broker.Pause(ctx, clockTick); {
		now := time.Now()
		due, ok := in.due(since, now)
		if !ok {
			continue
		}
		for day := range due {
			if asked[day] {
				continue
			}
			body := broker.Body{Subject: in.market.Subjects.Control(day, schemas.TopicClose), ContentType: broker.JSON, Data: []byte("{}")}
			if _, err := in.market.Write(ctx, broker.Log, body); err != nil {
				return err
			}
		}
		asked, since = due, now
	}
	return ctx.Err()
}

// due returns the open days whose gate has passed, and any day without orders whose
// gate passed just now. It cannot tell while there are entries to catch up with.
func (in *intake) due(since, now time.Time) (map[schemas.Day]bool, bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if !in.current {
		return nil, false
	}
	due := map[schemas.Day]bool{}
	open := map[schemas.Day]bool{}
	for _, day := range in.ledger.Open() {
		open[day.Day] = true
		if day.Late(now) {
			due[day.Day] = true
		}
	}
	if rules := in.ledger.Rules(); rules != nil && rules.GateClosure != "" {
		for ahead := range 3 { // tomorrow, in whatever time zone
			day, err := rules.On(schemas.DayOf(now.UTC()).Add(ahead))
			if err == nil && !open[day.Day] && day.Late(now) && !day.Late(since) {
				due[day.Day] = true
			}
		}
	}
	return due, true
}
