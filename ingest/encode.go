package ingest

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/internal/market/submission"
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
	return batch(participant, orders, size, MaxSubmissionBytes)
}

// batch is [Batch] with a bound on each submission.
func batch(participant string, orders []schemas.OrderSpec, size, most int) ([]Encoded, error) {
	const opening, closing = `{"orders":[`, `]}`
	var batches []Encoded
	var body []byte
	var order []byte
	for i := range orders {
		order = submission.AppendOrder(order[:0], &orders[i])
		if len(opening)+len(order)+len(closing) > most {
			return nil, fmt.Errorf("order %s takes %d bytes, and a submission at most %d", orders[i].ID, len(order), most)
		}
		if body != nil && len(body)+len(order)+len(closing) >= min(size, most) {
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

// headBytes is room for the fields of a replacement's part beside its orders: a name with each byte escaped, and the rest.
const headBytes = 6*schemas.MaxNameBytes + 200

// Replacement encodes the messages that make these orders a participant's whole book for a day: one
// submission, or the parts of a draft. Send them in turn. The id may be empty, and is the last one's.
// The numbers must be valid, as for [Batch].
func Replacement(participant, id string, orders []schemas.OrderSpec) ([]Encoded, error) {
	parts, err := batch(participant, parentsFirst(orders), MaxSubmissionBytes, MaxSubmissionBytes-headBytes)
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		parts = []Encoded{{participant, []byte(`{"orders":[]}`)}}
	}
	head := schemas.Submission{Replace: true}
	if len(parts) > 1 {
		head.Draft = rand.Text()
		head.Parts = len(parts)
	}
	for i := range parts {
		head.Part = min(i+1, head.Parts)
		if i == len(parts)-1 {
			head.ID = id
		}
		fields, _ := json.Marshal(head) // it has only strings and numbers
		fields[len(fields)-1] = ','
		parts[i].Body = append(fields, parts[i].Body[1:]...)
	}
	return parts, nil
}

// parentsFirst returns the orders with no block before its parent, which an earlier part must have.
func parentsFirst(orders []schemas.OrderSpec) []schemas.OrderSpec {
	parents := map[string]string{}
	for i := range orders {
		if orders[i].Parent != "" {
			parents[orders[i].ID] = orders[i].Parent
		}
	}
	if len(parents) == 0 {
		return orders
	}
	generations := make(map[string]int, len(parents))
	for id := range parents {
		generations[id] = submission.Generation(parents, id)
	}
	orders = slices.Clone(orders)
	slices.SortStableFunc(orders, func(a, b schemas.OrderSpec) int { return generations[a.ID] - generations[b.ID] })
	return orders
}
