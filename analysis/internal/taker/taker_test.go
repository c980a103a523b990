package taker

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// noPrice marks a period in which nothing can trade.
const noPrice schemas.Price = math.MinInt64

func marketAt(prices ...schemas.Price) Market {
	books := make([]schemas.Book, len(prices))
	for i := range books {
		books[i] = schemas.Book{Limits: schemas.Limits{Floor: -100, Cap: 1000}, Orders: make([]schemas.Order, 1)}
	}
	return Market{Books: books, Price: func(_ string, period int) (schemas.Price, bool) {
		return prices[period-1], prices[period-1] != noPrice
	}}
}

func at(period int32, quantity schemas.Power, price schemas.Price) schemas.Step {
	return schemas.Step{Period: period, Quantity: quantity, Price: price}
}

func offer(kind schemas.Kind, terms schemas.Terms, steps ...schemas.Step) schemas.Order {
	return schemas.Order{Side: schemas.Sell, Kind: kind, Terms: &terms, Steps: steps}
}

func block(id string, terms schemas.Terms, steps ...schemas.Step) schemas.Order {
	if terms.MinRatio == 0 {
		terms.MinRatio = schemas.Whole
	}
	order := offer(schemas.KindBlock, terms, steps...)
	order.ID = id
	return order
}

func TestEachKindAtItsOptimum(t *testing.T) {
	type terms = schemas.Terms
	type orders = []schemas.Order
	bid := offer(schemas.KindStep, terms{}, at(1, 10, 25), at(2, 10, 25))
	bid.Side = schemas.Buy
	linear := schemas.Step{Period: 2, Quantity: 100, Price: 40, PriceTo: 80, Pricing: schemas.Linear}
	fallingBid := offer(schemas.KindLinear, terms{}, schemas.Step{Period: 1, Quantity: 10, Price: 40, PriceTo: 20, Pricing: schemas.Linear})
	fallingBid.Side = schemas.Buy
	stop := at(3, 10, 20)
	stop.ScheduledStop = true
	run := []schemas.Step{at(1, 10, 20), at(2, 10, 20), at(3, 10, 20)}
	complexOf := func(t terms) orders { return orders{offer(schemas.KindComplex, t, run...)} }
	for name, c := range map[string]struct {
		orders orders
		want   float64
	}{
		"steps":               {orders{offer(schemas.KindStep, terms{}, at(1, 10, 20), at(2, 10, 20), at(4, 10, 0))}, 300},
		"bids":                {orders{bid}, 150},
		"part of a linear":    {orders{offer(schemas.KindLinear, terms{}, linear)}, 25 * 10 / 2},
		"a whole linear bid":  {orders{fallingBid}, 10 * (30 - 10)},
		"long":                {orders{offer(schemas.KindLong, terms{Span: 2}, at(1, 10, 25), at(3, 10, 0))}, 100},
		"flexible":            {orders{offer(schemas.KindFlexible, terms{}, at(0, 10, 20))}, 300},
		"hydro":               {orders{offer(schemas.KindHydro, terms{MaxPower: 10}, schemas.Step{Quantity: 15, Pricing: schemas.AnyPrice})}, 1500 + 650},
		"a block":             {orders{block("a", terms{}, run...)}, 300},
		"an unpriced block":   {orders{block("a", terms{}, at(2, 10, 0), at(4, 10, 0))}, 0},
		"a carried parent":    {orders{block("a", terms{}, at(1, 10, 20)), block("b", terms{Parent: "a"}, at(2, 10, 20))}, 200},
		"too heavy a parent":  {orders{block("a", terms{}, at(1, 40, 20)), block("b", terms{Parent: "a"}, at(2, 10, 20))}, 0},
		"a group":             {orders{block("a", terms{Group: "g"}, at(3, 10, 20)), block("b", terms{Group: "g"}, at(2, 10, 20))}, 300},
		"a fixed cost":        {complexOf(terms{FixedCost: 150}), 250},
		"too high a cost":     {complexOf(terms{FixedCost: 401}), 0},
		"a minimum volume":    {complexOf(terms{MinVolume: []schemas.Power{5, 0, 0, 0}}), 350},
		"an unpriced minimum": {complexOf(terms{MinVolume: []schemas.Power{0, 0, 0, 5}}), 0},
		"a ramp":              {complexOf(terms{RampUp: schemas.Some[schemas.Power](4)}), 400 - 60},
		"an income met":       {complexOf(terms{FixedCost: 300, VariableCost: schemas.Some[schemas.Price](25)}), 400},
		"an income missed":    {complexOf(terms{FixedCost: 301, VariableCost: schemas.Some[schemas.Price](25)}), 0},
		"a scheduled stop":    {orders{offer(schemas.KindComplex, terms{FixedCost: 1000}, at(2, 10, 20), stop)}, 100},
		// The relaxation takes half of each, for 450.
		"a child in its parent's group": {orders{
			block("a", terms{Group: "g"}, at(3, 10, 0)), block("b", terms{Group: "g", Parent: "a"}, at(2, 12, 0)),
		}, 300},
	} {
		got, err := marketAt(10, 50, 30, noPrice).Profit(t.Context(), c.orders)
		if err != nil || math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

// bySides solves a linear program for each choice of the store's side in each period.
func bySides(t *testing.T, order *schemas.Order, prices []schemas.Price) float64 {
	terms := order.Terms
	best := math.Inf(-1)
	for sides := range 1 << len(prices) {
		program := simplex.New(tolerance)
		var level []simplex.Entry
		for i, price := range prices {
			cost := simplex.Linear(0, float64(terms.MaxPower), float64(order.Steps[0].Price-price))
			stored := -1.0
			if sides>>i&1 == 1 {
				cost = simplex.Linear(0, float64(terms.ChargePower), float64(price))
				stored = float64(terms.Efficiency) / float64(schemas.Whole)
			}
			level = append(level, simplex.Entry{Index: program.AddVariable(cost), Value: stored})
			least := -terms.StartLevel
			if i == len(prices)-1 {
				least += terms.EndLevel
			}
			program.AddRow(simplex.Linear(float64(least), float64(order.Steps[0].Quantity-terms.StartLevel), 0), level...)
		}
		err := program.Solve(t.Context())
		if err == nil {
			best = max(best, -program.Bound())
		} else if !errors.As(err, new(*simplex.InfeasibleError)) {
			t.Fatal(err)
		}
	}
	return best
}

func TestAStoreMatchesTheBestOfAllChoicesOfSides(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	upTo := func(most schemas.Power) schemas.Power { return schemas.Power(r.Int64N(int64(most) + 1)) }
	for range 200 {
		prices := make([]schemas.Price, 1+r.IntN(7))
		for i := range prices {
			prices[i] = schemas.Price(r.IntN(100) - 60)
		}
		size := 1 + upTo(1000)
		order := offer(schemas.KindStorage, schemas.Terms{
			MaxPower: 1 + upTo(500), ChargePower: 1 + upTo(500), Efficiency: schemas.Ratio(300_000 + r.IntN(700_001)),
			StartLevel: upTo(size), EndLevel: upTo(size),
		}, at(0, size, schemas.Price(r.IntN(5))))
		want := bySides(t, &order, prices)
		got, err := marketAt(prices...).store(&order)
		if (err != nil) != math.IsInf(want, -1) || err == nil && math.Abs(got-want) > 1e-5 {
			t.Fatalf("%+v of %d at %v: got %v, %v; want %v", *order.Terms, size, prices, got, err, want)
		}
	}
}
