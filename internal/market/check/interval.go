package check

import "math"

// An interval holds the values that a multiplier may have, in price ticks.
type interval struct{ low, high float64 }

// anything is the interval of a multiplier of which nothing is known.
var anything = interval{math.Inf(-1), math.Inf(1)}

// around returns the values that a solver's float may stand for.
func around(value float64) interval {
	return interval{value, value}.widened(multiplierNoise + relativeNoise*math.Abs(value))
}

func (a interval) empty() bool { return a.low > a.high }

func (a interval) holds(value float64) bool { return a.low <= value && value <= a.high }

func (a interval) meet(b interval) interval { return interval{max(a.low, b.low), min(a.high, b.high)} }

func (a interval) plus(b interval) interval { return interval{a.low + b.low, a.high + b.high} }

func (a interval) less(value float64) interval { return interval{a.low - value, a.high - value} }

func (a interval) widened(by float64) interval { return interval{a.low - by, a.high + by} }

// times scales the interval by a factor that is not 0.
func (a interval) times(factor float64) interval {
	if factor < 0 {
		return interval{a.high * factor, a.low * factor}
	}
	return interval{a.low * factor, a.high * factor}
}

// A position says which of its bounds a volume or a sum of volumes has reached, as far as
// rounding lets one tell.
type position struct{ atLeast, atMost bool }

func positionOf[T ~int64 | ~float64](value, least, most, slack T) position {
	return position{atLeast: value <= least+slack, atMost: value >= most-slack}
}

// charges returns the charges for each unit under which a volume would stay where it is,
// if its last unit earns margin. It would grow under a lower charge, and shrink under a
// higher one, unless it has reached that bound.
func (p position) charges(margin interval) interval {
	if p.atMost {
		margin.low = math.Inf(-1)
	}
	if p.atLeast {
		margin.high = math.Inf(1)
	}
	return margin
}

// shadowPrices returns the multipliers that a constraint may have: above 0 only at its
// upper bound, and below 0 only at its lower one.
func (p position) shadowPrices() interval {
	var allowed interval
	if p.atMost {
		allowed.high = math.Inf(1)
	}
	if p.atLeast {
		allowed.low = math.Inf(-1)
	}
	return allowed
}

// A chainLink is one period's condition on a sequence of multipliers m:
//
//	m[t] − m[t+1] lies in step, and m[t] in value.
type chainLink struct{ step, value interval }

// brokenAt returns the latest period from which on no sequence meets the conditions, where
// the multiplier after the day is 0. It returns 0 if one meets them all.
//
// The values that m[t] can take, given all later conditions, are an interval. So one pass
// backward decides.
func brokenAt(chain []chainLink) (period int) {
	var possible interval
	for t := len(chain) - 1; t >= 0; t-- {
		possible = possible.plus(chain[t].step).meet(chain[t].value)
		if chain[t].step.empty() || possible.empty() {
			return t + 1
		}
	}
	return 0
}
