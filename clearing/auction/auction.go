// Package auction holds the two ends of a sealed two-sided auction. [Curves] sums a
// period's orders into a supply and a demand curve for each zone, which is all that
// coupling sees. [Fill] takes the zones' net positions back to their orders.
//
// Package coupling does both, and couples the zones in between.
//
// Prices and volumes are in ticks, and no result depends on the order in which the
// book lists its orders.
package auction

import (
	"fmt"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// Curves returns a curve for every zone that the book names, in order of name. It
// refuses a step whose quantity is negative, or whose price lies beyond the limits.
func Curves(book *schemas.Book) ([]schemas.Curve, error) {
	a, err := merit.Open(book)
	if err != nil {
		return nil, err
	}
	return a.Curves, nil
}

// Fill fills each zone's orders in merit order, with the greatest volume at which
// they export the zone's entry in net. A zone that has none clears on its own, and one
// with a fixed price trades at that. Fill returns the accepted volume of each step of
// each of the book's orders.
//
// Steps at the price share pro rata. Leftover ticks go by largest remainder, then by
// participant and id.
func Fill(book *schemas.Book, net map[string]schemas.Power) ([]schemas.Power, error) {
	a, err := merit.Open(book)
	if err != nil {
		return nil, err
	}
	levels := make([]merit.Level, len(a.Curves))
	nets := make([]schemas.Power, len(a.Curves))
	for i := range a.Curves {
		zone := a.Curves[i].Zone
		own := merit.NetExport(&a.Curves[i])
		if price, fixed := book.FixedPrices[zone]; fixed {
			levels[i] = merit.At(price, merit.Fixed)
			nets[i] = own.At(levels[i])
			continue
		}
		level, _, ok := merit.Cross([]merit.Curve{own}, net[zone])
		if !ok {
			least, most := own.Span()
			return nil, fmt.Errorf("zone %s can export from %d to %d, and not %d", zone, least, most, net[zone])
		}
		levels[i] = level
		nets[i] = net[zone]
	}
	return a.FillEach(levels, nets).Accepted, nil
}
