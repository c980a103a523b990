// Package interval numbers the prices of a net export curve as Blinov and Parus (2015) do,
// by where they stand against the zone's offers and bids. netexport.Interval has the table.
package interval

import "github.com/gridclear/gridclear/schemas"

// Where a price stands against one side's prices.
const (
	below = iota
	among
	above
)

// numbers is indexed by the place against the offers, and then against the bids.
var numbers = [3][3]int8{{1, 7, 0}, {2, 6, 8}, {3, 4, 5}}

// Sides holds the range of a zone's offers, and that of its bids.
type Sides struct{ offers, bids priceRange }

// Of returns a curve's sides. Price-independent volume counts as offered at the floor, or bid at the cap.
func Of(zone *schemas.Curve) *Sides {
	s := &Sides{}
	points := zone.Points
	if len(points) == 0 {
		return s
	}
	limits := zone.Limits()
	if points[0].Supply > 0 {
		s.offers.include(limits.Floor, limits.Floor)
	}
	if points[len(points)-1].Demand > 0 {
		s.bids.include(limits.Cap, limits.Cap)
	}
	for i := range points {
		p := &points[i]
		if p.SupplyStep > 0 {
			s.offers.include(p.Price, p.Price)
		}
		if p.DemandStep > 0 {
			s.bids.include(p.Price, p.Price)
		}
		if i == 0 {
			continue
		}
		previous := &points[i-1]
		if p.Supply-p.SupplyStep > previous.Supply {
			s.offers.include(previous.Price, p.Price)
		}
		if p.Demand < previous.Demand-previous.DemandStep {
			s.bids.include(previous.Price, p.Price)
		}
	}
	return s
}

// At returns the interval of a price.
func (s *Sides) At(price schemas.Price) int8 {
	return s.number(s.offers.place(price), s.bids.place(price))
}

// After returns the interval of the prices just above one, by less than a tick. The sides
// end at points of the curve, so from a point it holds all the way to the next.
func (s *Sides) After(price schemas.Price) int8 {
	return s.number(s.offers.placeAfter(price), s.bids.placeAfter(price))
}

func (s *Sides) number(againstOffers, againstBids int) int8 {
	if !s.offers.any || !s.bids.any {
		return 0
	}
	return numbers[againstOffers][againstBids]
}

type priceRange struct {
	low, high schemas.Price
	any       bool
}

func (r *priceRange) include(low, high schemas.Price) {
	if r.any {
		low = min(low, r.low)
		high = max(high, r.high)
	}
	*r = priceRange{low, high, true}
}

func (r *priceRange) place(price schemas.Price) int {
	switch {
	case price < r.low:
		return below
	case price > r.high:
		return above
	}
	return among
}

func (r *priceRange) placeAfter(price schemas.Price) int {
	if price == r.high {
		return above
	}
	return r.place(price)
}
