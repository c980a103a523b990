package netexport

import (
	"github.com/gridclear/gridclear/internal/market/interval"
	"github.com/gridclear/gridclear/schemas"
)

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

// Intervals returns the function that gives a price's interval in the zone.
// Price-independent volume counts as offered at the floor, or bid at the cap.
func Intervals(zone *schemas.Curve) func(schemas.Price) Interval {
	sides := interval.Of(zone)
	return func(price schemas.Price) Interval { return Interval(sides.At(price)) }
}

// IntervalsAfter is like [Intervals] for the prices just above one. From a point of the
// curve, that is the interval of the whole stretch up to the next point.
func IntervalsAfter(zone *schemas.Curve) func(schemas.Price) Interval {
	sides := interval.Of(zone)
	return func(price schemas.Price) Interval { return Interval(sides.After(price)) }
}
