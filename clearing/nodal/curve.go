package nodal

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// farthest stands for an infinite bound, in MW. It is beyond any grid, and small
// enough that sums with it keep six decimals.
const farthest = 1e9

func finite(bound float64) float64 { return max(-farthest, min(farthest, bound)) }

// A curve is the merit order of one bus's offers: their total output costs prices[k]
// between points[k] and points[k+1].
type curve struct {
	points, prices []float64
	// offers holds the indices of the offers at each price.
	offers [][]int
}

// newCurve takes indices of offers, and sorts them. It ignores their slopes.
func newCurve(all []schemas.Offer, indices []int) curve {
	if len(indices) == 0 {
		return curve{points: []float64{0, 0}, prices: []float64{0}}
	}
	slices.SortFunc(indices, func(i, j int) int { return cmp.Or(cmp.Compare(all[i].Price, all[j].Price), i-j) })
	var c curve
	for len(indices) > 0 {
		price := all[indices[0]].Price
		count := 1
		for count < len(indices) && all[indices[count]].Price == price {
			count++
		}
		c.prices = append(c.prices, price)
		c.offers = append(c.offers, indices[:count])
		indices = indices[count:]
	}
	// At a point, the offers before it are at their Max and the others at their Min.
	c.points = make([]float64, len(c.prices)+1)
	for k := len(c.prices) - 1; k >= 0; k-- {
		c.points[k] = c.points[k+1]
		for _, i := range c.offers[k] {
			c.points[k] += finite(all[i].Min)
		}
	}
	before := 0.0
	for k, level := range c.offers {
		for _, i := range level {
			before += finite(all[i].Max)
		}
		c.points[k+1] = max(c.points[k], c.points[k+1]+before)
	}
	return c
}

// share divides a total among the curve's offers. Those at one price share pro rata.
func (c *curve) share(total float64, all []schemas.Offer, outputs []float64) {
	for k, level := range c.offers {
		for _, i := range level {
			low := finite(all[i].Min)
			high := finite(all[i].Max)
			switch {
			case total <= c.points[k]:
				outputs[i] = low
			case total >= c.points[k+1]:
				outputs[i] = high
			default:
				outputs[i] = low + (total-c.points[k])*((high-low)/(c.points[k+1]-c.points[k]))
			}
		}
	}
}
