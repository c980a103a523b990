package submission

import (
	"encoding/json"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// CountOf returns the size of a book.
func CountOf(orders []*schemas.Order) schemas.Count {
	count := schemas.Count{Orders: len(orders)}
	for _, order := range orders {
		count.Steps += len(order.Steps)
	}
	return count
}

// EncodeStanding returns a book's JSON, faster than encoding/json.
func EncodeStanding(s *schemas.Standing) []byte {
	const bytesPerOrder, bytesPerStep = 80, 20 // about
	head := *s
	head.Orders = []schemas.OrderSpec{}
	body, _ := json.Marshal(head)     // it has only strings and numbers
	body = body[:len(body)-len(`]}`)] // the orders are its last field
	if len(s.Orders) > 0 {
		body = slices.Grow(body, s.Count.Orders*bytesPerOrder+s.Count.Steps*bytesPerStep)
	}
	for i := range s.Orders {
		if i > 0 {
			body = append(body, ',')
		}
		body = AppendOrder(body, &s.Orders[i])
	}
	return append(body, `]}`...)
}

// DecodeStanding reads a book's JSON. It refuses an order with a term that it does not know,
// which would be lost if the orders were sent back.
func DecodeStanding(body []byte) (*schemas.Standing, error) {
	var envelope struct {
		schemas.Standing
		Orders json.RawMessage `json:"orders"`
	}
	if err := json.Unmarshal(body, &envelope); err != nil {
		return nil, err
	}
	s, err := new(Parser).Parse(slices.Concat([]byte(`{"orders":`), envelope.Orders, []byte(`}`)))
	envelope.Standing.Orders = s.Orders
	return &envelope.Standing, err
}
