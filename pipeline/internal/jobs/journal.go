package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/schemas"
)

// A journal is ingest's output: a receipt for each entry of the log, in order,
// and a checkpoint after each gate closure. Being one stream, whatever is left of
// it after a crash agrees with itself.
type journal struct {
	market     *broker.Market
	amendments *history.Amendments
	appender   *broker.Appender
	// answered is the last log sequence that has a receipt.
	answered uint64
	// start is the checkpoint that the journal had when it was opened, and startAt its sequence there.
	// Both are zero if it has none that still holds.
	start   broker.Checkpoint
	startAt uint64
}

func openJournal(ctx context.Context, market *broker.Market, amendments *history.Amendments, ends history.Ends, fail func(error),
) (*journal, error) {
	j := &journal{market: market, amendments: amendments, answered: ends.Answered}
	msg, err := market.Last(ctx, broker.Journal, market.CheckpointSubject())
	if err != nil {
		return nil, err
	}
	if msg != nil {
		var c broker.Checkpoint
		if err := json.Unmarshal(msg.Data, &c); err != nil {
			return nil, fmt.Errorf("%w: reading the checkpoint: %w", history.ErrDamaged, err)
		}
		if c.Position >= amendments.Last && msg.Sequence <= ends.Journal {
			j.start = c
			j.startAt = msg.Sequence
		}
	}
	j.appender, err = market.Appender(ends.Journal, fail)
	return j, err
}

func (j *journal) close() { j.appender.Close() }

// answer writes a step's receipt, unless the journal has it already.
func (j *journal) answer(step *history.Step) error {
	if step.Sequence <= j.answered || step.Subject == "" {
		return nil
	}
	j.answered = step.Sequence
	header := journalHeader(step.Sequence)
	if step.Mark != "" {
		header.Set(broker.HeaderMark, string(step.Mark))
	}
	return j.write(step.Subject, header, step.Receipt)
}

// notify writes a receipt that the last entry has amended.
func (j *journal) notify(notice history.Notice) error {
	header := journalHeader(notice.Receipt.Sequence)
	header.Set(broker.HeaderNotice, strconv.FormatUint(j.answered, 10))
	return j.write(notice.Subject, header, notice.Receipt)
}

func (j *journal) save(c broker.Checkpoint) error {
	return j.write(j.market.CheckpointSubject(), journalHeader(j.answered), c)
}

func journalHeader(answered uint64) nats.Header {
	header := broker.Header(broker.JSON)
	header.Set(schemas.HeaderSequence, strconv.FormatUint(answered, 10))
	return header
}

func (j *journal) write(subject string, header nats.Header, body any) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return j.appender.Append(&nats.Msg{Subject: subject, Header: header, Data: data})
}

// recall returns the receipts on a subject.
func (j *journal) recall(ctx context.Context, subject string) ([]schemas.Receipt, error) {
	if err := j.appender.Flush(ctx); err != nil {
		return nil, err
	}
	var receipts []schemas.Receipt
	answered := map[uint64]bool{}
	for after := uint64(0); ; {
		msg, err := j.market.Next(ctx, broker.Journal, subject, after)
		if err != nil {
			return nil, err
		}
		if msg == nil {
			return receipts, j.checkClosures(ctx, subject, answered)
		}
		var receipt schemas.Receipt
		if json.Unmarshal(msg.Data, &receipt) == nil && broker.Answered(msg.Header) != 0 {
			receipts = append(receipts, receipt)
			answered[broker.Answered(msg.Header)] = true
		}
		after = msg.Sequence
	}
}

// checkClosures makes sure, if the subject is that of the answers to a day's close events,
// that none of those has lost its answer. The day would otherwise open again.
func (j *journal) checkClosures(ctx context.Context, subject string, answered map[uint64]bool) error {
	day := schemas.Day(j.market.Subjects.Split(subject)[1])
	if subject != j.market.Subjects.Operator(day, schemas.TopicClose) {
		return nil
	}
	for after := uint64(0); ; {
		msg, err := j.market.Next(ctx, broker.Log, j.market.Subjects.Control(day, schemas.TopicClose), after)
		if msg == nil || msg.Sequence > j.answered {
			return err
		}
		if !answered[msg.Sequence] && !j.amendments.Covers(msg.Sequence) && !j.market.Disposable() {
			return fmt.Errorf("%w: the journal lacks the receipt for log entry %d, a gate closure of %s", history.ErrDamaged, msg.Sequence, day)
		}
		after = msg.Sequence
	}
}
