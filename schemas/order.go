package schemas

import (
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
	KindStorage  Kind = "storage"  // a store that buys in some periods to sell in later ones
	// KindLong is a step order whose duration is longer than a period. A desk
	// gives it as a step order.
	KindLong Kind = "long"
)

// DayWide reports whether the daily optimiser decides orders of this kind.
func (k Kind) DayWide() bool {
	switch k {
	case KindHydro, KindFlexible, KindBlock, KindComplex, KindStorage, KindLong:
		return true
	}
	return false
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

// NeedsDayModel reports whether the order is a store or a long order, or has a ramp, a
// variable cost or a scheduled stop.
func (o *Order) NeedsDayModel() bool {
	if o.Kind != KindComplex || o.Terms == nil {
		return o.Kind == KindStorage || o.Kind == KindLong
	}
	stops := slices.ContainsFunc(o.Steps, func(step Step) bool { return step.ScheduledStop })
	return stops || o.Terms.RampUp.Set || o.Terms.RampDown.Set || o.Terms.VariableCost.Set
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
	// Price is, for a store, its cost for what it sells.
	Price   Price
	PriceTo Price // where a Linear step is complete
	// Quantity is not cumulative. For a hydro order it is the day's energy: the
	// sum of its power over the periods. For a store it is the size, in the same unit.
	Quantity Power
	// Period counts from 1. It is 0 in hydro, flexible and storage orders. In a
	// long order it is the first period that the step covers.
	Period  int32
	Pricing Pricing
	// ScheduledStop marks a step of a complex order that clears as a plain step
	// even if the order is rejected.
	ScheduledStop bool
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
