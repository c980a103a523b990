package day

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A Store is what became of one storage order.
type Store struct {
	Order *schemas.Order
	// Volumes holds what it sells in period n at n-1, negative where it buys.
	Volumes []schemas.Power
	// Levels holds its level at the end of each period, to the nearest tick. Like the
	// store's size, a level is a sum of power over periods.
	Levels []schemas.Power
}

// addStore reports a store's schedule, and a fill for each period in which it trades, of
// the most that it could trade there. A store that stays idle is unfilled, in no period.
func (r *Result) addStore(order schemas.Order, volumes []schemas.Power) {
	terms := order.Terms
	efficiency := float64(terms.Efficiency) / float64(schemas.Whole)
	add := func(side schemas.Side, period int, quantity, accepted schemas.Power) {
		part := order
		part.Side = side
		part.Steps = []schemas.Step{{Period: int32(period), Quantity: quantity, Pricing: schemas.AnyPrice}} // it has no limit to show
		r.add(lot{orders: []schemas.Order{part}, accepted: []schemas.Power{accepted}})
	}
	store := Store{Order: &order, Volumes: volumes}
	var bought, sold schemas.Power
	for i, volume := range volumes {
		switch {
		case volume > 0:
			add(schemas.Sell, i+1, terms.MaxPower, volume)
			sold += volume
		case volume < 0:
			add(schemas.Buy, i+1, terms.ChargePower, -volume)
			bought -= volume
		}
		stored := schemas.Power(math.Round(efficiency * float64(bought)))
		store.Levels = append(store.Levels, terms.StartLevel+stored-sold)
	}
	if bought == 0 && sold == 0 {
		add(schemas.Sell, 0, order.Steps[0].Quantity, 0)
	}
	r.Stores = append(r.Stores, store)
}

// addLong reports a long order in each period that it covers.
func (r *Result) addLong(order schemas.Order, accepted []schemas.Power) {
	for _, part := range byPeriod(order) {
		for _, covered := range cover(part) {
			r.add(lot{orders: []schemas.Order{covered}, accepted: accepted[:len(part.Steps)]})
		}
		accepted = accepted[len(part.Steps):]
	}
}

// cover returns an order of one period, and of a long order a copy for each further
// period that it covers.
func cover(order schemas.Order) []schemas.Order {
	copies := []schemas.Order{order}
	for order.Kind == schemas.KindLong && len(copies) < order.Terms.Span {
		order.Steps = slices.Clone(order.Steps)
		for i := range order.Steps {
			order.Steps[i].Period++
		}
		copies = append(copies, order)
	}
	return copies
}
