package netexport

import "github.com/gridclear/gridclear/schemas"

// An Interval says where a price stands against a zone's offers and bids:
//
//	                   below the bids   among the bids   above the bids
//	below the offers         1                7                0
//	among the offers         2                6                8
//	above the offers         3                4                5
//
// Blinov and Parus number 1 to 8. Interval 0 is the gap of a zone that cannot
// trade alone, and every price of a zone that lacks a side.
type Interval int8

var intervals = [3][3]Interval{{1, 7, 0}, {2, 6, 8}, {3, 4, 5}}

// Intervals returns the function that gives a price's interval in the zone.
// Price-independent volume counts as offered at the floor, or bid at the cap.
func Intervals(zone *schemas.Curve) func(schemas.Price) Interval {
	var offers, bids priceRange
	points := zone.Points
	limits := zone.Limits()
	if points[0].Supply > 0 {
		offers.include(limits.Floor, limits.Floor)
	}
	if points[len(points)-1].Demand > 0 {
		bids.include(limits.Cap, limits.Cap)
	}
	for i, p := range points {
		if p.SupplyStep > 0 {
			offers.include(p.Price, p.Price)
		}
		if p.DemandStep > 0 {
			bids.include(p.Price, p.Price)
		}
		if i == 0 {
			continue
		}
		previous := &points[i-1]
		if p.Supply-p.SupplyStep > previous.Supply {
			offers.include(previous.Price, p.Price)
		}
		if p.Demand < previous.Demand-previous.DemandStep {
			bids.include(previous.Price, p.Price)
		}
	}
	return func(price schemas.Price) Interval {
		if !offers.any || !bids.any {
			return 0
		}
		return intervals[offers.place(price)][bids.place(price)]
	}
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

// place returns 0 below the range, 1 within it and 2 above it.
func (r *priceRange) place(price schemas.Price) int {
	switch {
	case price < r.low:
		return 0
	case price > r.high:
		return 2
	}
	return 1
}
