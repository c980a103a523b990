package booktest

import (
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// WithAllTerms returns an order that carries every term, each with another value, as no
// valid order does. It is for tests of what must carry them all.
func WithAllTerms() schemas.Order {
	order := schemas.Order{ID: "all", Kind: schemas.KindComplex, Steps: []schemas.Step{{Period: 1}}, Terms: &schemas.Terms{}}
	for place, declared := range term.All {
		declared.Set(&order, term.Value{Text: declared.Name, Numbers: []int64{int64(place + 1)}})
	}
	return order
}
