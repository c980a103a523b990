package ingest

import (
	"fmt"

	"github.com/go-faster/jx"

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
	var w jx.Writer
	for i := range orders {
		w.Reset()
		writeOrder(&w, &orders[i])
		if len(opening)+len(w.Buf)+len(closing) > MaxSubmissionBytes {
			return nil, fmt.Errorf("order %s takes %d bytes, and a submission at most %d", orders[i].ID, len(w.Buf), MaxSubmissionBytes)
		}
		if body != nil && len(body)+len(w.Buf)+len(closing) >= min(size, MaxSubmissionBytes) {
			batches, body = append(batches, Encoded{participant, append(body, closing...)}), nil
		}
		if body == nil {
			body = append(make([]byte, 0, min(size, 2*len(w.Buf)*(len(orders)-i))), opening...)
		} else {
			body = append(body, ',')
		}
		body = append(body, w.Buf...)
	}
	if body != nil {
		batches = append(batches, Encoded{participant, append(body, closing...)})
	}
	return batches, nil
}

func writeOrder(w *jx.Writer, o *schemas.OrderSpec) {
	text := func(key, value string) {
		if value != "" {
			w.RawStr(key)
			w.Str(value)
		}
	}
	w.RawStr(`{"id":`)
	w.Str(o.ID)
	text(`,"kind":`, string(o.Kind))
	text(`,"zone":`, o.Zone)
	text(`,"node":`, o.Node)
	text(`,"side":`, string(o.Side))
	text(`,"parent":`, o.Parent)
	text(`,"group":`, o.Group)
	writeOptional(w, `,"max_mw":`, o.MaxMW)
	writeOptional(w, `,"min_ratio":`, o.MinRatio)
	writeOptional(w, `,"fixed_cost":`, o.FixedCost)
	if o.Period != 0 {
		w.RawStr(`,"period":`)
		w.Int(o.Period)
	}
	writeSteps(w, o.Steps)
	for i, period := range o.Periods {
		writeItem(w, `,"periods":[`, i)
		w.RawStr(`{"period":`)
		w.Int(period.Period)
		writeSteps(w, period.Steps)
		writeOptional(w, `,"min_volume":`, period.MinVolume)
		w.ObjEnd()
	}
	if len(o.Periods) > 0 {
		w.ArrEnd()
	}
	w.ObjEnd()
}

func writeSteps(w *jx.Writer, steps []schemas.StepSpec) {
	for i, step := range steps {
		writeItem(w, `,"steps":[`, i)
		w.ArrStart()
		writeNumber(w, step.Price)
		w.Comma()
		writeNumber(w, step.Quantity)
		writeOptional(w, ",", step.PriceTo)
		w.ArrEnd()
	}
	if len(steps) > 0 {
		w.ArrEnd()
	}
}

// writeItem writes what comes before the i-th item of a list.
func writeItem(w *jx.Writer, opening string, i int) {
	if i == 0 {
		w.RawStr(opening)
	} else {
		w.Comma()
	}
}

func writeNumber(w *jx.Writer, d schemas.Decimal) {
	if d == "" {
		w.Null()
	} else {
		w.RawStr(string(d))
	}
}

func writeOptional(w *jx.Writer, key string, d schemas.Decimal) {
	if d != "" {
		w.RawStr(key)
		w.RawStr(string(d))
	}
}
