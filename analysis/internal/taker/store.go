package taker

import (
	"errors"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// levelNoise is the share of a store's size within which two levels are one. It is a tenth
// of a tick for the largest store, and above the rounding in a sum of a day's volumes.
const levelNoise = 1e-13

// store returns the greatest Σ (price − cost)·sold − price·bought of a store, where
//
//	level = level before + efficiency × bought − sold.
//
// A store never buys and sells in one period. A linear program would do so at negative prices,
// so this is a dynamic program over the levels that an optimum can have: see [levelsOf].
func (m Market) store(order *schemas.Order) (float64, error) {
	terms := order.Terms
	size := float64(order.Steps[0].Quantity)
	efficiency := float64(terms.Efficiency) / float64(schemas.Whole)
	rise := min(size, efficiency*float64(terms.ChargePower))
	fall := min(size, float64(terms.MaxPower))
	noise := levelNoise * size
	start := float64(terms.StartLevel)
	end := float64(terms.EndLevel)
	levels := levelsOf([]float64{0, size, start, end}, size, rise, fall, len(m.Books))

	// best holds the most that the periods so far can earn, by the level at which they end.
	best := make([]float64, len(levels))
	for i, level := range levels {
		if math.Abs(level-start) > noise {
			best[i] = math.Inf(-1)
		}
	}
	w := window{levels: levels}
	next := make([]float64, len(levels))
	for period := 1; period <= len(m.Books); period++ {
		price, ok := m.Price(order.Zone, period)
		if !ok {
			continue
		}
		copy(next, best)
		w.move(next, best, -rise-noise, 0, float64(price)/efficiency)
		w.move(next, best, 0, fall+noise, float64(price-order.Steps[0].Price))
		best, next = next, best
	}
	first, _ := slices.BinarySearch(levels, end-noise)
	profit := slices.Max(best[first:])
	if math.IsInf(profit, -1) {
		return 0, errors.New("the store cannot reach end_mwh in the periods that have a price")
	}
	return profit, nil
}

// levelsOf returns, in order, the levels among which some optimum stays.
//
// With each period's side chosen the problem is linear, and has an optimum at a vertex. There,
// between two times at which the level is at one of its bounds, at most one period is neither
// idle nor at full power. So each level is a whole number of full rises and falls from a bound.
func levelsOf(bounds []float64, size, rise, fall float64, periods int) (levels []float64) {
	noise := levelNoise * size
	slices.Sort(bounds)
	for _, bound := range slices.Compact(bounds) {
		for rises := range periods + 1 {
			for falls := range periods + 1 - rises {
				change := float64(float64(rises)*rise) - float64(float64(falls)*fall)
				for _, level := range [2]float64{bound + change, bound - change} {
					if -noise <= level && level <= size+noise {
						levels = append(levels, level)
					}
				}
			}
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// A window finds maxima over a range of levels that slides upward.
type window struct {
	levels []float64
	// queue holds the places in the range that no later one beats, best first.
	queue []int
}

// move raises each after[i] to the greatest before[j] + worth·(level[j] − level[i]), among the
// j for which that difference of levels is from low to high.
func (w *window) move(after, before []float64, low, high, worth float64) {
	value := func(j int) float64 { return before[j] + float64(worth*w.levels[j]) }
	queue := w.queue[:0]
	head := 0
	entering := 0
	for i, level := range w.levels {
		for ; entering < len(w.levels) && w.levels[entering] <= level+high; entering++ {
			for len(queue) > head && value(queue[len(queue)-1]) <= value(entering) {
				queue = queue[:len(queue)-1]
			}
			queue = append(queue, entering)
		}
		for w.levels[queue[head]] < level+low { // which ends, since the range holds i itself
			head++
		}
		j := queue[head]
		after[i] = max(after[i], before[j]+float64(worth*(w.levels[j]-level)))
	}
	w.queue = queue
}
