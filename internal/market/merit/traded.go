package merit

import (
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// Sold returns the most that a zone's offers sell when it exports net, which is what
// filling its orders gives. A net export beyond the curve's span counts as its nearer end.
func Sold(zone *schemas.Curve, net schemas.Power) schemas.Power {
	curve := NetExport(zone)
	least, most := curve.Span()
	level, into, _ := Cross([]Curve{curve}, max(least, min(net, most)))
	supply, demand := Volumes(zone, level)
	supplyAfter, demandAfter := Volumes(zone, level+1)
	// Only along a slope does a level hold both sides, and they then move together.
	moves := share.ProRata(into, []schemas.Power{supplyAfter - supply, demand - demandAfter})
	return supply + moves[0]
}
