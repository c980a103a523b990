package submission

import (
	"bytes"
	"encoding/json"
	"errors"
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
	// The orders are the last field, and no string can hold this text unescaped.
	at := bytes.Index(body, []byte(`,"orders":[`))
	if at < 0 {
		return nil, errors.New("the book's JSON does not end with its orders")
	}
	book := new(schemas.Standing)
	if err := json.Unmarshal(slices.Concat(body[:at], []byte("}")), book); err != nil {
		return nil, err
	}
	const leastOrderBytes, leastStepBytes = 40, 5 // so that no count reserves more than the body can fill
	p := Parser{
		orders: make([]schemas.OrderSpec, 0, max(0, min(book.Count.Orders, len(body)/leastOrderBytes))),
		steps:  make([]schemas.StepSpec, 0, max(0, min(book.Count.Steps, len(body)/leastStepBytes))),
	}
	s, err := p.Parse(slices.Concat([]byte("{"), body[at+1:]))
	book.Orders = s.Orders
	return book, err
}
