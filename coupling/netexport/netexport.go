// Package netexport works with net export curves (Blinov and Parus, 2015).
//
// A zone's net export at a price is its supply less its demand. The curve never
// falls, and crosses zero at the price that the zone would have alone. Curves come
// from auction.Curves, or from a period's published results.
//
// Those curves are all that coupling needs of the orders: packages zonal and dispersed
// each find the [Equilibrium] of a [Market]. Prices and volumes are in ticks.
package netexport

import (
	"errors"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// ErrFirmVolume means that a market cannot absorb or supply its firm volume, so that
// its curves never cross.
var ErrFirmVolume = errors.New("the firm volume cannot be balanced")

// At returns what a zone offers at or below a price, less what it bids at or above it.
// A price beyond the limits counts as the limit.
func At(zone *schemas.Curve, price schemas.Price) schemas.Power {
	limits := zone.Limits()
	supply, demand := merit.Volumes(zone, merit.At(max(limits.Floor, min(limits.Cap, price)), merit.Fixed))
	return supply - demand
}

// A Market is a period as coupling sees it: curves and links, and no orders.
type Market struct {
	// Curves has a curve for each zone, all with the same limits.
	Curves []schemas.Curve
	Links  []schemas.Link
	// FixedPrices names zones that take or give any volume at their price.
	FixedPrices map[string]schemas.Price
}

// An Equilibrium is a [Market]'s result of greatest welfare.
type Equilibrium struct {
	// Positions has an entry for each of the market's curves.
	Positions []Position
	// Flows has an entry for each of its links. None runs in a loop or both ways.
	Flows  []schemas.Flow
	Method schemas.Method
}

// A Position is one zone's part of an [Equilibrium].
type Position struct {
	Zone string
	// NetExport is exactly what the zone sends less what it receives.
	NetExport schemas.Power
	// Low and High are the zone's lowest and highest price in any equilibrium.
	// [schemas.PriceRule.Pick] gives the one to publish.
	Low, High schemas.Price
}
