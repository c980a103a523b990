package merit

import (
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// A Level is a place in the merit order: a price, and a [Phase] within it.
//
// As the level rises, supply is taken and demand is dropped, so a step becomes a
// slope within its price. All that lies at one level shares pro rata.
type Level int64

// A Phase orders what happens at one price. Supply rises before demand falls,
// which gives the greatest volume among results of equal welfare.
type Phase int64

// The phases, in order.
const (
	AnySupply Phase = iota // price-independent offers are taken; at the floor only
	Reservoir              // hydro volume is taken
	Supply                 // offers at this price are taken
	Fixed                  // a fixed-price zone turns from taking to giving
	Demand                 // bids at this price are dropped
	AnyDemand              // price-independent bids are dropped; at the cap only
	Slope                  // linear orders move on to the next price

	phaseBits = 3
)

// At returns the level of a phase at a price.
func At(price schemas.Price, phase Phase) Level { return Level(price)<<phaseBits | Level(phase) }

// Price returns the level's price.
func (l Level) Price() schemas.Price { return schemas.Price(l >> phaseBits) }

// Phase returns the level's phase.
func (l Level) Phase() Phase { return Phase(l & (1<<phaseBits - 1)) }

// Volumes returns the supply taken and the demand not yet dropped as the level
// begins. The level ends where level+1 begins.
func Volumes(curve *schemas.Curve, level Level) (supply, demand schemas.Power) {
	price := level.Price()
	phase := level.Phase()
	if phase > Slope {
		price++
		phase = AnySupply
	}
	points := curve.Points
	last := len(points) - 1
	switch {
	case price < points[0].Price:
		price = points[0].Price
		phase = AnySupply
	case price > points[last].Price:
		price, phase = points[last].Price, Slope
	}

	i := curve.Locate(price)
	p := &points[i]
	supply, demand = p.Supply, p.Demand
	if price > p.Price {
		demand -= p.DemandStep
		if curve.Sloped {
			next := &points[i+1]
			along := price - p.Price
			width := next.Price - p.Price
			supply += share.Part(next.Supply-next.SupplyStep-supply, along, width)
			demand -= share.Part(demand-next.Demand, along, width)
		}
		return supply, demand
	}
	if phase <= Supply {
		supply -= p.SupplyStep
	}
	if phase == AnySupply && i == 0 {
		supply -= curve.AnySupply
	}
	if phase > Demand {
		demand -= p.DemandStep
	}
	if phase > AnyDemand && i == last {
		demand -= curve.AnyDemand
	}
	return supply, demand
}
