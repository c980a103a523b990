package booktest

import (
	"fmt"
	"math/rand/v2"

	"github.com/gridclear/gridclear/schemas"
)

// A Shape bounds a random book.
type Shape struct {
	Zones, Orders int
	// Prices is the cap, in ticks; the floor is minus a quarter of it. Few prices make many ties.
	Prices int
	// Quantity is the most of a step or a link, in ticks.
	Quantity int
	Linear   bool
	Fixed    bool
}

// Random draws a book for period 1 on a meshed graph, with plain links.
func Random(r *rand.Rand, shape Shape) *schemas.Book {
	limits := schemas.Limits{Floor: schemas.Price(-shape.Prices / 4), Cap: schemas.Price(shape.Prices)}
	price := func() schemas.Price { return limits.Floor + schemas.Price(r.Int64N(int64(limits.Cap-limits.Floor+1))) }
	book := &schemas.Book{Period: 1, Limits: limits, FixedPrices: map[string]schemas.Price{}}
	book.PriceRule = []schemas.PriceRule{schemas.Midpoint, schemas.Lowest, schemas.Highest}[r.IntN(3)]
	for i := range 1 + r.IntN(shape.Zones) {
		book.Zones = append(book.Zones, fmt.Sprintf("Z%02d", i))
		if shape.Fixed && r.IntN(6) == 0 {
			book.FixedPrices[book.Zones[i]] = price()
		}
	}
	for _, from := range book.Zones {
		for _, to := range book.Zones {
			if from != to && r.IntN(len(book.Zones)+2) < 3 {
				book.Links = append(book.Links, schemas.Link{From: from, To: to, Capacity: schemas.Power(r.IntN(shape.Quantity + 1))})
			}
		}
	}
	for i := range r.IntN(shape.Orders + 1) {
		order := schemas.Order{
			Participant: fmt.Sprint("p", r.IntN(3)), ID: fmt.Sprint("o", i), Kind: schemas.KindStep,
			Zone: book.Zones[r.IntN(len(book.Zones))], Side: []schemas.Side{schemas.Buy, schemas.Sell}[r.IntN(2)],
		}
		for range 1 + r.IntN(3) {
			step := schemas.Step{Period: 1, Price: price(), Quantity: schemas.Power(r.IntN(shape.Quantity + 1))}
			switch other := price(); {
			case r.IntN(8) == 0:
				step.Pricing = schemas.AnyPrice
				step.Price = 0
			case shape.Linear && other != step.Price && r.IntN(2) == 0:
				order.Kind = schemas.KindLinear
				step.Pricing = schemas.Linear
				step.PriceTo = other
				if (order.Side == schemas.Sell) != (step.Price < other) {
					step.Price, step.PriceTo = other, step.Price
				}
			}
			order.Steps = append(order.Steps, step)
		}
		book.Orders = append(book.Orders, order)
	}
	return book
}
