package merit

import (
	"iter"

	"github.com/gridclear/gridclear/schemas"
)

// A Piece is a stretch over which a curve rises: a step, or a line.
type Piece struct {
	// Level is where the piece begins. A step lies within that level.
	Level Level
	// Width is how far the price rises along a line. It is 0 for a step.
	Width schemas.Price
	// From and To are the net export at the piece's two ends.
	From, To schemas.Power
}

// Span returns the least and the most that the curve exports.
func (c *Curve) Span() (least, most schemas.Power) {
	if c.zone == nil {
		return c.shift, c.shift + c.height
	}
	return c.At(At(c.limits.Floor, AnySupply)), c.At(At(c.limits.Cap, Slope))
}

// Pieces returns the curve's pieces in merit order. Each begins at the net export
// at which the last one ends.
func (c *Curve) Pieces() iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		net, _ := c.Span()
		rise := func(level Level, width schemas.Price, height schemas.Power) bool {
			net += height
			return height == 0 || yield(Piece{level, width, net - height, net})
		}
		if c.zone == nil {
			rise(c.level, 0, c.height)
			return
		}
		points := c.zone.Points
		more := rise(At(c.limits.Floor, AnySupply), 0, c.zone.AnySupply)
		for i := 0; more && i < len(points); i++ {
			p := &points[i]
			more = rise(At(p.Price, Supply), 0, p.SupplyStep) && rise(At(p.Price, Demand), 0, p.DemandStep)
			if more && i+1 < len(points) {
				more = rise(At(p.Price, Slope), points[i+1].Price-p.Price, before(&points[i+1])-after(p))
			}
		}
		if more {
			rise(At(c.limits.Cap, AnyDemand), 0, c.zone.AnyDemand)
		}
	}
}
