package daymodel

import (
	"math"
	"sort"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A Curve is a volume that rises with the price, in steps and along lines. The cost of a
// volume is the area under the curve, and so is quadratic along a line. The simplex method
// takes each line as a row of chords: short steps, each at its mean price.
type Curve struct {
	// Start is the volume below every price, and Cost is the cost of it.
	Start, Cost float64
	pieces      []piece
	// periods is the number of periods in which the volume is traded, if that is not 1.
	periods int
}

// A piece is a step or a chord: the volume from start to end, between the prices from and to.
type piece struct {
	start, end float64
	from, to   float64
	// rank orders the steps that tie: see [rankOf].
	rank float64
}

func (p piece) isChord() bool { return p.from < p.to }

// curveOf returns a zone's net export curve.
func curveOf(zone *schemas.Curve) Curve {
	netExport := merit.NetExport(zone)
	least, _ := netExport.Span()
	c := Curve{Start: float64(least), pieces: make([]piece, 0, len(zone.Points)+2)}
	for p := range netExport.Pieces() {
		price := float64(p.Level.Price())
		c.pieces = append(c.pieces, piece{float64(p.From), float64(p.To), price, price + float64(p.Width), rankOf(p.Level.Phase())})
	}
	return c
}

// Append adds volume that comes evenly between two prices, or all at one. They must not
// be below those that the curve has.
func (c *Curve) Append(from, to, volume float64) { c.appendRanked(from, to, volume, 0) }

func (c *Curve) appendRanked(from, to, volume, rank float64) {
	last := len(c.pieces) - 1
	if last >= 0 && c.pieces[last].from == to && c.pieces[last].rank == rank {
		c.pieces[last].end += volume
	} else if volume > 0 {
		c.pieces = append(c.pieces, piece{c.end(), c.end() + volume, from, to, rank})
	}
}

// end returns the volume above every price.
func (c *Curve) end() float64 {
	if len(c.pieces) == 0 {
		return c.Start
	}
	return c.pieces[len(c.pieces)-1].end
}

// cost returns the area under the steps and chords.
func (c *Curve) cost() simplex.Cost {
	if len(c.pieces) == 0 {
		return simplex.Cost{Breaks: []float64{c.Start, c.Start}, Slopes: []float64{0}, Start: c.Cost}
	}
	cost := simplex.Cost{Breaks: make([]float64, len(c.pieces)+1), Slopes: make([]float64, len(c.pieces)), Start: c.Cost}
	cost.Breaks[0] = c.Start
	for k, p := range c.pieces {
		cost.Breaks[k+1] = p.end
		cost.Slopes[k] = (p.from + p.to) / 2
	}
	return cost
}

// cut returns the curve with its chords divided. Given the price at which one begins, next
// returns a higher price at which it must end at the latest.
func (c Curve) cut(next func(price float64) float64) Curve {
	whole := c.pieces
	count := len(whole)
	for _, p := range whole {
		for to := next(p.from); to < p.to; to = next(to) {
			count++
		}
	}
	c.pieces = make([]piece, 0, count)
	for _, p := range whole {
		rest := p
		for to := next(rest.from); to < p.to; to = next(to) {
			end := min(p.end, p.start+(p.end-p.start)*(to-p.from)/(p.to-p.from))
			c.pieces = append(c.pieces, piece{rest.start, end, rest.from, to, p.rank})
			rest.start = end
			rest.from = to
		}
		c.pieces = append(c.pieces, rest)
	}
	return c
}

// chordAt returns the chord within whose prices a price lies, if there is one.
func (c *Curve) chordAt(price float64) (piece, bool) {
	k := sort.Search(len(c.pieces), func(k int) bool { return c.pieces[k].to > price })
	if k == len(c.pieces) || c.pieces[k].from >= price {
		return piece{}, false
	}
	return c.pieces[k], true
}

// overlooked returns how much more the curve earns at a price than its chords do.
func (c *Curve) overlooked(price float64) float64 {
	chord, found := c.chordAt(price)
	if !found {
		return 0
	}
	within := min(price-chord.from, chord.to-price)
	return (chord.end - chord.start) / (chord.to - chord.from) * within * within / 2
}

// prices returns the lowest and the highest price at which the curve has a volume.
func (c *Curve) prices(volume float64) (low, high float64) {
	low = math.Inf(-1)
	high = math.Inf(1)
	k := sort.Search(len(c.pieces), func(k int) bool { return c.pieces[k].end > volume })
	if k < len(c.pieces) && c.pieces[k].start < volume {
		p := c.pieces[k]
		price := p.from + (p.to-p.from)*(volume-p.start)/(p.end-p.start)
		return price, price
	}
	if k > 0 {
		low = c.pieces[k-1].to
	}
	if k < len(c.pieces) {
		high = c.pieces[k].from
	}
	return low, high
}

// between returns the pieces that have volume between low and high.
func (c *Curve) between(low, high float64) []piece {
	first := sort.Search(len(c.pieces), func(k int) bool { return c.pieces[k].end > low })
	end := sort.Search(len(c.pieces), func(k int) bool { return c.pieces[k].start >= high })
	if low == high {
		return nil
	}
	return c.pieces[first:max(first, end)]
}
