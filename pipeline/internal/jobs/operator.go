package jobs

import (
	"context"
	"encoding/json"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline/internal/history"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// announce tells subscribers of a gate that has moved, if there is one, unless they have been told of it or of a later move.
func (in *intake) announce(ctx context.Context, gate *schemas.Gate) error {
	if gate == nil {
		return nil
	}
	event := publish.Event{Day: gate.Day, Stage: schemas.StageIndicative, Topic: schemas.TopicGate, Rows: 1}
	stored, err := in.market.Last(ctx, broker.Results, event.Subject(in.id))
	if err != nil {
		return err
	}
	var told schemas.Gate
	if stored != nil && json.Unmarshal(stored.Data, &told) == nil && told.LogSequence >= gate.LogSequence {
		return nil
	}
	event.Body, err = json.Marshal(gate)
	if err != nil {
		return err
	}
	return in.publisher.Publish(ctx, event)
}

// withdrawalNotices returns the receipt for the participant whose orders a step has withdrawn, or none.
func (in *intake) withdrawalNotices(step *history.Step) []history.Notice {
	if step.Receipt.Withdrawal == nil {
		return nil
	}
	receipt := step.Receipt
	receipt.Participant = receipt.Withdrawal.Participant
	return []history.Notice{{Subject: in.market.Subjects.Private(receipt.Participant, receipt.Day, schemas.TopicReceipt), Receipt: receipt}}
}
