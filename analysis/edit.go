package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/schemas"
)

// The edits of this file change a draft, and never the memory that it shares with the day that it
// was drawn from. They keep orders and links in the order in which a market would hold them.

// draft returns a copy of a day that may be edited.
func draft(in *day.Input) *day.Input {
	return &day.Input{Trading: in.Trading, Books: slices.Clone(in.Books), DayWide: in.DayWide}
}

// orderLists returns the places of a day's orders: those of each book, and then the day-wide ones.
func orderLists(in *day.Input) (lists []*[]schemas.Order) {
	for i := range in.Books {
		lists = append(lists, &in.Books[i].Orders)
	}
	return append(lists, &in.DayWide)
}

// allOrders returns a day's orders. One that is in several books comes once for each.
func allOrders(in *day.Input) (orders []schemas.Order) {
	for _, list := range orderLists(in) {
		orders = append(orders, *list...)
	}
	return orders
}

func compareOrders(a, b schemas.Order) int { return a.Compare(&b) }

// removeParticipant takes a participant's orders away, and reports whether it had any.
func removeParticipant(in *day.Input, participant string) (found bool) {
	isOwn := func(o schemas.Order) bool { return o.Participant == participant }
	for _, list := range orderLists(in) {
		if slices.ContainsFunc(*list, isOwn) {
			*list = slices.DeleteFunc(slices.Clone(*list), isOwn)
			found = true
		}
	}
	return found
}

// addOrders adds the orders of another draft of the same day.
func addOrders(in, added *day.Input) {
	more := orderLists(added)
	for i, list := range orderLists(in) {
		if len(*more[i]) == 0 {
			continue
		}
		own := *list
		merged := make([]schemas.Order, 0, len(own)+len(*more[i]))
		for _, order := range *more[i] {
			at, _ := slices.BinarySearchFunc(own, order, compareOrders)
			merged = append(append(merged, own[:at]...), order)
			own = own[at:]
		}
		*list = append(merged, own...)
	}
}

// An orderName tells an order from the others of its day.
type orderName struct{ participant, id string }

func nameOf(order *schemas.Order) orderName { return orderName{order.Participant, order.ID} }

func namesOf(in *day.Input) map[orderName]bool {
	names := map[orderName]bool{}
	for _, order := range allOrders(in) {
		names[nameOf(&order)] = true
	}
	return names
}

// keepApart renames the participants of the added orders for as long as one of those has the
// name of one of the day's own. So an added order never replaces another, nor is mistaken for it.
func keepApart(added, in *day.Input) {
	for sharesName(in, namesOf(added)) {
		for _, list := range orderLists(added) {
			*list = slices.Clone(*list)
			for i := range *list {
				(*list)[i].Participant += "-added"
			}
			slices.SortFunc(*list, compareOrders)
		}
	}
}

func sharesName(in *day.Input, names map[orderName]bool) bool {
	for _, list := range orderLists(in) {
		for i := range *list {
			if names[nameOf(&(*list)[i])] {
				return true
			}
		}
	}
	return false
}

func compareLinks(a, b schemas.Link) int {
	return cmp.Or(strings.Compare(a.From, b.From), strings.Compare(a.To, b.To), strings.Compare(a.Name, b.Name))
}

// setLinks gives a book links, each in the place of any that has its zones and its name.
func setLinks(book *schemas.Book, links ...schemas.Link) {
	book.Links = slices.Clone(book.Links)
	for _, link := range links {
		at, found := slices.BinarySearchFunc(book.Links, link, compareLinks)
		if found {
			book.Links[at] = link
		} else {
			book.Links = slices.Insert(book.Links, at, link)
		}
	}
}

// addCapacity widens the link from one zone to another, or makes one. Of parallel links, it takes
// the one with no name. Less capacity can close a link, but forces no flow.
func addCapacity(book *schemas.Book, from, to string, power schemas.Power) error {
	parallel := slices.DeleteFunc(slices.Clone(book.Links), func(l schemas.Link) bool { return l.From != from || l.To != to })
	link := schemas.Link{From: from, To: to}
	if len(parallel) > 0 {
		link = parallel[0]
	}
	if len(parallel) > 1 && link.Name != "" {
		return fmt.Errorf("%s to %s has %d links, each with a name: give the one to change in a file of links", from, to, len(parallel))
	}
	link.Capacity = min(max(link.Capacity+power, min(0, link.Capacity)), schemas.MaxPower)
	setLinks(book, link)
	return nil
}

// A factor multiplies sizes.
type factor float64

// of returns a size times the factor, to the nearest tick. Nothing is rounded away altogether.
func (f factor) of(size schemas.Power) schemas.Power {
	if size == 0 {
		return 0
	}
	magnitude := max(1, math.Round(float64(f)*math.Abs(float64(size))))
	return schemas.Power(math.Copysign(magnitude, float64(size)))
}

// scaleOrders multiplies every size of a draft's orders, and their fixed costs.
func scaleOrders(in *day.Input, f factor) error {
	for _, list := range orderLists(in) {
		*list = slices.Clone(*list)
		for i := range *list {
			order := &(*list)[i]
			if float64(f)*float64(largestSize(order)) > float64(schemas.MaxPower) {
				return fmt.Errorf("order %s would be above the limit of %s MW", order.ID, in.Trading.Units.Power(schemas.MaxPower))
			}
			scaleOrder(order, f)
		}
	}
	return nil
}

func largestSize(order *schemas.Order) (largest schemas.Power) {
	for _, step := range order.Steps {
		largest = max(largest, step.Quantity)
	}
	if t := order.Terms; t != nil {
		largest = max(largest, t.MaxPower, t.ChargePower, t.RampUp.Value, t.RampDown.Value)
	}
	return largest
}

func scaleOrder(order *schemas.Order, f factor) {
	order.Steps = slices.Clone(order.Steps)
	for i := range order.Steps {
		order.Steps[i].Quantity = f.of(order.Steps[i].Quantity)
	}
	if order.Terms == nil {
		return
	}
	t := *order.Terms
	order.Terms = &t
	for _, size := range []*schemas.Power{&t.MaxPower, &t.ChargePower, &t.StartLevel, &t.EndLevel, &t.RampUp.Value, &t.RampDown.Value} {
		*size = f.of(*size)
	}
	const mostCost = 1 << 62 // which no order can earn, and which still converts
	t.FixedCost = int64(min(mostCost, math.Round(float64(f)*float64(t.FixedCost))))
	t.MinVolume = slices.Clone(t.MinVolume)
	for i, least := range t.MinVolume {
		var offered schemas.Power
		for _, step := range order.StepsIn(i + 1) {
			offered += step.Quantity
		}
		t.MinVolume[i] = min(f.of(least), offered) // whichever way the steps were rounded
	}
}

// mostMoved bounds the power that a draft's orders and links could move in a period.
func mostMoved(in *day.Input) (most schemas.Power) {
	for i := range in.Books {
		var moved schemas.Power
		for _, order := range slices.Concat(in.Books[i].Orders, in.DayWide) {
			moved = min(moved+largestSize(&order)*schemas.Power(len(order.Steps)), schemas.MaxPower)
		}
		for _, link := range in.Books[i].Links {
			moved += max(link.Capacity, -link.Capacity)
		}
		most = max(most, moved)
	}
	return most
}
