package day

// A complex order may run and trade nothing. Its fills are then those of a rejected one,
// and only the curves tell the two apart: they hold the steps of an order that runs.

import (
	"maps"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxIdleTrials bounds the search for the orders that make up some steps. It branches only where
// such orders have steps at the same price.
const maxIdleTrials = 1 << 16

// A stepPlace is where a priced step stands in a day's curves.
type stepPlace struct {
	period int
	zone   string
	side   schemas.Side
	price  schemas.Price
}

// stepVolumes holds the volume of the steps at each place that has any.
type stepVolumes map[stepPlace]schemas.Power

func (v stepVolumes) add(place stepPlace, volume schemas.Power) {
	v[place] += volume
	if v[place] == 0 {
		delete(v, place)
	}
}

func (v stepVolumes) addCurves(period int, curves []schemas.Curve, sign schemas.Power) {
	for _, curve := range curves {
		for _, point := range curve.Points {
			v.add(stepPlace{period, curve.Zone, schemas.Sell, point.Price}, sign*point.SupplyStep)
			v.add(stepPlace{period, curve.Zone, schemas.Buy, point.Price}, sign*point.DemandStep)
		}
	}
}

// without returns what is left when an order's steps are taken away, and whether they were all there.
func (v stepVolumes) without(order *schemas.Order) (stepVolumes, bool) {
	left := maps.Clone(v)
	for _, step := range order.Steps {
		if step.ScheduledStop { // which stands in the curves either way
			continue
		}
		place := stepPlace{int(step.Period), order.Zone, order.Side, step.Price}
		if left[place] < step.Quantity {
			return nil, false
		}
		left.add(place, -step.Quantity)
	}
	return left, true
}

// idleOrders returns the indices of the rejected complex orders whose steps are just what the recorded
// curves have beyond a plan's. It returns none if there are no such orders.
func (r *Record) idleOrders(p *plan) []int {
	if r.Curves == nil {
		return nil
	}
	extra := stepVolumes{}
	for i := range p.books {
		period := p.books[i].Period
		extra.addCurves(period, r.Curves[period-1], 1)
		extra.addCurves(period, p.curves[i], -1)
	}
	decisions := p.search.Decisions
	var idle []int
	trials := 0
	var explain func(left stepVolumes, from int) bool
	explain = func(left stepVolumes, from int) bool {
		for i := from; i < len(decisions) && len(left) > 0 && trials < maxIdleTrials; i++ {
			order := decisions[i].Order
			if order.Kind != schemas.KindComplex || decisions[i].Ratio > 0 || order.Terms.FixedCost > 0 {
				continue
			}
			trials++
			rest, fits := left.without(order)
			if fits && explain(rest, i+1) {
				idle = slices.Insert(idle, 0, i)
				return true
			}
		}
		return len(left) == 0
	}
	explain(extra, 0)
	return idle
}
