package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// A journal is ingest's output: a receipt for each entry of the log, in order,
// and a checkpoint after each gate closure. Being one stream, whatever is left of
// it after a crash agrees with itself.
type journal struct {
	market   *broker.Market
	appender *broker.Appender
	// answered is the last log sequence that has a receipt.
	answered uint64
	// start is the checkpoint that the journal had when it was opened.
	start broker.Checkpoint
}

func openJournal(ctx context.Context, market *broker.Market, fail func(error)) (*journal, error) {
	state, err := market.Info(ctx, broker.Journal, "")
	if err != nil {
		return nil, err
	}
	j := &journal{market: market}
	// The last message says how far the log is answered, unless a stranger wrote it.
	for sequence := state.LastSeq; j.answered == 0 && sequence > 0; sequence-- {
		msg, err := market.Next(ctx, broker.Journal, ">", sequence-1)
		if err != nil {
			return nil, err
		}
		if msg != nil {
			j.answered = broker.Answered(msg.Header)
		}
	}
	msg, err := market.Last(ctx, broker.Journal, market.CheckpointSubject())
	if err != nil {
		return nil, err
	}
	if msg != nil {
		if err := json.Unmarshal(msg.Data, &j.start); err != nil {
			return nil, fmt.Errorf("reading the checkpoint: %w", err)
		}
	}
	j.appender, err = market.Appender(state.LastSeq, fail)
	return j, err
}

// answer writes an entry's receipt, unless the journal has it already.
func (j *journal) answer(sequence uint64, effect *ledger.Effect) error {
	if sequence <= j.answered {
		return nil
	}
	j.answered = sequence
	return j.write(effect.Subject, effect.Receipt)
}

func (j *journal) save(c broker.Checkpoint) error { return j.write(j.market.CheckpointSubject(), c) }

func (j *journal) write(subject string, body any) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	header := broker.Header(broker.JSON)
	header.Set(schemas.HeaderSequence, strconv.FormatUint(j.answered, 10))
	return j.appender.Append(&nats.Msg{Subject: subject, Header: header, Data: data})
}

// recall returns the receipts on a subject.
func (j *journal) recall(ctx context.Context, subject string) ([]schemas.Receipt, error) {
	if err := j.appender.Flush(ctx); err != nil {
		return nil, err
	}
	var receipts []schemas.Receipt
	for after := uint64(0); ; {
		msg, err := j.market.Next(ctx, broker.Journal, subject, after)
		if err != nil || msg == nil {
			return receipts, err
		}
		var receipt schemas.Receipt
		if json.Unmarshal(msg.Data, &receipt) == nil && broker.Answered(msg.Header) != 0 {
			receipts = append(receipts, receipt)
		}
		after = msg.Sequence
	}
}
