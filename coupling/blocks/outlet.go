package blocks

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// An interval holds the least and the most of a volume or a price.
type interval struct{ least, most float64 }

var unbounded = interval{math.Inf(-1), math.Inf(1)}

// widen lets an interval of net sales hold a further volume, sold (sign 1) or bought, or not.
func (v *interval) widen(sign, volume schemas.Power) {
	v.least += float64(min(0, sign*volume))
	v.most += float64(max(0, sign*volume))
}

// An outlet is a zone-period as the choices meet it, whatever else the day holds.
type outlet struct {
	// curve is the net export of its own orders.
	curve daymodel.Curve
	// brought bounds what links, regions, stores, hydro and long orders bring to it.
	brought interval
	// prices bounds its price, which may be off the curve by priceSlack.
	prices     interval
	priceSlack float64
	// volumeSlack is what rounding may add to its net export, or take from it.
	volumeSlack float64
}

const (
	// wholeSlack keeps a whole volume clear of the end of a step, and is less than any other.
	wholeSlack = 0.5
	// roundedSlack covers a tick of rounding on each side of a curve.
	roundedSlack = 2.5
)

// outlets holds what bounds the prices and the volumes of a day.
type outlets struct {
	zones []outlet
	// taken bounds, for each book, the net volume that all its zones can take from the choices.
	taken []interval
}

// newOutlets describes a day, given its curves and the prices that they can reach.
func (m *blockMarket) newOutlets(curves []daymodel.Curve, reach span) *outlets {
	o := &outlets{zones: make([]outlet, len(curves)), taken: make([]interval, len(m.Books))}
	for i := range m.Books {
		book := &m.Books[i]
		rounded := m.Tied || book.Balance || !book.Plain() || slices.ContainsFunc(curves[m.First[i]:m.First[i+1]], daymodel.Curve.Sloped)
		zones := o.zones[m.First[i]:m.First[i+1]]
		for j := range zones {
			n := m.First[i] + j
			zones[j] = outlet{curve: curves[n], brought: m.divisible(i, book.Zones[j]), volumeSlack: wholeSlack}
			zones[j].prices = interval{float64(max(reach.low[n], book.Limits.Floor)), float64(min(reach.high[n], book.Limits.Cap))}
			if rounded {
				zones[j].priceSlack = reachMargin
				zones[j].volumeSlack = roundedSlack + float64(len(book.Links))
			}
			least, most := curves[n].Span()
			o.taken[i].least -= most + zones[j].brought.most + zones[j].volumeSlack
			o.taken[i].most -= least + zones[j].brought.least - zones[j].volumeSlack
		}
		o.addNetwork(m, i)
	}
	return o
}

// divisible bounds what a fixed price, and the day-wide orders that are no choices, sell in a zone.
func (m *blockMarket) divisible(book int, zone string) (sold interval) {
	if _, fixed := m.Books[book].FixedPrices[zone]; fixed {
		return unbounded
	}
	period := int32(m.Books[book].Period)
	for _, order := range m.divisibles[zone] {
		switch order.Kind {
		case schemas.KindHydro:
			sold.widen(sign(order.Side), order.Terms.MaxPower)
		case schemas.KindStorage:
			sold.widen(1, order.Terms.MaxPower)
			sold.widen(-1, max(order.Terms.MaxPower, order.Terms.ChargePower))
		case schemas.KindLong:
			for _, step := range order.Steps {
				if step.Period <= period && period < step.Period+int32(max(1, order.Terms.Span)) {
					sold.widen(sign(order.Side), step.Quantity)
				}
			}
		}
	}
	return sold
}

// addNetwork adds what a book's links and regions can carry, and lose.
func (o *outlets) addNetwork(m *blockMarket, book int) {
	for _, l := range m.Books[book].Links {
		o.zones[m.ZonePeriod(book, l.From)].brought.widen(-1, l.Capacity)
		o.zones[m.ZonePeriod(book, l.To)].brought.widen(1, l.Capacity)
		o.taken[book].most += l.Loss * math.Abs(float64(l.Capacity))
	}
	for _, region := range m.Books[book].Regions {
		for _, zone := range region.Zones {
			o.zones[m.ZonePeriod(book, zone)].brought = unbounded
		}
	}
}

// best returns the highest price (sign 1) if the choices sell at least so much, net, or the
// lowest (sign −1) if they sell at most so much. It reports whether the zone can balance then.
func (z *outlet) best(sign, sold float64) (price float64, balances bool) {
	least, most := z.curve.Span()
	if sign > 0 {
		export := z.volumeSlack - sold - z.brought.least
		price = z.curve.PriceAt(export) + z.priceSlack
		balances = export >= least
	} else {
		export := -z.volumeSlack - sold - z.brought.most
		price = z.curve.PriceAt(export) - z.priceSlack
		balances = export <= most
	}
	if price < z.prices.least {
		return z.prices.least, balances
	}
	if price > z.prices.most {
		return z.prices.most, balances
	}
	return price, balances
}
