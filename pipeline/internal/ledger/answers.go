package ledger

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// maxAnswers bounds the submission ids of one participant and day.
	maxAnswers = 1_000_000
	// closedDaysKept is how many closed days' answers stay in memory.
	closedDaysKept = 4
)

// answers are one participant's receipts for one day, by submission id.
type answers map[string]schemas.Receipt

func (a answers) checkRoom() error {
	if len(a) >= maxAnswers {
		return submission.Reject("submission", "ids already number %d for this participant and day", maxAnswers)
	}
	return nil
}

// final reports whether a receipt is its id's answer for good. A submission that came
// too fast, or for one day too many, may be sent again under the same id.
func final(r *schemas.Receipt) bool {
	return !limited(r.Rejection, fieldRate) && !limited(r.Rejection, fieldOpenDays)
}

// limited reports whether a rejection is that of a limit. Its reason goes on with the limit's
// value, unlike that of a submission's unknown field that happens to have the same name.
func limited(r *schemas.Rejection, limit string) bool {
	if r == nil || r.Field != limit {
		return false
	}
	_, err := fmt.Sscanf(r.Reason, limit+" is %d", new(int))
	return err == nil
}

// A closedDay is what is left of a day after its gate: enough to give a repeated
// submission its first answer.
type closedDay struct {
	name    schemas.Day
	answers map[string]answers // by participant; those missing are recalled
}

// findClosed returns the day if an entry before this sequence closed it.
func (l *Ledger) findClosed(name schemas.Day, before uint64) (*closedDay, error) {
	if i := slices.IndexFunc(l.closed, func(c *closedDay) bool { return c.name == name }); i >= 0 {
		return l.closed[i], nil
	}
	receipts, err := l.recall(l.subjects.Operator(name, schemas.TopicClose))
	closes := func(r schemas.Receipt) bool { return r.Status == schemas.Accepted && r.Sequence < before }
	if err != nil || !slices.ContainsFunc(receipts, closes) {
		return nil, err
	}
	return l.remember(name, map[string]answers{}), nil
}

func (l *Ledger) remember(name schemas.Day, given map[string]answers) *closedDay {
	if len(l.closed) == closedDaysKept {
		l.closed = slices.Delete(l.closed, 0, 1)
	}
	l.closed = append(l.closed, &closedDay{name, given})
	return l.closed[len(l.closed)-1]
}

// answers returns what the participant has been told about an open or a closed day.
func (l *Ledger) answers(open *day, closed *closedDay, participant, subject string) (answers, error) {
	if open != nil {
		if open.answers[participant] == nil {
			open.answers[participant] = answers{}
		}
		return open.answers[participant], nil
	}
	if closed.answers[participant] == nil {
		receipts, err := l.recall(subject)
		if err != nil {
			return nil, err
		}
		given := answers{}
		for _, receipt := range slices.Backward(receipts) { // so that the first stands
			if final(&receipt) {
				given[receipt.Submission] = receipt
			}
		}
		closed.answers[participant] = given
	}
	return closed.answers[participant], nil
}
