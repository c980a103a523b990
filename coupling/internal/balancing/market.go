package balancing

import (
	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// Firm volume is given up, and the market fails, only at this many times the
	// widest price limit. No tariff or loss that a market could bear comes near it.
	firmPenalty = 1000
	// A slope that adds less than this many price ticks at full capacity counts as
	// none. Balancing could not see all of it, and the arc's ties would go unshared.
	leastRise = 1e-5
)

// networkOf turns each arc, and each piece of each curve, into a carrier.
func networkOf(m graph.Market) *network {
	carriers := make([]carrier, len(m.Arcs), len(m.Arcs)+4*len(m.Curves))
	for i, arc := range m.Arcs {
		carriers[i] = carrier{
			from: int32(arc.From), to: int32(arc.To), gain: 1 - arc.Loss,
			cost: float64(arc.Tariff), slope: arc.Slope, most: float64(arc.Capacity),
		}
		if arc.Slope*float64(arc.Capacity) < leastRise {
			carriers[i].slope = 0
		}
	}
	var widest schemas.Price
	for i := range m.Curves {
		limits := m.Curves[i].Limits()
		widest = max(widest, limits.Cap, -limits.Floor, 1)
	}
	for i := range m.Curves {
		add := func(piece merit.Piece) { carriers = append(carriers, carrierOf(piece, i, len(m.Curves))) }
		// Extend each curve to a net export of zero, so that there is always an equilibrium.
		least, most := m.Curves[i].Span()
		if least > 0 {
			add(merit.Piece{Level: merit.At(-firmPenalty*widest, merit.AnySupply), To: least})
		}
		if most < 0 {
			add(merit.Piece{Level: merit.At(firmPenalty*widest, merit.AnyDemand), From: most})
		}
		for piece := range m.Curves[i].Pieces() {
			add(piece)
		}
	}
	return newNetwork(len(m.Curves), carriers)
}

// carrierOf measures a piece's volume from its point nearest to a net export of
// zero. A curve's volumes then add up to its net export, and are no larger than it.
func carrierOf(piece merit.Piece, node, ground int) carrier {
	origin := max(piece.From, min(0, piece.To))
	c := carrier{
		from: int32(ground), to: int32(node), gain: 1, phase: piece.Level.Phase(),
		slope: float64(piece.Width) / float64(piece.To-piece.From),
		least: float64(piece.From - origin), most: float64(piece.To - origin),
	}
	c.cost = float64(piece.Level.Price()) - c.slope*c.least
	return c
}
