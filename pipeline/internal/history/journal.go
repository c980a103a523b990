package history

import (
	"context"
	"encoding/json"

	"github.com/gridclear/gridclear/internal/broker"
)

// Ends say how far a market's log and journal reach.
type Ends struct {
	// Journal is the journal's last sequence, and Answered the last entry of the log that it answers.
	Journal, Answered uint64
	// Log is the log's last sequence.
	Log uint64
	// journalHoles and logHoles count the messages that the broker knows to be missing.
	journalHoles, logHoles uint64
}

// FindEnds looks at the journal first, so that in a sound market, running or not, the log reaches as far.
func FindEnds(ctx context.Context, market *broker.Market) (Ends, error) {
	journal, err := market.State(ctx, broker.Journal, "")
	if err != nil {
		return Ends{}, err
	}
	ends := Ends{Journal: journal.LastSeq, journalHoles: journal.LastSeq - journal.Msgs}
	// The last message says how far the log is answered, unless a stranger wrote it.
	for sequence := journal.LastSeq; ends.Answered == 0 && sequence >= max(1, journal.FirstSeq); sequence-- {
		msg, err := market.At(ctx, broker.Journal, sequence)
		if err != nil {
			return Ends{}, err
		}
		if msg != nil {
			ends.Answered = broker.Position(msg.Header)
		}
	}
	log, err := market.State(ctx, broker.Log, "")
	ends.Log = log.LastSeq
	ends.logHoles = log.LastSeq - log.Msgs
	return ends, err
}

// witnesses go through the receipts of a reading of the journal, in the order of the log.
type witnesses struct {
	market  *broker.Market
	reading *broker.Reading
	// checkpoint, if set, is given each checkpoint that is passed.
	checkpoint func(broker.Checkpoint)

	// head answers the entry with that sequence. It is nil if it is yet to be read, or if there are no more.
	head     *Witness
	sequence uint64
	// read counts the journal's messages that have been passed.
	read uint64
}

// peek returns the sequence of the next entry that has a receipt, or 0.
func (w *witnesses) peek(ctx context.Context) (uint64, error) {
	for w.head == nil {
		msg, err := w.reading.Take(ctx, nil)
		if msg == nil {
			return 0, err
		}
		if w.take(msg) {
			w.read++
		}
	}
	return w.sequence, nil
}

// take makes a message the head if it is the next receipt. It reports false for one that is garbled.
func (w *witnesses) take(msg *broker.Message) bool {
	if msg.Subject == w.market.CheckpointSubject() {
		var c broker.Checkpoint
		if json.Unmarshal(msg.Data, &c) != nil {
			return false
		}
		if w.checkpoint != nil {
			w.checkpoint(c)
		}
		return true
	}
	answered := broker.Answered(msg.Header)
	if answered <= w.sequence || broker.IsNotice(msg.Header) { // a stranger's, or one that amends an earlier receipt
		return true
	}
	witness := &Witness{Subject: msg.Subject, Mark: Mark(msg.Header.Get(broker.HeaderMark)), Time: msg.Time}
	if json.Unmarshal(msg.Data, &witness.Receipt) != nil {
		return false
	}
	w.head = witness
	w.sequence = answered
	return true
}

// at returns the receipt for a sequence, or nil, and passes all up to it.
func (w *witnesses) at(ctx context.Context, sequence uint64) (*Witness, error) {
	for {
		next, err := w.peek(ctx)
		if next == 0 || next > sequence {
			return nil, err
		}
		witness := w.head
		w.head = nil
		if next == sequence {
			return witness, nil
		}
	}
}
