package desk

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// gates knows which days are open or clearing. It reads the journal only when
// asked, from ingest's last checkpoint on, and keeps nothing of finished days.
type gates struct {
	market *broker.Market

	mu       sync.Mutex
	read     uint64 // how far the journal has been read
	open     map[schemas.Day]bool
	clearing map[schemas.Day]uint64
	body     []byte
	bodyTime time.Time
}

// gatesAge is for how long one look at the gates serves all who ask.
const gatesAge = 500 * time.Millisecond

// A marketState is the body of /api/market.
type marketState struct {
	Version     int    `json:"version"`
	Market      string `json:"market"`
	PriceUnit   string `json:"price_unit"`
	Timezone    string `json:"timezone"`
	Period      string `json:"period"`
	GateClosure string `json:"gate_closure,omitempty"`
	Indicative  bool   `json:"indicative"`
	Gates       []gate `json:"gates"`
}

// A gate is a day that is not finished.
type gate struct {
	Day   schemas.Day `json:"day"`
	State string      `json:"state"` // open or closed
	// Closes is absent if only a command closes the gate.
	Closes time.Time `json:"closes,omitzero"`
}

// state returns a [marketState] as JSON.
func (g *gates) state(ctx context.Context) ([]byte, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if time.Since(g.bodyTime) < gatesAge {
		return g.body, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	state, err := g.look(ctx)
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(state)
	if err != nil {
		return nil, err
	}
	g.body = body
	g.bodyTime = time.Now()
	return body, nil
}

// look reads the market's state from the broker.
func (g *gates) look(ctx context.Context) (*marketState, error) {
	rules, err := g.rules(ctx)
	if err != nil {
		return nil, err
	}
	if err := g.catchUp(ctx); err != nil {
		return nil, err
	}
	if err := g.dropFinished(ctx); err != nil {
		return nil, err
	}
	list, err := g.list(ctx, rules, time.Now())
	if err != nil {
		return nil, err
	}
	return &marketState{
		Version:     schemas.Version,
		Market:      string(g.market.Subjects),
		PriceUnit:   rules.PriceUnit,
		Timezone:    rules.Timezone,
		Period:      rules.Period,
		GateClosure: rules.GateClosure,
		Indicative:  rules.Indicative,
		Gates:       list,
	}, nil
}

// rules returns the last rules in the log, or the defaults if ingest would refuse those.
func (g *gates) rules(ctx context.Context) (schemas.Rules, error) {
	event := schemas.RulesEvent{Rules: schemas.DefaultRules()}
	msg, err := g.market.Last(ctx, broker.Log, g.market.Subjects.Control(schemas.AllDays, schemas.TopicRules))
	if msg == nil {
		return event.Rules, err
	}
	body, err := g.market.Body(ctx, broker.Log, msg)
	if json.Unmarshal(body, &event) != nil || event.Rules.Validate() != nil {
		event.Rules = schemas.DefaultRules()
	}
	return event.Rules, err
}

func (g *gates) catchUp(ctx context.Context) error {
	journal, err := g.market.Info(ctx, broker.Journal, "")
	if err != nil {
		return err
	}
	if g.open == nil || journal.LastSeq < g.read { // a crash can cut off the journal's end
		g.read = 0
		g.open = map[schemas.Day]bool{}
		g.clearing = nil
	}
	checkpoint, err := g.market.Last(ctx, broker.Journal, g.market.CheckpointSubject())
	if checkpoint != nil && checkpoint.Sequence > g.read {
		err = g.apply(checkpoint)
	}
	if err != nil || g.read >= journal.LastSeq {
		return err
	}
	return g.market.Follow(ctx, broker.Journal, g.read, nil, func(msg *broker.Message, waiting uint64) error {
		if err := g.apply(msg); err != nil {
			return err
		}
		if waiting == 0 || msg.Sequence >= journal.LastSeq {
			return broker.ErrStop
		}
		return nil
	})
}

// apply takes a checkpoint, which follows every closure, or a receipt.
func (g *gates) apply(msg *broker.Message) error {
	g.read = msg.Sequence
	if msg.Subject != g.market.CheckpointSubject() {
		g.applyReceipt(msg)
		return nil
	}
	var checkpoint broker.Checkpoint
	err := json.Unmarshal(msg.Data, &checkpoint)
	clear(g.open)
	for _, day := range checkpoint.Open {
		g.open[day] = true
	}
	g.clearing = checkpoint.Clearing
	return err
}

// applyReceipt notes a day as open once a participant's submission for it is accepted, or its gate is moved.
func (g *gates) applyReceipt(msg *broker.Message) {
	var r schemas.Receipt
	if err := json.Unmarshal(msg.Data, &r); err != nil {
		return
	}
	// An old receipt that is given again says nothing of the gate now.
	fresh := r.Sequence == broker.Answered(msg.Header)
	opens := r.Participant != "" || msg.Subject == g.market.Subjects.Operator(r.Day, schemas.TopicGate)
	if fresh && opens && r.Status == schemas.Accepted {
		g.open[r.Day] = true
	}
}

func (g *gates) dropFinished(ctx context.Context) (err error) {
	maps.DeleteFunc(g.clearing, func(day schemas.Day, _ uint64) bool {
		finished, cause := g.market.Finished(ctx, day)
		err = errors.Join(err, cause)
		return finished
	})
	return err
}

// list returns the gates in order of day. The one that the clock closes next is
// among them even if the day has no orders.
func (g *gates) list(ctx context.Context, rules schemas.Rules, now time.Time) ([]gate, error) {
	days := slices.AppendSeq(slices.Collect(maps.Keys(g.open)), maps.Keys(g.clearing))
	if next := nextToClose(rules, now); next != "" {
		finished, err := g.market.Finished(ctx, next)
		if err != nil {
			return nil, err
		}
		if !finished {
			days = append(days, next)
		}
	}
	moved, err := g.moved(ctx)
	if err != nil {
		return nil, err
	}
	slices.Sort(days)
	list := []gate{}
	for _, name := range slices.Compact(days) {
		day, err := rules.On(name)
		if err != nil {
			day = new(schemas.TradingDay) // it was opened under other rules
		}
		if closes, isMoved := moved[name]; isMoved {
			day.Gate = closes
		}
		state := "open"
		if _, closed := g.clearing[name]; closed || day.Late(now) {
			state = "closed"
		}
		list = append(list, gate{name, state, day.Gate})
	}
	return list, nil
}

// moved returns the gates that the operator has moved.
func (g *gates) moved(ctx context.Context) (map[schemas.Day]time.Time, error) {
	closes := map[schemas.Day]time.Time{}
	subject := g.market.Subjects.Result("*", schemas.StageIndicative, schemas.TopicGate, 0)
	return closes, g.market.Scan(ctx, broker.Results, subject, func(msg *broker.Message) error {
		var moved schemas.Gate
		err := json.Unmarshal(msg.Data, &moved)
		closes[moved.Day] = moved.Closes
		return err
	})
}

func nextToClose(rules schemas.Rules, now time.Time) schemas.Day {
	for ahead := range 4 { // the day after tomorrow at the latest, in whatever time zone
		day, err := rules.On(schemas.DayOf(now.UTC()).Add(ahead))
		if err == nil && day.Gate.After(now) {
			return day.Day
		}
	}
	return ""
}
