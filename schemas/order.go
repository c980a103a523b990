package schemas

import (
	"maps"
	"slices"
	"sort"
	"strings"
)

// A Side says whether an order buys or sells.
type Side string

// The sides.
const (
	Buy  Side = "buy"
	Sell Side = "sell"
)

// A Kind says how an order may be accepted.
type Kind string

// The kinds of order.
const (
	KindStep     Kind = "step"     // divisible, each step at one price
	KindLinear   Kind = "linear"   // volume grows evenly between two prices
	KindHydro    Kind = "hydro"    // a day's energy, spread by the optimiser
	KindFlexible Kind = "flexible" // all or nothing, in a period the optimiser picks
	KindBlock    Kind = "block"    // a profile that stands or falls together
	KindComplex  Kind = "complex"  // steps that run only if they earn a fixed cost
)

// DayWide reports whether the daily optimiser decides orders of this kind.
func (k Kind) DayWide() bool {
	return k == KindHydro || k == KindFlexible || k == KindBlock || k == KindComplex
}

// An Order is a valid order, in ticks. Its wire form is an [OrderSpec].
type Order struct {
	Participant, ID string
	Zone, Node      string
	Side            Side
	Kind            Kind
	// Steps are in order of period, and within a period as they were given.
	Steps []Step
	// Terms is set for day-wide kinds only.
	Terms *Terms
}

// Compare orders by participant, then id. This is the canonical order of a
// book, and it breaks ties between equal claims.
func (o *Order) Compare(other *Order) int {
	if o.Participant != other.Participant {
		return strings.Compare(o.Participant, other.Participant)
	}
	return strings.Compare(o.ID, other.ID)
}

// StepsIn returns the order's steps in one period.
func (o *Order) StepsIn(period int) []Step {
	if n := len(o.Steps); n > 0 && int(o.Steps[0].Period) == period && int(o.Steps[n-1].Period) == period {
		return o.Steps[:n:n]
	}
	from := func(period int) int {
		return sort.Search(len(o.Steps), func(i int) bool { return int(o.Steps[i].Period) >= period })
	}
	first := from(period)
	end := from(period + 1)
	return o.Steps[first:end:end]
}

// A Step is a quantity on offer in one period.
type Step struct {
	Price   Price
	PriceTo Price // where a Linear step is complete
	// Quantity is not cumulative. For a hydro order it is the day's energy: the
	// sum of its power over the periods.
	Quantity Power
	// Period counts from 1. It is 0 in hydro and flexible orders.
	Period  int32
	Pricing Pricing
}

// Pricing says how a step answers to the price.
type Pricing uint8

// The ways of pricing a step.
const (
	// Limit is filled in the money and left out of it.
	Limit Pricing = iota
	// AnyPrice is price-independent: filled before all priced steps.
	AnyPrice
	// Linear grows evenly from nothing at Price to all at PriceTo.
	Linear
	// Firm is volume that the daily optimiser has committed. It is filled in
	// full, and Price only values it.
	Firm
)

// Worth returns what the step's owner asks, or would pay, for the accepted
// volume. A price-independent step counts at the floor or the cap.
func (s Step) Worth(accepted Power, side Side, limits Limits) Money {
	switch {
	case s.Pricing == AnyPrice:
		return Value(limits.Of(side), accepted)
	case s.Pricing == Linear && accepted > 0:
		rise := Value(s.PriceTo-s.Price, accepted).Scale(int64(accepted), 2*int64(s.Quantity))
		return Value(s.Price, accepted).Add(rise)
	}
	return Value(s.Price, accepted)
}

// A Ratio is a share in millionths.
type Ratio int64

// Whole is the ratio 1.
const Whole Ratio = 1_000_000

// Terms are the conditions of a day-wide order.
type Terms struct {
	// MaxPower is the most that a hydro order gives in one period.
	MaxPower Power

	// MinRatio is the least share at which a block may be accepted.
	MinRatio Ratio
	// Parent is the id of the participant's block that this one needs.
	Parent string
	// Group names the participant's exclusive group.
	Group string

	// FixedCost is what a complex order must earn beyond its steps' prices, in
	// the unit of [Money].
	FixedCost int64
	// MinVolume is the least that a running complex order trades in each
	// period; period n is MinVolume[n-1]. It is nil if there is none.
	MinVolume []Power
}

// A Book is everything that one period's result depends on.
type Book struct {
	Period int
	Limits Limits
	// Orders hold this period's steps only.
	Orders []Order
	Links  []Link
	// Zones get a result even if no order or link names them.
	Zones []string
	// FixedPrices names zones that take or give any volume at their price.
	FixedPrices map[string]Price
	PriceRule   PriceRule
	// Balance asks for balancing even if all links are plain.
	Balance bool
}

// AllZones returns every zone that the book names, in order.
func (b *Book) AllZones() []string {
	zones := map[string]bool{}
	for i := range b.Orders {
		zones[b.Orders[i].Zone] = true
	}
	for _, link := range b.Links {
		zones[link.From] = true
		zones[link.To] = true
	}
	for _, zone := range slices.AppendSeq(slices.Clone(b.Zones), maps.Keys(b.FixedPrices)) {
		zones[zone] = true
	}
	return slices.Sorted(maps.Keys(zones))
}

// StepCount returns the number of steps in the orders.
func StepCount(orders []Order) int {
	n := 0
	for i := range orders {
		n += len(orders[i].Steps)
	}
	return n
}

// Book returns a period's book under the day's rules.
func (t *TradingDay) Book(period int, orders []Order, links []Link) Book {
	return Book{
		Period: period, Limits: t.Periods[period-1].Limits, Orders: orders, Links: links,
		Zones: t.Rules.Zones, FixedPrices: t.FixedPrices, PriceRule: t.Rules.PriceRule,
		Balance: t.Rules.Coupling == CouplingBalancing,
	}
}
