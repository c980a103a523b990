package coupling_test

import (
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/coupling"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// stacked returns the book with each link's transport curve cut in two, as parallel links. Their slopes
// must be whole numbers, so that the second begins on a tick.
func stacked(book *schemas.Book) *schemas.Book {
	cut := *book
	cut.Links = nil
	for _, link := range book.Links {
		first := link
		first.Capacity = link.Capacity / 3
		second := link
		second.Name = "second"
		second.Capacity -= first.Capacity
		second.Tariff += schemas.Price(link.Slope * float64(first.Capacity))
		cut.Links = append(cut.Links, first, second)
	}
	return &cut
}

func TestStackedLinksMakeOneTransportCurve(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 7))
		book := booktest.Random(r, booktest.Shape{Zones: 4, Orders: 20, Prices: 4000, Quantity: 900, Linear: seed%4 < 2})
		withoutNegativePrices(book) // at which it could pay to burn power, and links would be closed
		for i := range book.Links {
			book.Links[i].Tariff = schemas.Price(r.IntN(100))
			book.Links[i].Slope = float64(1 + r.IntN(3))
			book.Links[i].Loss = float64(r.IntN(3)) / 20
		}
		if seed%2 == 0 && len(book.Zones) > 1 { // a region calls for the day model
			book.Regions = []schemas.Region{{Name: "r", Zones: book.Zones[:2], Constraints: []schemas.Constraint{
				{Name: "out", RAM: 10, PTDF: []float64{1, 0}}, {Name: "back", RAM: 10, PTDF: []float64{0, 1}},
			}}}
		}
		whole, _, err := coupling.Clear(t.Context(), book)
		if err != nil {
			t.Fatal(seed, err)
		}
		pieces, _, err := coupling.Clear(t.Context(), stacked(book))
		if err != nil {
			t.Fatal(seed, err)
		}
		for i, flow := range whole.Flows {
			sent := pieces.Flows[2*i].Sent + pieces.Flows[2*i+1].Sent
			if max(sent-flow.Sent, flow.Sent-sent) > 2 { // each flow is rounded to a tick
				t.Errorf("seed %d: link %d carries %d, and its pieces %d", seed, i, flow.Sent, sent)
			}
		}
	}
}

// withoutNegativePrices raises a book's limits and prices until its floor is 0.
func withoutNegativePrices(book *schemas.Book) {
	rise := -book.Limits.Floor
	book.Limits = schemas.Limits{Cap: book.Limits.Cap + rise}
	for _, order := range book.Orders {
		for i := range order.Steps {
			order.Steps[i].Price += rise
			order.Steps[i].PriceTo += rise
		}
	}
}
