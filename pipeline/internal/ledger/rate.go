package ledger

import (
	"time"

	"github.com/gridclear/gridclear/internal/market/submission"
)

const (
	// fieldRate marks the rejection of a submission that came too fast.
	fieldRate = "max_rate"
	// rateBytes is the part of a body that counts as one more submission.
	rateBytes = 16 << 10
)

// A Pace holds one sender to a number of submissions a minute, by the generic cell rate algorithm: each
// submission runs up its share of a minute, and the sender may be a minute in debt. So a whole
// minute's submissions may come at once. The zero value has no debt.
type Pace struct{ paidAt time.Time }

// Wait returns how long after a time the sender may send again. It may at once unless that is positive.
func (p Pace) Wait(at time.Time) time.Duration {
	if p.Idle(at) {
		return 0
	}
	return p.paidAt.Sub(at) - time.Minute + time.Nanosecond
}

// Idle reports whether the sender has no debt at that time.
func (p Pace) Idle(at time.Time) bool { return !p.paidAt.After(at) }

// After returns the pace after a submission of so many bytes, at a positive rate.
func (p Pace) After(at time.Time, bytes, perMinute int) Pace {
	if p.Idle(at) {
		p.paidAt = at
	}
	count := time.Duration(1 + bytes/rateBytes)
	return Pace{p.paidAt.Add(count * time.Minute / time.Duration(perMinute))}
}

// MaxRate returns the submissions that a participant may make in a minute, or 0 for any number.
func (l *Ledger) MaxRate() int {
	if l.edition == firstEdition {
		return 0
	}
	return l.rules.MaxRate
}

// pace counts a submission against its participant's rate for the day, or rejects it. It goes by the times in the log.
func (l *Ledger) pace(d *day, participant string, e Entry) error {
	rate := l.MaxRate()
	if rate == 0 {
		return nil
	}
	pace := d.paces[participant]
	if wait := pace.Wait(e.Time); wait > 0 {
		return submission.Reject(fieldRate, "is %d submissions a minute, with each 16 KiB as one more: send this again in %s",
			rate, wait.Truncate(time.Millisecond)+time.Millisecond)
	}
	d.paces[participant] = pace.After(e.Time, len(e.Body), rate)
	return nil
}
