package jobs

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// Configure writes the market's rules, network, and standing links and domain to the log,
// where they differ from the last ones there.
func (p *Pipeline) Configure(ctx context.Context, setup schemas.Setup) error {
	setup.Rules.ID = p.id
	rules := schemas.RulesEvent{Version: schemas.Version, Rules: setup.Rules}
	if err := p.state(ctx, schemas.AllDays, schemas.TopicRules, rules, 1); err != nil {
		return err
	}
	network := schemas.NetworkEvent{Version: schemas.Version, Matpower: setup.Network}
	if err := p.state(ctx, schemas.AllDays, schemas.TopicNetwork, network, min(1, len(setup.Network))); err != nil {
		return err
	}
	if err := p.SetLinks(ctx, schemas.AllDays, setup.Links); err != nil {
		return err
	}
	return p.SetDomain(ctx, schemas.AllDays, setup.Domain)
}

// SetDomain writes a day's own domain to the log, if it differs from the last one there.
func (p *Pipeline) SetDomain(ctx context.Context, day schemas.Day, domain []schemas.ConstraintSpec) error {
	event := schemas.DomainEvent{Version: schemas.Version, Domain: append([]schemas.ConstraintSpec{}, domain...)}
	return p.state(ctx, day, schemas.TopicDomain, event, len(domain))
}

// SetLinks writes a day's own links to the log, if they differ from the last ones there.
func (p *Pipeline) SetLinks(ctx context.Context, day schemas.Day, links []schemas.LinkSpec) error {
	event := schemas.LinksEvent{Version: schemas.Version, Links: append([]schemas.LinkSpec{}, links...)}
	return p.state(ctx, day, schemas.TopicLinks, event, len(links))
}

// state writes a control event unless it is the subject's last one already. An
// event with no rows is written only to replace another.
func (p *Pipeline) state(ctx context.Context, day schemas.Day, topic schemas.Topic, event any, rows int) error {
	data, err := json.Marshal(event)
	if err != nil {
		return err
	}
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
