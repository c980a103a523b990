package ingest

import (
	"fmt"

	"github.com/gridclear/gridclear/internal/codec/jsonout"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// MaxSubmissionBytes bounds a submission's JSON. It leaves room for headers
// within the 1 MiB that a NATS server takes by default.
const MaxSubmissionBytes = 1_000_000

// A Recording is what is sent for one day before its gate closes.
type Recording struct {
	// Links are the day's own.
	Links       []schemas.LinkSpec
	Submissions []Encoded
	// Domain is the day's own flow-based domain.
	Domain []schemas.ConstraintSpec
	// FixedPrices are the day's own.
	FixedPrices []schemas.FixedPriceSpec
}

// Borders returns the day's own.
func (r Recording) Borders() schemas.Borders {
	return schemas.Borders{Links: r.Links, Domain: r.Domain, FixedPrices: r.FixedPrices}
}

// Encoded is one participant's submission, as JSON.
type Encoded struct {
	Participant string
	Body        []byte
}

// Batch encodes a participant's orders as submissions of about size bytes each,
// keeping their order. It is for books too large for one submission, and faster than
// encoding/json. The numbers must be valid, as [Validate] ensures.
func Batch(participant string, orders []schemas.OrderSpec, size int) ([]Encoded, error) {
	const opening, closing = `{"orders":[`, `]}`
	var batches []Encoded
	var body []byte
	var order []byte
	for i := range orders {
		order = appendOrder(order[:0], &orders[i])
		if len(opening)+len(order)+len(closing) > MaxSubmissionBytes {
			return nil, fmt.Errorf("order %s takes %d bytes, and a submission at most %d", orders[i].ID, len(order), MaxSubmissionBytes)
		}
		if body != nil && len(body)+len(order)+len(closing) >= min(size, MaxSubmissionBytes) {
			batches = append(batches, Encoded{participant, append(body, closing...)})
			body = nil
		}
		if body == nil {
			body = append(make([]byte, 0, max(0, min(size, 2*len(order)*(len(orders)-i)))), opening...)
		} else {
			body = append(body, ',')
		}
		body = append(body, order...)
	}
	if body != nil {
		batches = append(batches, Encoded{participant, append(body, closing...)})
	}
	return batches, nil
}

func appendOrder(b []byte, o *schemas.OrderSpec) []byte {
	b = jsonout.Text(b, `{"id":`, o.ID)
	b = optionalText(b, `,"kind":`, string(o.Kind))
	b = optionalText(b, `,"zone":`, o.Zone)
	b = optionalText(b, `,"node":`, o.Node)
	b = optionalText(b, `,"side":`, string(o.Side))
	for _, t := range term.OfOrder {
		if text := t.InOrder(o); text != "" {
			b = appendTerm(b, t, text)
		}
	}
	if o.Period != 0 {
		b = jsonout.Int(b, `,"period":`, o.Period)
	}
	b = appendSteps(b, o.Steps)
	lead := `,"periods":[{"period":`
	for i := range o.Periods {
		period := &o.Periods[i]
		b = appendSteps(jsonout.Int(b, lead, period.Period), period.Steps)
		for _, t := range term.OfPeriod {
			if text := t.InPeriod(period); text != "" {
				b = appendTerm(b, t, text)
			}
		}
		lead = `},{"period":`
	}
	if len(o.Periods) > 0 {
		b = append(b, "}]"...)
	}
	return append(b, '}')
}

func appendTerm(b []byte, t *term.Term, text string) []byte {
	b = jsonout.Text(b, ",", t.Name)
	if t.Type.IsNumber() || t.Type == term.Flag {
		return append(append(b, ':'), text...)
	}
	return jsonout.Text(b, ":", text)
}

func appendSteps(b []byte, steps []schemas.StepSpec) []byte {
	if len(steps) == 0 {
		return b
	}
	lead := `,"steps":[[`
	for _, step := range steps {
		b = jsonout.Decimal(jsonout.Decimal(b, lead, step.Price), ",", step.Quantity)
		if step.PriceTo != "" {
			b = jsonout.Decimal(b, ",", step.PriceTo)
		}
		lead = "],["
	}
	return append(b, "]]"...)
}

func optionalText(b []byte, lead, text string) []byte {
	if text == "" {
		return b
	}
	return jsonout.Text(b, lead, text)
}
