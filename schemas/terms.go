package schemas

// A Ratio is a share in millionths.
type Ratio int64

// Whole is the ratio 1.
const Whole Ratio = 1_000_000

// An Optional is a figure that may be left out, where that means something else
// than 0. The zero value is left out.
type Optional[T ~int64] struct {
	Value T
	Set   bool
}

// Some returns an [Optional] that is set.
func Some[T ~int64](value T) Optional[T] { return Optional[T]{Value: value, Set: true} }

// Terms are the conditions of a day-wide order, with their defaults filled in.
type Terms struct {
	// MaxPower is the most that a hydro order or a store sells in one period.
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
	// VariableCost, if set, gives a complex order the classic minimum income: it
	// runs only if its income covers FixedCost plus VariableCost for all that it
	// sells. Welfare then counts its steps at their prices, and no fixed cost.
	VariableCost Optional[Price]
	// RampUp and RampDown bound the rise and the fall of a complex order's volume
	// from one period to the next. Period 1 is free, and a period without its steps
	// counts as 0.
	RampUp, RampDown Optional[Power]

	// ChargePower is the most that a store buys in one period.
	ChargePower Power
	// Efficiency is the share of what a store buys that it stores. It is above 0.
	Efficiency Ratio
	// StartLevel is a store's level before period 1, and EndLevel its least level
	// after the last period. Like its size, they are sums of power over periods:
	//
	//	level = level before + Efficiency × bought − sold
	StartLevel, EndLevel Power

	// Span is the number of periods that each step of a long order covers, from the
	// step's own on. A step gets the same volume in all of them.
	Span int
}
