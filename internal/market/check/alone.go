package check

import (
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// Alone verifies that a zone with no links clears as its outcome says. At its price, and
// at both ends of its range, each side trades all that is in the money and nothing that is out of it:
//
//	offered below the price ≤ sold ≤ offered at or below it
//	bid above the price ≤ bought ≤ bid at or above it
//
// On a curve with linear pieces the price is rounded, so the bounds are those a tick to
// either side of it, and may be passed by a volume tick.
func Alone(curve *schemas.Curve, z schemas.ZoneOutcome) error {
	if z.NetExport() != 0 {
		return fmt.Errorf("zone %s exports %d with no links", z.Zone, z.NetExport())
	}
	limits := curve.Limits()
	if z.Low < limits.Floor || z.Price < z.Low || z.High < z.Price || limits.Cap < z.High {
		return fmt.Errorf("zone %s has the price %d and the range %d to %d, out of order or beyond the limits", z.Zone, z.Price, z.Low, z.High)
	}
	var priceSlack schemas.Price
	var volumeSlack float64
	if curve.Sloped {
		priceSlack = 1
		volumeSlack = 1
	}
	between := func(least float64, traded schemas.Power, most float64) bool {
		return least-volumeSlack <= float64(traded) && float64(traded) <= most+volumeSlack
	}
	for _, price := range []schemas.Price{z.Low, z.Price, z.High} {
		lower := volumesAround(curve, max(limits.Floor, price-priceSlack))
		upper := volumesAround(curve, min(limits.Cap, price+priceSlack))
		if !between(lower.offeredBelow, z.Sold, upper.offered) || !between(upper.bidAbove, z.Bought, lower.bid) {
			return fmt.Errorf("zone %s would not sell %d and buy %d at the price %d", z.Zone, z.Sold, z.Bought, price)
		}
	}
	return nil
}

// curveVolumes are a curve's volumes with a price's own steps, and without them.
type curveVolumes struct{ offeredBelow, offered, bidAbove, bid float64 }

// volumesAround reads a curve at a price within its limits. Price-independent volume is a step at its limit.
func volumesAround(curve *schemas.Curve, price schemas.Price) curveVolumes {
	i := curve.Locate(price)
	p := curve.Points[i]
	v := curveVolumes{
		offeredBelow: float64(p.Supply - p.SupplyStep), offered: float64(p.Supply),
		bidAbove: float64(p.Demand - p.DemandStep), bid: float64(p.Demand),
	}
	if price > p.Price {
		next := curve.Points[i+1]
		along := float64(price-p.Price) / float64(next.Price-p.Price)
		offered := v.offered + along*(float64(next.Supply-next.SupplyStep)-v.offered)
		bid := v.bidAbove + along*(float64(next.Demand)-v.bidAbove)
		return curveVolumes{offeredBelow: offered, offered: offered, bidAbove: bid, bid: bid}
	}
	if i == 0 {
		v.offeredBelow -= float64(curve.AnySupply)
	}
	if i == len(curve.Points)-1 {
		v.bidAbove -= float64(curve.AnyDemand)
	}
	return v
}
