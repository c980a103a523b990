package simplex

import (
	"math"
	"slices"
)

// A Cost is a convex piecewise-linear function on a finite range. Its piece k runs from
// Breaks[k] to Breaks[k+1], at Slopes[k] a unit.
type Cost struct {
	// Neither Breaks nor Slopes may fall. There is at least one slope, and one break more.
	Breaks, Slopes []float64
	// Start is the cost at the first break.
	Start float64
	// Rest is the index of the break towards which the variable leans among equal optima.
	Rest int
}

// Linear returns the cost slope·x between low and high.
func Linear(low, high, slope float64) Cost {
	return Cost{Breaks: []float64{low, high}, Slopes: []float64{slope}, Start: slope * low}
}

// RestingAt returns the same function, leaning towards the point of its range that is
// nearest to x. A flow that rests at 0 does not circulate where that costs nothing.
func (c Cost) RestingAt(x float64) Cost {
	at, found := slices.BinarySearch(c.Breaks, x)
	c.Rest = min(at, len(c.Slopes))
	if !found && 0 < at && at < len(c.Breaks) {
		c.Breaks = slices.Concat(c.Breaks[:at], []float64{x}, c.Breaks[at:])
		c.Slopes = slices.Concat(c.Slopes[:at], c.Slopes[at-1:])
	}
	return c
}

// fault says what is wrong with the cost, or nothing.
func (c Cost) fault() string {
	if len(c.Slopes) == 0 || len(c.Breaks) != len(c.Slopes)+1 {
		return "needs at least one slope, and one break more than slopes"
	}
	for _, list := range [][]float64{c.Breaks, c.Slopes} {
		// A NaN sorts first, so in a sorted list only the ends can fail to be finite.
		if !slices.IsSorted(list) || !finite(list[0]) || !finite(list[len(list)-1]) {
			return "has breaks or slopes that fall, or are not finite"
		}
	}
	if c.Rest < 0 || c.Rest >= len(c.Breaks) {
		return "rests at a break that it does not have"
	}
	return ""
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// none stands for no row, position or variable.
const none = -1

// A variable is a column of A, with its cost and its state.
type variable struct {
	value float64
	// low and high are the ends of its range, within those of its cost.
	low, high float64
	// at is the piece on which a basic variable is priced, or the break at which any other lies.
	at    int
	basic bool
	// norm is the column's largest magnitude.
	norm float64
	// perturbation is added to the slopes above the break rest, and taken off those below.
	perturbation float64
	rest         int
	// costs holds the cost at each of the breaks.
	breaks, slopes, costs []float64

	// weight is a basic variable's steepest-edge weight.
	weight float64
	// column holds its entries, by the indices of Program.rows.
	column []Entry
	// row is the index of the row whose activity it is, or none.
	row int
}

// setCost puts the variable on the piece whose slope is nearest to its price, so that a
// basis of similar costs stays nearly optimal. Of equal slopes, that which reaches its value wins.
func (v *variable) setCost(cost Cost, price float64) {
	v.breaks = cost.Breaks
	v.slopes = cost.Slopes
	v.rest = cost.Rest
	v.low = cost.Breaks[0]
	v.high = cost.Breaks[len(cost.Slopes)]
	v.costs = make([]float64, len(cost.Breaks))
	v.costs[0] = cost.Start
	v.at = 0
	for k, slope := range cost.Slopes {
		v.costs[k+1] = v.costs[k] + slope*(cost.Breaks[k+1]-cost.Breaks[k])
		nearer := math.Abs(slope-price) < math.Abs(cost.Slopes[v.at]-price)
		if nearer || v.basic && slope == cost.Slopes[v.at] && cost.Breaks[k] < v.value {
			v.at = k
		}
	}
}

// point returns a break, moved into the range. Pieces outside the range are thus empty.
func (v *variable) point(k int) float64 { return clamp(v.breaks[k], v.low, v.high) }

func clamp(x, low, high float64) float64 {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}

// slope returns a piece's perturbed slope.
func (v *variable) slope(piece int) float64 {
	if piece < v.rest {
		return v.slopes[piece] - v.perturbation
	}
	return v.slopes[piece] + v.perturbation
}

// pieceAt returns the first piece that reaches x, or else the last.
func (v *variable) pieceAt(x float64) int {
	piece, _ := slices.BinarySearch(v.breaks[1:len(v.slopes)], x)
	return piece
}

// bestBreak returns the break nearest to the current one at which the true cost less
// price·x is least, given some slack in the price.
func (v *variable) bestBreak(price, slack float64) int {
	at := v.at
	for at < len(v.slopes) && v.slopes[at] < price-slack {
		at++
	}
	for at > 0 && v.slopes[at-1] > price+slack {
		at--
	}
	return at
}

// settle moves a variable that is not basic to the nearest break at which its price lies
// between the perturbed slopes, given some slack.
func (v *variable) settle(price, slack float64) {
	for v.at < len(v.slopes) && v.slope(v.at) < price-slack {
		v.at++
	}
	for v.at > 0 && v.slope(v.at-1) > price+slack {
		v.at--
	}
	v.value = v.point(v.at)
}

// leastNetCost returns the least of the true cost less price·x, for x from low to high.
func (v *variable) leastNetCost(price, low, high float64) float64 {
	at := v.bestBreak(price, 0)
	x := clamp(v.breaks[at], low, high)
	if x == v.breaks[at] {
		return v.costs[at] - price*x
	}
	piece := v.pieceAt(x)
	return v.costs[piece] + v.slopes[piece]*(x-v.breaks[piece]) - price*x
}
