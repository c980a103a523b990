package day

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// A Fill is what became of one order in one period.
type Fill struct {
	// Period is 0 for hydro or flexible volume that went into none, and for an idle store.
	Period int
	// Order has its steps in that period only, and Accepted an entry for each of them.
	Order    *schemas.Order
	Accepted []schemas.Power
	// Price is that of the order's zone. Priced is false if that has none.
	Price  schemas.Price
	Priced bool
	Status schemas.FillStatus
	// Missed is what a paradoxically rejected order would have earned over the day,
	// at the final prices.
	Missed schemas.Money
}

// Participants lists those who have orders in the day, in order.
func (r *Result) Participants() []string { return slices.Sorted(maps.Keys(r.lots)) }

// Fills returns what became of a participant's orders, by period and then id. Each call
// makes the list anew, so a day's fills cost only those who ask for them.
func (r *Result) Fills(participant string) []Fill {
	count := 0
	for _, l := range r.lots[participant] {
		count += len(l.orders)
	}
	fills := make([]Fill, 0, count)
	for _, l := range r.lots[participant] {
		accepted := l.accepted
		for i := range l.orders {
			order := &l.orders[i]
			fill := Fill{Period: int(order.Steps[0].Period), Order: order, Status: l.status, Missed: l.missed}
			fill.Accepted = slices.Clip(accepted[:len(order.Steps)])
			if fill.Status == "" {
				fill.Status = statusOf(order, fill.Accepted)
			}
			if fill.Period != 0 {
				fill.Price, fill.Priced = r.Periods[fill.Period-1].Price(order.Zone)
			}
			fills = append(fills, fill)
			accepted = accepted[len(order.Steps):]
		}
	}
	if !slices.IsSortedFunc(fills, compareFills) { // as they are without day-wide orders
		slices.SortFunc(fills, compareFills)
	}
	return fills
}

func compareFills(a, b Fill) int {
	if a.Period != b.Period {
		return cmp.Compare(a.Period, b.Period)
	}
	return strings.Compare(a.Order.ID, b.Order.ID)
}

func statusOf(order *schemas.Order, accepted []schemas.Power) schemas.FillStatus {
	var offered, filled schemas.Power
	for i, step := range order.Steps {
		offered += step.Quantity
		filled += accepted[i]
	}
	return schemas.FillStatusOf(filled > 0, filled == offered)
}

// A lot is some of one participant's orders in one period, or in none, with what
// was accepted of each of their steps.
type lot struct {
	orders   []schemas.Order
	accepted []schemas.Power
	// status, if it is set, replaces the one that the volumes imply.
	status schemas.FillStatus
	// missed is the surplus of an order that is paradoxically rejected.
	missed schemas.Money
}

func (r *Result) add(l lot) {
	if r.lots == nil {
		r.lots = map[string][]lot{}
	}
	participant := l.orders[0].Participant
	r.lots[participant] = append(r.lots[participant], l)
}

// addBook reports a period's own orders. The outcome is nil if the period failed.
func (r *Result) addBook(book *schemas.Book, outcome *schemas.Outcome) {
	orders := book.Orders
	var accepted []schemas.Power
	var status schemas.FillStatus
	if outcome != nil {
		accepted = outcome.Accepted
	} else {
		accepted = make([]schemas.Power, schemas.StepCount(orders))
		status = schemas.FillFailed
	}
	for len(orders) > 0 {
		count := 1
		for count < len(orders) && orders[count].Participant == orders[0].Participant {
			count++
		}
		steps := schemas.StepCount(orders[:count])
		r.add(lot{orders: orders[:count], accepted: accepted[:steps], status: status})
		orders = orders[count:]
		accepted = accepted[steps:]
	}
}

// addFailed reports a day-wide order that was never decided.
func (r *Result) addFailed(order schemas.Order) {
	for _, part := range byPeriod(order) {
		for _, covered := range cover(part) {
			r.add(lot{orders: []schemas.Order{covered}, accepted: make([]schemas.Power, len(part.Steps)), status: schemas.FillFailed})
		}
	}
}

// byPeriod splits an order into one for each of its periods.
func byPeriod(order schemas.Order) []schemas.Order {
	var parts []schemas.Order
	for len(order.Steps) > 0 {
		part := order
		part.Steps = order.StepsIn(int(order.Steps[0].Period))
		parts = append(parts, part)
		order.Steps = order.Steps[len(part.Steps):]
	}
	return parts
}
