// Package publish gives a market's results out, as events.
//
// A [Subscriber] follows the public results from any point. A [Reader] reads a
// stored day, and a participant's own fills. The packages below this one turn
// results into files, pages and explanations.
package publish

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// An Event is one result, with its whole body however large that is.
type Event struct {
	Day   schemas.Day
	Stage schemas.Stage
	Topic schemas.Topic
	// Period is 0 for a result of the whole day.
	Period int
	// Participant is set for a private result.
	Participant string

	Body []byte
	Rows int

	// Sequence is a stored event's place in its stream, and Engine the version of
	// the program that wrote it.
	Sequence uint64
	Engine   string
}

// Subject returns the event's subject in a market.
func (e *Event) Subject(market string) string {
	if e.Participant != "" {
		return schemas.Subjects(market).Private(e.Participant, e.Day, e.Topic)
	}
	return schemas.Subjects(market).Result(e.Day, e.Stage, e.Topic, e.Period)
}

// IsArrow reports whether the body is an Arrow IPC stream. If not, it is JSON.
func (e *Event) IsArrow() bool {
	return e.Topic == schemas.TopicCurves || e.Topic == schemas.TopicNodal || e.Topic == schemas.TopicLines
}

// Prices decodes an event of [schemas.TopicPrices].
func (e *Event) Prices() (*schemas.Prices, error) {
	return decodeJSON[schemas.Prices](e, schemas.TopicPrices)
}

// Summary decodes an event of [schemas.TopicDay].
func (e *Event) Summary() (*schemas.Summary, error) {
	return decodeJSON[schemas.Summary](e, schemas.TopicDay)
}

// Curves decodes an event of [schemas.TopicCurves].
func (e *Event) Curves() (*tables.Curves, error) {
	return decode(e, schemas.TopicCurves, tables.DecodeCurves)
}

// Hydro decodes an event of [schemas.TopicHydro].
func (e *Event) Hydro() (*schemas.Hydro, error) {
	return decodeJSON[schemas.Hydro](e, schemas.TopicHydro)
}

// Nodal decodes an event of [schemas.TopicNodal].
func (e *Event) Nodal() (*schemas.NodalPrices, error) {
	return decode(e, schemas.TopicNodal, tables.DecodeNodal)
}

// Lines decodes an event of [schemas.TopicLines].
func (e *Event) Lines() (*schemas.LineFlows, error) {
	return decode(e, schemas.TopicLines, tables.DecodeLines)
}

// Dispatch decodes an event of [schemas.TopicDispatch].
func (e *Event) Dispatch() (*schemas.Dispatch, error) {
	return decodeJSON[schemas.Dispatch](e, schemas.TopicDispatch)
}

// Equilibrium decodes an event of [schemas.TopicEquilibrium].
func (e *Event) Equilibrium() (*schemas.Equilibrium, error) {
	return decodeJSON[schemas.Equilibrium](e, schemas.TopicEquilibrium)
}

// Fills decodes an event of [schemas.TopicFills].
func (e *Event) Fills() (*schemas.Fills, error) {
	return decode(e, schemas.TopicFills, func(body []byte) (*schemas.Fills, error) { return decodeFills(body, e.Rows) })
}

func decode[T any](e *Event, topic schemas.Topic, read func([]byte) (*T, error)) (*T, error) {
	if e.Topic != topic {
		return nil, fmt.Errorf("the event holds %s, not %s", e.Topic, topic)
	}
	value, err := read(e.Body)
	if err != nil {
		return nil, fmt.Errorf("%s of %s: %w", topic, e.Day, err)
	}
	return value, nil
}

func decodeJSON[T any](e *Event, topic schemas.Topic) (*T, error) {
	return decode(e, topic, func(body []byte) (*T, error) {
		value := new(T)
		return value, json.Unmarshal(body, value)
	})
}

// describe returns the event that a message is, without its body.
func describe(subjects schemas.Subjects, msg *broker.Message) Event {
	e := Event{Sequence: msg.Sequence, Engine: msg.Header.Get(schemas.HeaderEngine)}
	e.Rows, _ = strconv.Atoi(msg.Header.Get(schemas.HeaderRows)) // a hint only
	tokens := append(subjects.Split(msg.Subject), "", "", "", "", "")
	e.Topic = schemas.Topic(tokens[3])
	if tokens[0] == "private" {
		e.Participant, _ = schemas.ParseToken(tokens[1]) // the pipeline made the token
		e.Day = schemas.Day(tokens[2])
		e.Stage = schemas.StageFinal
		return e
	}
	e.Day = schemas.Day(tokens[1])
	e.Stage = schemas.Stage(tokens[2])
	e.Period, _ = strconv.Atoi(tokens[4]) // absent is 0
	return e
}
