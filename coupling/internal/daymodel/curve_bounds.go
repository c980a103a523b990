package daymodel

import (
	"math"
	"sort"
)

// Sloped reports whether the curve has lines.
func (c Curve) Sloped() bool { return c.sloped() }

// Span returns the least and the greatest volume of the curve.
func (c *Curve) Span() (least, most float64) { return c.Start, c.end() }

// PriceAt returns the price at which the curve passes a volume. It is infinite beyond its ends.
func (c *Curve) PriceAt(volume float64) float64 {
	if volume < c.Start {
		return math.Inf(-1)
	}
	if volume >= c.end() {
		return math.Inf(1)
	}
	p := c.piece(sort.Search(c.len(), func(k int) bool { return c.breaks[k+1] > volume }))
	return p.from + (p.to-p.from)*(volume-p.start)/(p.end-p.start)
}
