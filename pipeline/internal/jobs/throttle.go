package jobs

import (
	"context"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
)

// The ledger rejects what comes too fast for one day, but by then it is on disk, and others have waited
// behind it. So the embedded broker also refuses to store more from a participant that is over its rate,
// over all days and whatever the answers were. Since that is before the log, no result depends on it.

// shortestRefusal keeps the broker from being told anew for each submission.
const shortestRefusal = time.Second

// A throttle keeps the pace of each participant that has sent something in the last minute or so.
type throttle struct {
	mu    sync.Mutex
	paces map[string]ledger.Pace
}

// count notes a submission. A rate of 0 is no limit.
func (t *throttle) count(participant string, e ledger.Entry, rate int) {
	if rate == 0 || participant == "" {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.paces == nil {
		t.paces = map[string]ledger.Pace{}
	}
	t.paces[participant] = t.paces[participant].After(e.Time, len(e.Body), rate)
}

// over returns how long each participant must wait that is over its rate, and forgets the idle ones.
func (t *throttle) over(now time.Time) map[string]time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	waits := map[string]time.Duration{}
	for participant, pace := range t.paces {
		switch wait := pace.Wait(now); {
		case pace.Idle(now):
			delete(t.paces, participant)
		case wait > 0:
			waits[participant] = wait
		}
	}
	return waits
}

// A pause keeps one participant's submissions from the log for a time.
type pause struct {
	until time.Time
	admit func()
}

// guard keeps the embedded broker from storing more than the market can bear: it refuses
// participants that are over their rate, and sizes the disk's reserve.
func (in *intake) guard(ctx context.Context) error {
	if in.config.Embedded == nil {
		return nil
	}
	refusals := map[string]pause{}
	defer func() {
		for _, r := range refusals {
			r.admit()
		}
	}()
	var owed owedSpace
	for broker.Pause(ctx, diskTick) {
		if err := in.refuseHasty(refusals); err != nil {
			return err
		}
		in.sizeReserve(&owed)
	}
	return ctx.Err()
}

// refuseHasty ends the refusals whose time is over, and begins those that are due.
func (in *intake) refuseHasty(refusals map[string]pause) error {
	now := time.Now()
	for participant, r := range refusals {
		if now.After(r.until) {
			r.admit()
			delete(refusals, participant)
		}
	}
	for participant, wait := range in.throttle.over(now) {
		if _, refused := refusals[participant]; refused {
			continue
		}
		until := now.Add(max(wait, shortestRefusal))
		why := fmt.Sprintf("this participant is over the market's max_rate: send again after %s", until.UTC().Format(time.RFC3339Nano))
		admit, err := in.config.Embedded.RefuseParticipant(in.market, participant, why)
		if admit != nil {
			refusals[participant] = pause{until, admit}
		}
		if err != nil {
			return err
		}
		in.log.Warn("refusing a participant that is over max_rate", zap.String("participant", participant), zap.Time("until", until))
	}
	return nil
}
