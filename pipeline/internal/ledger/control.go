package ledger

import (
	"bytes"
	"slices"
	"time"

	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// SetupTopics are the control events for all days on which a day's books depend.
var SetupTopics = []schemas.Topic{
	schemas.TopicRules, schemas.TopicLinks, schemas.TopicDomain, schemas.TopicFixedPrices, schemas.TopicNetwork,
}

func (l *Ledger) control(e Entry, topic schemas.Topic, effect *Effect) error {
	list := submission.ListOf(topic)
	if effect.Receipt.Day == schemas.AllDays {
		if slices.Contains(SetupTopics, topic) {
			l.setupAt = e.Sequence
		}
		if list != nil {
			return l.setStandingList(e, list, effect)
		}
		switch topic {
		case schemas.TopicRules:
			return l.setRules(e, effect)
		case schemas.TopicNetwork:
			return l.setNetwork(e, effect)
		case schemas.TopicScenario:
			if _, err := scenario.Parse("the scenario", e.Body, nil); err != nil {
				return submission.Reject("body", "is wrong: %v", err)
			}
			effect.Scenario = true
			return nil
		}
		return submission.Reject("subject", "names %.40q, which is not a control event for all days", topic)
	}
	act := l.act(topic)
	switch {
	case act != nil:
		return act(e, effect)
	case topic == schemas.TopicClose:
		return l.close(e, effect)
	case list != nil:
		return l.setDatedList(e, list, effect)
	}
	return submission.Reject("subject", "names %.40q, which is not a control event for one day", topic)
}

func (l *Ledger) close(e Entry, effect *Effect) error {
	if err := l.checkClose(e.Body); err != nil {
		return err
	}
	name := effect.Receipt.Day
	d, _, err := l.find(name, e)
	if d == nil {
		return err // closing a closed day is no fault
	}
	effect.Closed = d.books()
	l.open.remove(name)
	l.tried.remove(name)
	l.remember(name, d.answers)
	l.retain(d)
	return nil
}

func (l *Ledger) checkClose(body []byte) error {
	if len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	if l.edition == firstEdition { // which takes no reason
		var event struct {
			Version int `json:"version"`
		}
		return submission.DecodeControl(body, &event, &event.Version)
	}
	var event schemas.CloseEvent
	if err := submission.DecodeControl(body, &event, &event.Version); err != nil {
		return err
	}
	return checkReason(event.Reason)
}

func (l *Ledger) setRules(e Entry, effect *Effect) error {
	event := schemas.RulesEvent{Rules: schemas.DefaultRules()}
	event.Rules.ID = string(l.subjects)
	if err := submission.DecodeControl(e.Body, &event, &event.Version); err != nil {
		return err
	}
	if err := event.Rules.Validate(); err != nil {
		return submission.Reject("rules", "are wrong: %v", err)
	}
	if event.Rules.ID != string(l.subjects) {
		return submission.Reject("rules", "are for market %s, and this is %s", event.Rules.ID, l.subjects)
	}
	if event.Edition < 0 || event.Edition > Edition {
		return submission.Reject("edition", "%d is not known: this market reads up to %d", event.Edition, Edition)
	}
	l.rules = &event.Rules
	l.edition = max(l.edition, event.Edition)
	switch {
	case l.rules.GateClosure == "":
		l.timedSince = time.Time{}
	case l.timedSince.IsZero():
		l.timedSince = e.Time
	}
	l.update(e, effect, func(d *day) bool {
		adopted := l.offerRules(d, effect)
		if !adopted {
			l.moveGate(d)
		}
		return adopted
	})
	return nil
}

// offerRules gives a day the market's rules if it can have them, and reports whether it did.
func (l *Ledger) offerRules(d *day, effect *Effect) bool {
	trading, err := l.trading(*l.rules, d.trading.Day)
	if err != nil {
		effect.Kept = append(effect.Kept, d.trading.Day)
		return false
	}
	trading.Nodes = d.trading.Nodes
	return d.adopt(trading, effect)
}

func (l *Ledger) setNetwork(e Entry, effect *Effect) error {
	var event schemas.NetworkEvent
	if err := submission.DecodeControl(e.Body, &event, &event.Version); err != nil {
		return err
	}
	var nodes map[string]int
	if event.Matpower != "" {
		var err error
		nodes, err = l.nodesOf(event.Matpower)
		if err != nil {
			return submission.Reject("matpower", "is wrong: %v", err)
		}
	}
	l.network = event.Matpower
	l.nodes = nodes
	l.update(e, effect, func(d *day) bool {
		l.offerNetwork(d, effect)
		return false // no book has changed
	})
	return nil
}

// offerNetwork gives a day the market's network if it can have that.
func (l *Ledger) offerNetwork(d *day, effect *Effect) {
	trading := *d.trading
	trading.Nodes = l.nodes
	if d.adopt(&trading, effect) {
		d.setup.network = l.network
	}
}

// update offers a change to each open day whose gate has not passed. The change reports whether it has altered the day's books.
func (l *Ledger) update(e Entry, effect *Effect, change func(*day) bool) {
	for _, name := range l.open.names() {
		d := l.open.days[name]
		if d.trading.Late(e.Time) {
			continue
		}
		booksChanged := change(d)
		if booksChanged {
			effect.Changed = append(effect.Changed, Change{Day: d.trading})
		}
	}
}
