package history

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// ErrDamaged means that the log and its witnesses disagree.
var ErrDamaged = errors.New("the market's store is damaged")

// A Loss is an entry that the log no longer has as it was answered.
type Loss struct {
	// Sequence is 0 if the day has lost entries that cannot be named.
	Sequence uint64 `json:"sequence"`
	// Day is [schemas.AllDays] if the entry was for all, or if its receipt is lost too.
	Day schemas.Day `json:"day"`
	// Cause completes a sentence about the entry.
	Cause string `json:"cause"`
	// Witness is its receipt, if that is left.
	Witness *Witness `json:"witness,omitempty"`
	// Intruder is the answer to a later entry that was given the same sequence.
	Intruder *Notice `json:"intruder,omitempty"`
}

// A Witness is a stored receipt.
type Witness struct {
	Subject string          `json:"subject"`
	Receipt schemas.Receipt `json:"receipt"`
	Mark    Mark            `json:"mark,omitempty"`
	// Time is when the receipt was stored.
	Time time.Time `json:"time"`
}

// A Notice is a receipt that takes the place of an earlier one for its sequence.
type Notice struct {
	Subject string          `json:"subject"`
	Receipt schemas.Receipt `json:"receipt"`
}

// Participant returns who sent the entry, if it is known to be a submission.
func (l *Loss) Participant() string {
	if l.Witness == nil {
		return ""
	}
	return l.Witness.Receipt.Participant
}

// topic returns that of a control event, or nothing.
func (l *Loss) topic() schemas.Topic {
	if l.Witness == nil {
		return ""
	}
	_, topic, _ := strings.Cut(l.Witness.Subject, schemas.Subjects(l.Witness.Receipt.Market).Operator(l.Day, ""))
	return schemas.Topic(topic)
}

// counts reports whether a book may depend on the entry. None does on a rejected one, or on a repeat.
func (l *Loss) counts() bool {
	switch {
	case l.Witness == nil:
		return true
	case !l.Witness.accepts(l.Sequence):
		return false
	}
	return l.Day != schemas.AllDays || slices.Contains(ledger.SetupTopics, l.topic())
}

// standIn returns an entry with a body, to take the place of a lost control event whose receipt is left.
func (l *Loss) standIn(body []byte) restored {
	subject := schemas.Subjects(l.Witness.Receipt.Market).Control(l.Day, l.topic())
	return restored{Sequence: l.Sequence, Time: l.Witness.storedAt(), Subject: subject, Body: body}
}

// fromReceipt makes an accepted gate closure or withdrawal again: neither does anything that its receipt does not say.
func (l *Loss) fromReceipt() (restored, bool) {
	switch {
	case l.Witness == nil || !l.counts():
		return restored{}, false
	case l.topic() == schemas.TopicClose:
		return l.standIn(nil), true
	case l.Witness.Receipt.Withdrawal != nil:
		body, err := json.Marshal(schemas.WithdrawEvent{Version: schemas.Version, Withdrawal: *l.Witness.Receipt.Withdrawal})
		return l.standIn(body), err == nil
	}
	return restored{}, false
}

// touches reports whether the loss bears on a day that closes at a sequence.
func (l *Loss) touches(day schemas.Day, closure uint64) bool {
	return l.Day == day || l.Day == schemas.AllDays && l.Sequence < closure
}

// Name gives the entry's sequence, day and participant. It is for the operator only.
func (l *Loss) Name() string {
	switch {
	case l.Sequence == 0:
		return "unknown entries for " + days(l.Day)
	case l.Witness == nil:
		return fmt.Sprintf("log entry %d (for any day, since its receipt is lost too)", l.Sequence)
	case l.topic() != "":
		return fmt.Sprintf("log entry %d (the %s event for %s)", l.Sequence, l.topic(), days(l.Day))
	}
	return fmt.Sprintf("log entry %d (a submission of %s for %s)", l.Sequence, l.Participant(), l.Day)
}

func (l *Loss) String() string {
	if l.Sequence == 0 {
		return l.Name() + " are lost: " + l.Cause
	}
	return l.Name() + " " + l.Cause
}

func days(day schemas.Day) string {
	if day == schemas.AllDays {
		return "all days"
	}
	return string(day)
}

// A lossError is a [Loss] that no amendment records.
type lossError struct{ loss *Loss }

func (e lossError) Error() string { return fmt.Sprintf("%v: %v", ErrDamaged, e.loss) }
func (e lossError) Unwrap() error { return ErrDamaged }

// accepts reports whether the receipt is the first acceptance of the entry with a sequence.
func (w *Witness) accepts(sequence uint64) bool {
	return w.Receipt.Status == schemas.Accepted && w.Receipt.Sequence == sequence
}

// refusal returns why the entry with a sequence must not be applied, or nil. A repeat
// must not, even if the first submission with its id is lost.
func (w *Witness) refusal(sequence uint64) *schemas.Rejection {
	if w.Receipt.Rejection == nil && w.Receipt.Sequence != sequence {
		return &schemas.Rejection{Field: "submission", Reason: "the market has lost the first submission with this id: use another"}
	}
	return w.Receipt.Rejection
}

// storedAt returns when the entry was stored, or for a receipt without a mark, when it was answered.
func (w *Witness) storedAt() time.Time {
	if w.Mark == "" {
		return w.Time
	}
	return w.Mark.stored()
}

// clockSkew is how far the clocks of the servers that stamp an entry and its receipt may differ.
const clockSkew = 10 * time.Second

// vouches reports whether the receipt answers this entry. Without a mark it can only
// say that the entry has its sender, day and id, and is not younger than its answer.
func (w *Witness) vouches(subjects schemas.Subjects, e *ledger.Entry, mark Mark) bool {
	if w.Mark != "" {
		return w.Mark == mark
	}
	subject, receipt := ledger.Address(subjects, e)
	return subject == w.Subject && receipt.Submission == w.Receipt.Submission && !e.Time.After(w.Time.Add(clockSkew))
}

// rejection returns a notice that rejects what a receipt answers.
func rejection(subject string, receipt schemas.Receipt, reason string) *Notice {
	receipt.Status = schemas.Rejected
	receipt.Rejection = &schemas.Rejection{Field: "log", Reason: reason}
	return &Notice{subject, receipt}
}
