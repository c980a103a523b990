package submission

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"

	"github.com/gridclear/gridclear/schemas"
)

// A List is one of the lists of [schemas.Borders], with the control event that replaces it.
type List interface {
	Topic() schemas.Topic
	// Rows returns the list's length, and whether it is given at all: it is not nil.
	Rows(schemas.Borders) (count int, given bool)
	// Validate checks the list for one day. With standing set it is for all days, and may
	// name any period that some day has. The error is a [*RowError].
	Validate(day *schemas.TradingDay, b schemas.Borders, standing bool) error
	// Encode returns the body of the list's event.
	Encode(schemas.Borders) ([]byte, error)
	// Decode returns borders that have only the list in an event's body.
	Decode(body []byte) (schemas.Borders, error)
	// Copy replaces the list in one set of borders by that in another.
	Copy(to *schemas.Borders, from schemas.Borders)
}

// The lists of a market's borders.
var (
	Links List = &list[schemas.LinkSpec, schemas.LinksEvent]{
		topic:     schemas.TopicLinks,
		inBorders: func(b *schemas.Borders) *[]schemas.LinkSpec { return &b.Links },
		inEvent:   func(e *schemas.LinksEvent) (*int, *[]schemas.LinkSpec) { return &e.Version, &e.Links },
		validate:  validateLinks,
	}
	Domain List = &list[schemas.ConstraintSpec, schemas.DomainEvent]{
		topic:     schemas.TopicDomain,
		inBorders: func(b *schemas.Borders) *[]schemas.ConstraintSpec { return &b.Domain },
		inEvent:   func(e *schemas.DomainEvent) (*int, *[]schemas.ConstraintSpec) { return &e.Version, &e.Domain },
		validate:  validateDomain,
	}
	FixedPrices List = &list[schemas.FixedPriceSpec, schemas.FixedPricesEvent]{
		topic:     schemas.TopicFixedPrices,
		inBorders: func(b *schemas.Borders) *[]schemas.FixedPriceSpec { return &b.FixedPrices },
		inEvent:   func(e *schemas.FixedPricesEvent) (*int, *[]schemas.FixedPriceSpec) { return &e.Version, &e.FixedPrices },
		validate:  validateFixedPrices,
	}

	// Lists holds them all.
	Lists = []List{Links, Domain, FixedPrices}
)

// ListOf returns the list that events on a topic replace, or nil.
func ListOf(topic schemas.Topic) List {
	for _, l := range Lists {
		if l.Topic() == topic {
			return l
		}
	}
	return nil
}

// ValidateBorders is [List.Validate] for each list.
func ValidateBorders(day *schemas.TradingDay, b schemas.Borders, standing bool) error {
	for _, l := range Lists {
		if err := l.Validate(day, b, standing); err != nil {
			return err
		}
	}
	return nil
}

type list[Row, Event any] struct {
	topic     schemas.Topic
	inBorders func(*schemas.Borders) *[]Row
	inEvent   func(*Event) (version *int, rows *[]Row)
	validate  func(day *schemas.TradingDay, rows []Row, standing bool) error
}

func (l *list[Row, Event]) Topic() schemas.Topic { return l.topic }

func (l *list[Row, Event]) Rows(b schemas.Borders) (count int, given bool) {
	rows := *l.inBorders(&b)
	return len(rows), rows != nil
}

func (l *list[Row, Event]) Validate(day *schemas.TradingDay, b schemas.Borders, standing bool) error {
	return l.validate(day, *l.inBorders(&b), standing)
}

func (l *list[Row, Event]) Encode(b schemas.Borders) ([]byte, error) {
	var event Event
	version, rows := l.inEvent(&event)
	*version = schemas.Version
	*rows = append([]Row{}, *l.inBorders(&b)...) // so that none are [], and not null
	return json.Marshal(event)
}

func (l *list[Row, Event]) Decode(body []byte) (b schemas.Borders, err error) {
	var event Event
	version, rows := l.inEvent(&event)
	err = DecodeControl(body, &event, version)
	*l.inBorders(&b) = *rows
	return b, err
}

func (l *list[Row, Event]) Copy(to *schemas.Borders, from schemas.Borders) {
	*l.inBorders(to) = *l.inBorders(&from)
}

// DecodeControl reads a control event's body, whose version field it then checks.
func DecodeControl(body []byte, event any, version *int) error {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(event); err != nil {
		return Reject("body", "is not this control event: %.200s", err.Error())
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return Reject("body", "goes on after its JSON")
	}
	if *version != 0 && *version != schemas.Version {
		return Reject("version", "%d is not known: this market reads version %d", *version, schemas.Version)
	}
	return nil
}
