// Package merit is the merit order on which an auction and its coupling both work.
// [Open] sums a period's orders into a supply and a demand curve for each zone. A
// [Curve] is their difference, as a function of the [Level]. [Auction.Fill] takes
// the levels at which the zones cleared back to the orders.
//
// None of it depends on the order in which the book lists its orders.
package merit

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/gridclear/gridclear/internal/codec/arena"
	"github.com/gridclear/gridclear/schemas"
)

// An Auction is one period's book, summed by zone.
type Auction struct {
	// Curves has a curve for every zone that the book names, in order of name.
	Curves []schemas.Curve

	book   *schemas.Book
	zones  map[string]int
	places []place // by order
	steps  int
}

// A place is an order's zone, and its side as a number. Sides come in no order, so a
// branch on them would be mispredicted half of the time.
type place struct {
	zone int32
	side int8
}

const selling, buying = 0, 1

// sign is 1 for an offer, and -1 for a bid.
func (p place) sign() schemas.Power { return 1 - 2*schemas.Power(p.side) }

// Open sums a book. Its errors may be published, so they name no order.
func Open(book *schemas.Book) (*Auction, error) {
	if err := checkRanges(book); err != nil {
		return nil, err
	}
	a := &Auction{book: book}
	a.placeOrders()

	buffer := buffers.Get().(*buffer)
	defer buffers.Put(buffer)
	marks := buffer.marks[:0]
	key := newKeys(book.Limits)
	sums := make([]zoneSums, len(a.Curves))
	for zone := range a.Curves {
		marks = append(marks, mark{key: key.of(zone, book.Limits.Floor)}, mark{key: key.of(zone, book.Limits.Cap)})
	}
	for i := range book.Orders {
		order := &book.Orders[i]
		at := a.places[i]
		zone := int(at.zone)
		sum := &sums[at.zone][at.side]
		sign := at.sign()
		a.steps += len(order.Steps)
		for _, step := range order.Steps {
			sum.total += step.Quantity
			switch {
			case step.Quantity == 0:
			case step.Pricing == schemas.Limit && key.holds(step.Price):
				marks = append(marks, mark{key.of(zone, step.Price), sign * step.Quantity})
			case step.Pricing == schemas.Linear && key.holds(step.Price) && key.holds(step.PriceTo) && step.Price != step.PriceTo:
				marks = append(marks, mark{key: key.of(zone, step.Price)}, mark{key: key.of(zone, step.PriceTo)})
				sum.linear = append(sum.linear, linearStepOf(step))
			case step.Pricing == schemas.AnyPrice:
				sum.anyPrice += step.Quantity
			case step.Pricing == schemas.Firm:
				sum.firm += step.Quantity
			default:
				return nil, fmt.Errorf("zone %s has a step priced beyond the limits, or a linear one with one price", order.Zone)
			}
		}
	}
	buffer.marks = marks
	buffer.sort(key.of(len(a.Curves), book.Limits.Floor))
	a.drawCurves(buffer.marks, key, sums)
	return a, nil
}

// checkRanges makes a pass of its own over the steps. Being short, it has many of
// them on their way into the cache at once, which saves more than it costs.
func checkRanges(book *schemas.Book) error {
	if l := book.Limits; l.Floor < -schemas.MaxPrice || l.Floor >= l.Cap || l.Cap > schemas.MaxPrice {
		return fmt.Errorf("the book's floor of %d and cap of %d are not in order within ±%d", l.Floor, l.Cap, schemas.MaxPrice)
	}
	for _, zone := range slices.Sorted(maps.Keys(book.FixedPrices)) {
		if price := book.FixedPrices[zone]; price < book.Limits.Floor || price > book.Limits.Cap {
			return fmt.Errorf("the fixed price of zone %s is beyond the period's floor or cap", zone)
		}
	}
	for i := range book.Orders {
		for _, step := range book.Orders[i].Steps {
			if step.Quantity < 0 {
				return fmt.Errorf("zone %s has a step of the negative quantity %d", book.Orders[i].Zone, step.Quantity)
			}
		}
	}
	return nil
}

// Zone returns the index in Curves of a zone that the book names.
func (a *Auction) Zone(name string) int { return a.zones[name] }

// placeOrders numbers the zones, and finds each order's place.
func (a *Auction) placeOrders() {
	a.zones = map[string]int{}
	number := func(name string) int {
		n, ok := a.zones[name]
		if !ok {
			n = len(a.zones)
			a.zones[name] = n
		}
		return n
	}
	a.places = make([]place, len(a.book.Orders))
	// The map would take a quarter of the whole auction's time.
	var recent [256]struct {
		name   string
		number int32
	}
	for i := range a.book.Orders {
		name := a.book.Orders[i].Zone
		slot := &recent[arena.Slot(name)%uint(len(recent))]
		if slot.name != name || name == "" {
			slot.name, slot.number = name, int32(number(name))
		}
		a.places[i].zone = slot.number
		if a.book.Orders[i].Side == schemas.Buy {
			a.places[i].side = buying
		}
	}
	for _, link := range a.book.Links {
		number(link.From)
		number(link.To)
	}
	for _, name := range a.book.Zones {
		number(name)
	}
	for name := range a.book.FixedPrices {
		number(name)
	}

	// Number them again, by name.
	a.Curves = make([]schemas.Curve, len(a.zones))
	rank := make([]int32, len(a.zones))
	for n, name := range slices.Sorted(maps.Keys(a.zones)) {
		rank[a.zones[name]] = int32(n)
		a.zones[name] = n
		a.Curves[n].Zone = name
	}
	for i, at := range a.places {
		a.places[i].zone = rank[at.zone]
	}
}

// zoneSums are by side.
type zoneSums [2]sideSums

type sideSums struct {
	total, anyPrice, firm schemas.Power
	linear                []linearStep
}

// drawCurves turns the sorted marks into each zone's points.
func (a *Auction) drawCurves(marks []mark, key keys, sums []zoneSums) {
	points := make([]schemas.CurvePoint, 0, len(marks))
	for zone := range a.Curves {
		sum := &sums[zone]
		first := len(points)
		supply := sum[selling].firm + sum[selling].anyPrice
		demand := sum[buying].total
		for len(marks) > 0 && key.zone(marks[0].key) == zone {
			at := marks[0].key
			var offered, bid schemas.Power
			for ; len(marks) > 0 && marks[0].key == at; marks = marks[1:] {
				offered += max(marks[0].quantity, 0)
				bid -= min(marks[0].quantity, 0)
			}
			supply += offered
			points = points[:len(points)+1] // and set it in place: append would build it aside, and copy it
			p := &points[len(points)-1]
			p.Price = key.price(at)
			p.Supply = supply
			p.Demand = demand
			p.SupplyStep = offered
			p.DemandStep = bid
			demand -= bid
		}

		curve := &a.Curves[zone]
		curve.Points = slices.Clip(points[first:])
		curve.AnySupply = sum[selling].anyPrice
		curve.AnyDemand = sum[buying].anyPrice
		curve.Sloped = len(sum[selling].linear)+len(sum[buying].linear) > 0
		sweep(sum[selling].linear, curve.Points, func(p *schemas.CurvePoint, passed schemas.Power) { p.Supply += passed })
		sweep(sum[buying].linear, curve.Points, func(p *schemas.CurvePoint, passed schemas.Power) { p.Demand -= passed })
	}
}

var buffers = sync.Pool{New: func() any { return new(buffer) }}
