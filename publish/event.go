// Package publish gives a market's results out, as events.
//
// A [Subscriber] follows the public results from any point. A [Reader] reads a
// stored day, and a participant's own fills. The packages below this one turn
// results into files, pages and explanations.
package publish

import (
	"fmt"
	"strconv"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog"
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
	// Revision is set if the result comes of clearing its day again.
	Revision int

	Body []byte
	Rows int

	// Sequence is a stored event's place in its stream, and Engine the version of
	// the program that wrote it.
	Sequence uint64
	Engine   string
}

// Subject returns the event's subject in a market. That of a private topic is never
// among the public ones.
func (e *Event) Subject(market string) string {
	subjects := schemas.Subjects(market)
	if e.Participant != "" || catalog.Of(e.Topic).Private() {
		return subjects.Revised(subjects.Private(e.Participant, e.Day, e.Topic), e.Revision)
	}
	return subjects.Revised(subjects.Result(e.Day, e.Stage, e.Topic, e.Period), e.Revision)
}

// IsArrow reports whether the body is an Arrow IPC stream. If not, it is JSON.
func (e *Event) IsArrow() bool {
	return catalog.Of(e.Topic).Body.Arrow
}

// Prices decodes an event of [schemas.TopicPrices].
func (e *Event) Prices() (*schemas.Prices, error) {
	return decodeAs[schemas.Prices](e, schemas.TopicPrices)
}

// Summary decodes an event of [schemas.TopicDay].
func (e *Event) Summary() (*schemas.Summary, error) {
	return decodeAs[schemas.Summary](e, schemas.TopicDay)
}

// Gate decodes an event of [schemas.TopicGate].
func (e *Event) Gate() (*schemas.Gate, error) {
	return decodeAs[schemas.Gate](e, schemas.TopicGate)
}

// Curves decodes an event of [schemas.TopicCurves].
func (e *Event) Curves() (*tables.Curves, error) {
	return decodeAs[tables.Curves](e, schemas.TopicCurves)
}

// ZonesAlone decodes an event of [schemas.TopicZonesAlone].
func (e *Event) ZonesAlone() (*schemas.ZonesAlone, error) {
	return decodeAs[schemas.ZonesAlone](e, schemas.TopicZonesAlone)
}

// Hydro decodes an event of [schemas.TopicHydro].
func (e *Event) Hydro() (*schemas.Hydro, error) {
	return decodeAs[schemas.Hydro](e, schemas.TopicHydro)
}

// Constraints decodes an event of [schemas.TopicConstraints].
func (e *Event) Constraints() (*schemas.Constraints, error) {
	return decodeAs[schemas.Constraints](e, schemas.TopicConstraints)
}

// Storage decodes an event of [schemas.TopicStorage].
func (e *Event) Storage() (*schemas.Storage, error) {
	return decodeAs[schemas.Storage](e, schemas.TopicStorage)
}

// Nodal decodes an event of [schemas.TopicNodal].
func (e *Event) Nodal() (*schemas.NodalPrices, error) {
	return decodeAs[schemas.NodalPrices](e, schemas.TopicNodal)
}

// Lines decodes an event of [schemas.TopicLines].
func (e *Event) Lines() (*schemas.LineFlows, error) {
	return decodeAs[schemas.LineFlows](e, schemas.TopicLines)
}

// Outages decodes an event of [schemas.TopicOutages].
func (e *Event) Outages() (*schemas.OutageFlows, error) {
	return decodeAs[schemas.OutageFlows](e, schemas.TopicOutages)
}

// Dispatch decodes an event of [schemas.TopicDispatch].
func (e *Event) Dispatch() (*schemas.Dispatch, error) {
	return decodeAs[schemas.Dispatch](e, schemas.TopicDispatch)
}

// Equilibrium decodes an event of [schemas.TopicEquilibrium].
func (e *Event) Equilibrium() (*schemas.Equilibrium, error) {
	return decodeAs[schemas.Equilibrium](e, schemas.TopicEquilibrium)
}

// Fills decodes an event of [schemas.TopicFills].
func (e *Event) Fills() (*schemas.Fills, error) {
	return decodeAs[schemas.Fills](e, schemas.TopicFills)
}

// decodeAs decodes an event that must be of a topic, whose declared body is a T.
func decodeAs[T any](e *Event, topic schemas.Topic) (*T, error) {
	if e.Topic != topic {
		return nil, fmt.Errorf("the event holds %s, not %s", e.Topic, topic)
	}
	body, err := e.decode()
	if err != nil {
		return nil, err
	}
	return body.(*T), nil
}

// decode decodes an event of a declared topic.
func (e *Event) decode() (any, error) {
	body, err := catalog.Of(e.Topic).Body.Decode(e.Body, e.Rows)
	if err != nil {
		return nil, fmt.Errorf("%s of %s: %w", e.Topic, e.Day, err)
	}
	return body, nil
}

// describe returns the event that a message is, without its body.
func describe(subjects schemas.Subjects, msg *broker.Message) Event {
	subject, revision := subjects.Unrevised(msg.Subject)
	e := Event{Revision: revision, Sequence: msg.Sequence, Engine: msg.Header.Get(schemas.HeaderEngine)}
	e.Rows, _ = strconv.Atoi(msg.Header.Get(schemas.HeaderRows)) // a hint only
	// The subject is private.<participant>.<day>.<topic>, or results.<day>.<stage>.<topic>[.<period>].
	tokens := append(subjects.Split(subject), "", "", "", "", "")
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
