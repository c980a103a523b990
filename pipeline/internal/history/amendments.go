package history

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// An amendment is an event of the log about earlier entries. An empty one only has ingest read the whole log again.
type amendment struct {
	Version int     `json:"version"`
	Lost    []*Loss `json:"lost,omitempty"`
	// Restored holds lost entries that have been found again.
	Restored []restored `json:"restored,omitempty"`
	// Waived holds losses that the operator has accepted.
	Waived []waiver `json:"waived,omitempty"`
	// Refused holds the rejections of a journal that is about to be replaced, where the log alone might not give them again.
	Refused map[uint64]*schemas.Rejection `json:"refused,omitempty"`
}

type restored struct {
	Sequence uint64    `json:"sequence"`
	Time     time.Time `json:"time"`
	Subject  string    `json:"subject"`
	Body     []byte    `json:"body"`
}

func restoredOf(e *ledger.Entry) restored { return restored{e.Sequence, e.Time, e.Subject, e.Body} }

type waiver struct {
	Sequence uint64      `json:"sequence"`
	Day      schemas.Day `json:"day"`
	// Without lists the days that are to clear without the entry. It leaves out those that had cleared with it.
	Without []schemas.Day `json:"without,omitempty"`
	// FromRevision holds, for each day that had cleared with the entry and may be rerun, the first revision that lacks it.
	FromRevision map[schemas.Day]int `json:"from_revision,omitempty"`
	// at is the amendment's sequence.
	at uint64
}

// omitsFrom reports whether a revision of a day clears without the entry.
func (w *waiver) omitsFrom(day schemas.Day, revision int) bool {
	first, rerun := w.FromRevision[day]
	return slices.Contains(w.Without, day) || rerun && revision >= first
}

// reason returns what the entry's sender is told, or nothing if no auction goes without it.
func (w *waiver) reason() string {
	switch {
	case len(w.Without) > 0:
		return "the market has lost this, so it takes no part in the auction: if the gate is open, send it again with a new id"
	case len(w.FromRevision) > 0:
		return "the market has lost this: the results so far stand, but it takes no part in a rerun of the day"
	}
	return ""
}

// A lossKey tells losses apart. Only one without a sequence needs its day.
type lossKey struct {
	sequence uint64
	day      schemas.Day
}

func keyOf(sequence uint64, day schemas.Day) lossKey {
	if sequence != 0 {
		day = ""
	}
	return lossKey{sequence, day}
}

// Amendments are all that a log says of its own damage. A sound log has none.
type Amendments struct {
	// Last is the sequence of the last one. A checkpoint from before it no longer holds.
	Last uint64

	lost     map[lossKey]*Loss
	restored map[uint64]restored
	waived   map[lossKey]waiver
	refused  map[uint64]*schemas.Rejection
	// pending holds the losses that count, and are neither restored nor waived.
	pending map[lossKey]*Loss
	// notices holds what each amendment has to tell.
	notices map[uint64][]Notice
}

// LoadAmendments reads a market's amendments.
func LoadAmendments(ctx context.Context, market *broker.Market) (*Amendments, error) {
	a := &Amendments{
		lost: map[lossKey]*Loss{}, restored: map[uint64]restored{}, waived: map[lossKey]waiver{},
		refused: map[uint64]*schemas.Rejection{}, pending: map[lossKey]*Loss{}, notices: map[uint64][]Notice{},
	}
	subject := market.Subjects.Control(schemas.AllDays, topicAmend)
	state, err := market.State(ctx, broker.Log, subject)
	if err != nil || len(state.Subjects) == 0 {
		return a, err
	}
	reading, err := market.Read(ctx, broker.Log, 0, state.LastSeq, []string{subject})
	if err != nil {
		return nil, err
	}
	defer reading.Close()
	for {
		msg, err := reading.Take(ctx, nil)
		if msg == nil {
			return a, err
		}
		e, err := Entry(ctx, market, msg)
		if err != nil {
			return nil, err
		}
		a.Last = e.Sequence
		if event, err := parseAmendment(e.Body); err == nil {
			a.add(e.Sequence, event)
		}
	}
}

func parseAmendment(body []byte) (event amendment, err error) {
	if err := json.Unmarshal(body, &event); err != nil {
		return event, err
	}
	if event.Version != schemas.Version || slices.Contains(event.Lost, nil) {
		return event, fmt.Errorf("it is not of version %d", schemas.Version)
	}
	return event, nil
}

// add takes an amendment. Of two that say the same, the first stands.
func (a *Amendments) add(sequence uint64, event amendment) {
	for _, loss := range event.Lost {
		if a.lose(loss) && loss.Intruder != nil {
			a.notices[sequence] = append(a.notices[sequence], *loss.Intruder)
		}
	}
	for _, r := range event.Restored {
		a.restore(r)
	}
	for _, w := range event.Waived {
		key := keyOf(w.Sequence, w.Day)
		loss := a.pending[key]
		if loss == nil {
			continue
		}
		delete(a.pending, key)
		w.at = sequence
		a.waived[key] = w
		if reason := w.reason(); loss.Witness != nil && reason != "" {
			a.notices[sequence] = append(a.notices[sequence], *rejection(loss.Witness.Subject, loss.Witness.Receipt, reason))
		}
	}
	maps.Copy(a.refused, event.Refused)
}

// lose notes a loss, and reports whether it is new.
func (a *Amendments) lose(loss *Loss) bool {
	key := keyOf(loss.Sequence, loss.Day)
	if a.lost[key] != nil {
		return false
	}
	a.lost[key] = loss
	if loss.counts() {
		a.pending[key] = loss
	}
	return true
}

// restore takes an entry back, unless its loss has been accepted: its day may have cleared without it.
func (a *Amendments) restore(r restored) {
	key := lossKey{sequence: r.Sequence}
	if r.Sequence != 0 && a.pending[key] != nil {
		a.restored[r.Sequence] = r
		delete(a.pending, key)
	}
}

// sequences returns those of the lost entries, restored or not, in order.
func (a *Amendments) sequences() []uint64 {
	var sequences []uint64
	for key := range a.lost {
		if key.sequence != 0 {
			sequences = append(sequences, key.sequence)
		}
	}
	slices.Sort(sequences)
	return sequences
}

// Covers reports whether an amendment says what belongs at a sequence.
func (a *Amendments) Covers(sequence uint64) bool { return a.lost[lossKey{sequence: sequence}] != nil }

// Pending returns the losses on which a book may depend, and that are neither restored nor accepted, in order.
func (a *Amendments) Pending() []*Loss {
	return slices.SortedFunc(maps.Values(a.pending), func(x, y *Loss) int {
		return cmp.Or(cmp.Compare(x.Sequence, y.Sequence), cmp.Compare(x.Day, y.Day))
	})
}

// Open stands for the closure of a day that has none yet.
const Open = math.MaxUint64

// Withholds reports whether a pending loss keeps a day that closes at a sequence from having prices.
func (a *Amendments) Withholds(day schemas.Day, closure uint64) bool {
	for _, loss := range a.pending {
		if loss.touches(day, closure) {
			return true
		}
	}
	return false
}

// Without returns the sequences of the accepted losses that a revision of a day clears without, in order.
// 0 stands for any that cannot be named.
func (a *Amendments) Without(day schemas.Day, revision int) []uint64 {
	var sequences []uint64
	for _, w := range a.waived {
		if w.omitsFrom(day, revision) {
			sequences = append(sequences, w.Sequence)
		}
	}
	slices.Sort(sequences)
	return slices.Compact(sequences)
}

// Forgone reports whether a day had cleared with an entry whose loss was accepted later, so that it cannot be recomputed.
func (a *Amendments) Forgone(day schemas.Day, closure Closure) bool {
	for key, w := range a.waived {
		if a.lost[key].touches(day, closure.Sequence) && closure.Sequence < w.at && !w.omitsFrom(day, closure.Revision) {
			return true
		}
	}
	return false
}

// write appends an amendment to the log. Its body may be of any size.
func write(ctx context.Context, market *broker.Market, event amendment) error {
	event.Version = schemas.Version
	data, err := json.Marshal(event)
	if err != nil {
		return err
	}
	subject := market.Subjects.Control(schemas.AllDays, topicAmend)
	body := broker.Body{Day: schemas.AllDays, Subject: subject, ContentType: broker.JSON, Data: data}
	if _, err := market.Write(ctx, broker.Log, body); err != nil {
		return fmt.Errorf("amending the log: %w", err)
	}
	return nil
}
