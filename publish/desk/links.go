package desk

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// A capacity is one link's, in MW for each period of a day. It is null where the link does not exist.
type capacity struct {
	From     string            `json:"from"`
	To       string            `json:"to"`
	Name     string            `json:"name,omitempty"`
	Capacity []schemas.Decimal `json:"capacity"`
}

// getLinks gives the links that a day would clear with now. They are the operator's, and say nothing of orders.
func (d *desk) getLinks(w http.ResponseWriter, r *http.Request) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	ctx := r.Context()
	finished, err := d.market.Finished(ctx, day)
	if err != nil {
		return err
	}
	if finished {
		return route.Fail(http.StatusNotFound, "%s is finished: its prices have the links that it cleared with", day)
	}
	rules, err := d.gates.rules(ctx)
	if err != nil {
		return err
	}
	trading, err := rules.On(day)
	if err != nil {
		return route.Fail(http.StatusNotFound, "%s cannot be traded: %v", day, err)
	}
	standing, err := d.acceptedLinks(ctx, schemas.AllDays)
	if err != nil {
		return err
	}
	dated, err := d.acceptedLinks(ctx, day)
	if err != nil {
		return err
	}
	return route.WriteJSON(w, struct {
		Version int         `json:"version"`
		Day     schemas.Day `json:"day"`
		Links   []*capacity `json:"links"`
	}{schemas.Version, day, capacities(trading, submission.ResolveLinks(trading, standing, dated))})
}

func capacities(trading *schemas.TradingDay, byPeriod [][]schemas.Link) []*capacity {
	list := []*capacity{}
	byName := map[[3]string]*capacity{}
	for i, links := range byPeriod {
		for _, link := range links {
			key := [3]string{link.From, link.To, link.Name}
			if byName[key] == nil {
				byName[key] = &capacity{link.From, link.To, link.Name, make([]schemas.Decimal, len(byPeriod))}
				list = append(list, byName[key])
			}
			byName[key].Capacity[i] = trading.Units.Power(link.Capacity)
		}
	}
	slices.SortFunc(list, func(a, b *capacity) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Name, b.Name))
	})
	return list
}

// acceptedLinks returns the rows of the last links event for a day, or for all, that ingest has accepted.
func (d *desk) acceptedLinks(ctx context.Context, day schemas.Day) ([]schemas.LinkSpec, error) {
	sequence, err := d.lastAccepted(ctx, d.market.Subjects.Operator(day, schemas.TopicLinks))
	if sequence == 0 || err != nil {
		return nil, err
	}
	event, err := d.market.Next(ctx, broker.Log, d.market.Subjects.Control(day, schemas.TopicLinks), sequence-1)
	if err != nil {
		return nil, err
	}
	if event == nil || event.Sequence != sequence {
		return nil, fmt.Errorf("the log lacks the links of entry %d", sequence)
	}
	body, err := d.market.Body(ctx, broker.Log, event)
	if err != nil {
		return nil, err
	}
	borders, err := submission.Links.Decode(body)
	return borders.Links, err
}

// lastAccepted returns the log sequence of the last accepting receipt on a subject, or 0.
func (d *desk) lastAccepted(ctx context.Context, subject string) (sequence uint64, err error) {
	accepted := func(msg *broker.Message) uint64 {
		var receipt schemas.Receipt
		if json.Unmarshal(msg.Data, &receipt) != nil || receipt.Status != schemas.Accepted {
			return 0
		}
		return receipt.Sequence
	}
	msg, err := d.market.Last(ctx, broker.Journal, subject)
	if msg == nil {
		return 0, err
	}
	if last := accepted(msg); last != 0 {
		return last, nil
	}
	for after := uint64(0); ; after = msg.Sequence {
		msg, err = d.market.Next(ctx, broker.Journal, subject, after)
		if msg == nil {
			return sequence, err
		}
		sequence = max(sequence, accepted(msg))
	}
}
