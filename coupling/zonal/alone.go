package zonal

import (
	"context"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/coupling/internal/splitting"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

// Alone clears a zone with no links: at its balance price, where its net export curve
// crosses zero (Blinov and Parus, 2015). It needs only the curve, and gives what [Clear]
// gives for a book of that zone's orders. A zone that is among the fixed prices trades at its own.
//
// If firm volume keeps the curve from zero, the error is [netexport.ErrFirmVolume].
func Alone(
	ctx context.Context, curve *schemas.Curve, fixedPrices map[string]schemas.Price, rule schemas.PriceRule,
) (schemas.ZoneOutcome, error) {
	market := netexport.Market{Curves: []schemas.Curve{*curve}}
	price, fixed := fixedPrices[curve.Zone]
	if fixed {
		market.FixedPrices = map[string]schemas.Price{curve.Zone: price}
	}
	equilibrium, err := graph.Couple(ctx, market, splitting.Couple)
	if err != nil {
		return schemas.ZoneOutcome{}, err
	}
	position := equilibrium.Positions[0]
	zone := schemas.ZoneOutcome{Zone: curve.Zone, Low: position.Low, High: position.High, Price: rule.Pick(position.Low, position.High)}
	if fixed {
		zone.Sold, zone.Bought = merit.Volumes(curve, merit.At(price, merit.Fixed))
		zone.External = zone.Bought - zone.Sold
	} else {
		zone.Sold = merit.Sold(curve, 0)
		zone.Bought = zone.Sold
	}
	outcome := schemas.Outcome{Zones: []schemas.ZoneOutcome{zone}}
	graph.SetStatus(&outcome, market.Curves, nil)
	return outcome.Zones[0], nil
}
