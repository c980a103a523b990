package daymodel

import (
	"math"
	"slices"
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
	// Piece k runs from breaks[k] to breaks[k+1], at the mean price slopes[k]. The simplex
	// method shares these two lists, so a curve that has given its cost no longer grows.
	breaks, slopes []float64
	// widths holds how far the price rises along each piece. It is nil if all are steps.
	widths []float64
	phases []uint8
	// periods is the number of periods in which the volume is traded, if that is not 1.
	periods int
	// bought is set if the volume is bought, and so runs against the net export.
	bought bool
}

// A piece is a step or a chord: the volume from start to end, between the prices from and to.
type piece struct {
	start, end float64
	from, to   float64
	// phase orders the steps that tie.
	phase merit.Phase
}

func (p piece) isChord() bool { return p.from < p.to }

// curveOf returns a zone's net export curve.
func curveOf(zone *schemas.Curve) Curve {
	netExport := merit.NetExport(zone)
	least, _ := netExport.Span()
	c := Curve{Start: float64(least)}
	c.reserve(len(zone.Points) + len(zone.Points)/8) // few prices have both offers and bids
	for p := range netExport.Pieces() {
		price := float64(p.Level.Price())
		c.add(piece{end: float64(p.To), from: price, to: price + float64(p.Width), phase: p.Level.Phase()})
	}
	return c
}

// reserve empties the curve, and makes room for some pieces.
func (c *Curve) reserve(pieces int) {
	c.breaks = append(make([]float64, 0, pieces+1), c.Start)
	c.slopes = make([]float64, 0, pieces)
	c.widths = nil
	c.phases = make([]uint8, 0, pieces)
}

// add adds a piece, which starts where the curve ends.
func (c *Curve) add(p piece) {
	if c.breaks == nil {
		c.reserve(1)
	}
	if p.isChord() && c.widths == nil {
		c.widths = make([]float64, c.len(), cap(c.slopes))
	}
	slope := (p.from + p.to) / 2
	if c.widths != nil {
		c.widths = append(c.widths, p.to-p.from)
		if c.len() > 0 { // rounding must not make the slopes fall
			slope = max(slope, c.slopes[c.len()-1])
		}
	}
	c.breaks = append(c.breaks, p.end)
	c.slopes = append(c.slopes, slope)
	c.phases = append(c.phases, uint8(p.phase))
}

// Append adds volume that comes evenly between two prices, or all at one. They must not
// be below those that the curve has.
func (c *Curve) Append(from, to, volume float64) { c.extend(from, to, volume, merit.Supply) }

// extend is like Append for a phase. Steps of one price and phase become one.
func (c *Curve) extend(from, to, volume float64, phase merit.Phase) {
	last := c.len() - 1
	if last >= 0 && c.piece(last).from == to && c.piece(last).phase == phase {
		c.breaks[last+1] += volume
	} else if volume > 0 {
		c.add(piece{end: c.end() + volume, from: from, to: to, phase: phase})
	}
}

func (c *Curve) len() int { return len(c.slopes) }

func (c *Curve) sloped() bool { return c.widths != nil }

func (c *Curve) piece(k int) piece {
	p := piece{c.breaks[k], c.breaks[k+1], c.slopes[k], c.slopes[k], merit.Phase(c.phases[k])}
	if c.sloped() {
		p.from -= c.widths[k] / 2
		p.to += c.widths[k] / 2
	}
	return p
}

// end returns the volume above every price.
func (c *Curve) end() float64 {
	if c.len() == 0 {
		return c.Start
	}
	return c.breaks[c.len()]
}

// cost returns the area under the steps and chords.
func (c *Curve) cost() simplex.Cost {
	if c.len() == 0 {
		return simplex.Cost{Breaks: []float64{c.Start, c.Start}, Slopes: []float64{0}, Start: c.Cost}
	}
	return simplex.Cost{Breaks: c.breaks, Slopes: c.slopes, Start: c.Cost}
}

// cut returns the curve with its chords divided. Given the price at which one begins, next
// returns a higher price at which it must end at the latest.
func (c *Curve) cut(next func(price float64) float64) Curve {
	finer := *c
	finer.reserve(2*c.len() + 2)
	for k := range c.len() {
		p := c.piece(k)
		rest := p
		for to := next(p.from); to < p.to; to = next(to) {
			end := min(p.end, p.start+(p.end-p.start)*(to-p.from)/(p.to-p.from))
			finer.add(piece{end: end, from: rest.from, to: to, phase: p.phase})
			rest.from = to
		}
		finer.add(rest)
	}
	return finer
}

// chordAt returns the chord within whose prices a price lies, if there is one.
func (c *Curve) chordAt(price float64) (piece, bool) {
	k := sort.Search(c.len(), func(k int) bool { return c.piece(k).to > price })
	if k == c.len() || c.piece(k).from >= price {
		return piece{}, false
	}
	return c.piece(k), true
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

// after returns the index of the first piece that ends beyond a volume.
func (c *Curve) after(volume float64) int {
	return sort.Search(c.len(), func(k int) bool { return c.breaks[k+1] > volume })
}

// prices returns the lowest and the highest price at which the curve has a volume.
func (c *Curve) prices(volume float64) (low, high float64) {
	low = math.Inf(-1)
	high = math.Inf(1)
	k := c.after(volume)
	if k < c.len() && c.breaks[k] < volume {
		p := c.piece(k)
		price := p.from + (p.to-p.from)*(volume-p.start)/(p.end-p.start)
		return price, price
	}
	if k > 0 {
		low = c.piece(k - 1).to
	}
	if k < c.len() {
		high = c.piece(k).from
	}
	return low, high
}

// stepsAt returns the steps whose price is within some slack of a price.
func (c *Curve) stepsAt(price, slack float64) (steps []piece) {
	k, _ := slices.BinarySearch(c.slopes, price-slack)
	for ; k < c.len() && c.slopes[k] <= price+slack; k++ {
		if p := c.piece(k); !p.isChord() {
			steps = append(steps, p)
		}
	}
	return steps
}
