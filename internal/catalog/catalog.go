// Package catalog declares each result once: its topic, who may see it, its body, and the
// tables that are made of it. Subjects, readers, fetching, decoding, exports and the HTTP
// routes all follow from that.
//
// A declaration stands in the file of its kind: zonal.go, daywide.go, nodal.go or summary.go.
package catalog

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Results lists every declaration.
var Results = slices.Concat(zonal, dayWide, nodal, summaries)

// A Result declares the events of one topic.
type Result struct {
	Topic schemas.Topic
	Scope Scope
	Body  Body
	// Fields names the field of publish.Results that takes the bodies of each stage.
	// Those of other stages are passed over.
	Fields map[schemas.Stage]string

	// Live puts it on the page's event stream. It must then be small, and JSON.
	Live bool
	// Bulky leaves it out of a replay that does not ask for everything.
	Bulky bool
	// Floating says that its figures come from a floating-point solver, so that another
	// build may compute slightly different ones.
	Floating bool

	// Tables are made of its events, and perhaps of the day's others. They are as private as it is.
	Tables []Table
}

// A Scope says what a result has one event for, and with that its subject and who may see it.
type Scope int

// The scopes. The zero value is none, so that no result is public by oversight.
const (
	PerPeriod      Scope = iota + 1 // results.<day>.<stage>.<topic>.<period>
	PerDay                          // results.<day>.<stage>.<topic>
	PerScenario                     // results.all.final.<topic>.<sequence>
	PerParticipant                  // private.<participant>.<day>.<topic>
)

// Public reports whether anyone may see the result.
func (r Result) Public() bool {
	return r.Scope == PerPeriod || r.Scope == PerDay || r.Scope == PerScenario
}

// Private reports whether only its participant may see the result.
func (r Result) Private() bool { return r.Scope == PerParticipant }

// Brief reports whether a replay reads the result even if it does not ask for everything.
func (r Result) Brief() bool { return r.Public() && len(r.Fields) > 0 && !r.Bulky }

// A Body says how a result is encoded.
type Body struct {
	// Type is the struct that it decodes to.
	Type reflect.Type
	// Arrow is set for an Arrow IPC stream, and not for JSON.
	Arrow bool
	// Decode returns a pointer to a Type. The number of rows is a hint only.
	Decode func(data []byte, rows int) (any, error)
}

func jsonBody[T any]() Body {
	return decodedBy(func(data []byte, _ int) (*T, error) {
		value := new(T)
		return value, json.Unmarshal(data, value)
	})
}

func arrowBody[T any](decode func(data []byte) (*T, error)) Body {
	body := decodedBy(func(data []byte, _ int) (*T, error) { return decode(data) })
	body.Arrow = true
	return body
}

func decodedBy[T any](decode func(data []byte, rows int) (*T, error)) Body {
	return Body{
		Type:   reflect.TypeFor[T](),
		Decode: func(data []byte, rows int) (any, error) { return decode(data, rows) },
	}
}

// finalIn returns the Fields of a result of which only the final stage is kept.
func finalIn(field string) map[schemas.Stage]string {
	return map[schemas.Stage]string{schemas.StageFinal: field}
}

// Of returns a topic's declaration, or the zero Result if it has none. That is the case
// for a topic of a later release.
func Of(topic schemas.Topic) Result {
	for i := range Results {
		if Results[i].Topic == topic {
			return Results[i]
		}
	}
	return Result{}
}

// Topics returns the topics of the results that match.
func Topics(matches func(Result) bool) []schemas.Topic {
	var topics []schemas.Topic
	for _, r := range Results {
		if matches(r) {
			topics = append(topics, r.Topic)
		}
	}
	return topics
}
