// Package history proves that what the broker hands back is the log that was answered.
//
// The broker passes over a message that it cannot read, and gives out again the sequences of a
// tail that it has lost. So the log is never read alone. The journal is its witness:
//
//   - Each receipt bears the [Mark] of the entry that it answers.
//   - Each checkpoint has a running hash of the marks of every unfinished day.
//
// A [Fold] reads the log and the journal side by side, and ends with [ErrDamaged] at the first place
// where they disagree. A [Survey] then reads all of both, and says what is lost.
//
// Nothing in the log is ever changed. What is lost, what has been found again and what the
// operator has given up are appended to it as [Amendments], which every reader lays over the
// entries that they name. So results remain a function of the log, and the journal can be written again from it.
package history

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A Mark identifies an entry: its time in nanoseconds, a dash, and half the SHA-256 of its subject and body.
// It depends on no other entry, so it tells the sender nothing new. Receipts of release 1.0.0 have none.
type Mark string

func markOf(e *ledger.Entry) Mark {
	hash := sha256.New()
	hash.Write(append([]byte(e.Subject), ' ')) // a subject has no space
	hash.Write(e.Body)
	var sum [sha256.Size]byte
	text := strconv.AppendInt(make([]byte, 0, 64), e.Time.UnixNano(), 10)
	return Mark(hex.AppendEncode(append(text, '-'), hash.Sum(sum[:0])[:sha256.Size/2]))
}

// stored returns the time of the marked entry.
func (m Mark) stored() time.Time {
	text, _, _ := strings.Cut(string(m), "-")
	nanoseconds, _ := strconv.ParseInt(text, 10, 64) // no entry matches a mark without them
	return time.Unix(0, nanoseconds)
}

// extend returns a running hash with one more link. A running hash would let a
// participant test guesses at a rival's bid, so it goes into checkpoints only.
func extend(hash, link string) string {
	sum := sha256.Sum256([]byte(hash + link))
	return hex.EncodeToString(sum[:sha256.Size/2])
}

// Entry returns a message of the log with its whole body. Only control events may be manifests:
// a participant's headers mean nothing. A body that is lost gives one that matches no mark, and that the ledger rejects.
func Entry(ctx context.Context, market *broker.Market, msg *broker.Message) (*ledger.Entry, error) {
	e := &ledger.Entry{Sequence: msg.Sequence, Time: msg.Time, Subject: msg.Subject, Body: msg.Data}
	if !strings.HasPrefix(msg.Subject, market.Subjects.Join("control.")) {
		return e, nil
	}
	var err error
	e.Body, err = market.Body(ctx, broker.Log, msg)
	if market.LostBody(ctx, broker.Log, err) {
		e.Body = []byte(lostBody)
		return e, nil
	}
	return e, err
}

// lostBody stands for a large body that its object store no longer has.
const lostBody = "damaged"

func isLost(body []byte) bool { return string(body) == lostBody }

// The control events for all days that concern the log itself.
const (
	// topicVoid has no body. It uses up a sequence that a lost entry had.
	topicVoid schemas.Topic = "void"
	// topicAmend holds an [amendment].
	topicAmend = broker.TopicAmend
)
