package jobs

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/pipeline/internal/ledger"
	"github.com/gridclear/gridclear/schemas"
)

// Configure writes the market's rules, network, and standing borders to the log,
// where they differ from the last ones there.
func (p *Pipeline) Configure(ctx context.Context, setup schemas.Setup) error {
	setup.Rules.ID = p.id
	rules := schemas.RulesEvent{Version: schemas.Version, Rules: setup.Rules, Edition: ledger.Edition}
	if err := p.stateJSON(ctx, schemas.AllDays, schemas.TopicRules, rules, 1); err != nil {
		return err
	}
	network := schemas.NetworkEvent{Version: schemas.Version, Matpower: setup.Network}
	if err := p.stateJSON(ctx, schemas.AllDays, schemas.TopicNetwork, network, min(1, len(setup.Network))); err != nil {
		return err
	}
	return p.SetBorders(ctx, schemas.AllDays, setup.Borders())
}

// SetBorders writes each list of a day's own borders to the log, if it differs from the last one there.
func (p *Pipeline) SetBorders(ctx context.Context, day schemas.Day, borders schemas.Borders) error {
	for _, list := range submission.Lists {
		if err := p.SetList(ctx, day, list, borders); err != nil {
			return err
		}
	}
	return nil
}

// SetList is [Pipeline.SetBorders] for one list.
func (p *Pipeline) SetList(ctx context.Context, day schemas.Day, list submission.List, borders schemas.Borders) error {
	data, err := list.Encode(borders)
	if err != nil {
		return err
	}
	rows, _ := list.Rows(borders)
	return p.state(ctx, day, list.Topic(), data, rows)
}

func (p *Pipeline) stateJSON(ctx context.Context, day schemas.Day, topic schemas.Topic, event any, rows int) error {
	data, err := json.Marshal(event)
	if err != nil {
		return err
	}
	return p.state(ctx, day, topic, data, rows)
}

// state writes a control event unless it is the subject's last one already. An
// event with no rows is written only to replace another.
func (p *Pipeline) state(ctx context.Context, day schemas.Day, topic schemas.Topic, data []byte, rows int) error {
	subject := p.market.Subjects.Control(day, topic)
	last, err := p.market.Last(ctx, broker.Log, subject)
	if err != nil || last == nil && rows == 0 {
		return err
	}
	if last != nil {
		if stored, err := p.market.Body(ctx, broker.Log, last); err == nil && bytes.Equal(stored, data) {
			return nil
		}
	}
	body := broker.Body{Day: day, Subject: subject, ContentType: broker.JSON, Data: data, Rows: rows}
	if _, err := p.market.Write(ctx, broker.Log, body); err != nil {
		return fmt.Errorf("writing %s: %w", subject, err)
	}
	return nil
}
