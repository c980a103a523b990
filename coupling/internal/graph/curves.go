package graph

import (
	"context"
	"fmt"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// A CoupleFunc is a method that finds a market's equilibrium.
type CoupleFunc func(context.Context, Market) (*Equilibrium, error)

// Couple checks a caller's market, and returns the equilibrium that a method finds.
func Couple(ctx context.Context, market netexport.Market, method CoupleFunc) (*netexport.Equilibrium, error) {
	if err := checkCurves(market.Curves); err != nil {
		return nil, err
	}
	m, err := New(market.Curves, market.Links, market.FixedPrices)
	if err != nil {
		return nil, err
	}
	e, err := method(ctx, m)
	if err != nil {
		return nil, err
	}
	result := &netexport.Equilibrium{Positions: make([]netexport.Position, len(e.Net)), Flows: e.Flows, Method: e.Method}
	for i, net := range e.Net {
		result.Positions[i] = netexport.Position{Zone: market.Curves[i].Zone, NetExport: net, Low: e.Low[i], High: e.High[i]}
	}
	return result, nil
}

func checkCurves(curves []schemas.Curve) error {
	seen := make(map[string]bool, len(curves))
	for i := range curves {
		switch c := &curves[i]; {
		case seen[c.Zone]:
			return fmt.Errorf("zone %s has two curves", c.Zone)
		case !sound(c):
			return fmt.Errorf("the curve of zone %s is not a sum of orders from a floor to a cap", c.Zone)
		case c.Limits() != curves[0].Limits():
			return fmt.Errorf("the curves of zones %s and %s have different limits", curves[0].Zone, c.Zone)
		}
		seen[curves[i].Zone] = true
	}
	return nil
}

// sound reports whether supply only rises along a curve and demand only falls, and
// between its points only if it is sloped.
func sound(c *schemas.Curve) bool {
	if len(c.Points) < 2 || c.Limits().Floor < -schemas.MaxPrice || c.Limits().Cap > schemas.MaxPrice {
		return false
	}
	first := c.Points[0]
	last := c.Points[len(c.Points)-1]
	supplyBelowFloor := first.Supply - first.SupplyStep - c.AnySupply
	demandAboveCap := last.Demand - last.DemandStep - c.AnyDemand
	least := min(c.AnySupply, c.AnyDemand, supplyBelowFloor, demandAboveCap, first.SupplyStep, first.DemandStep)
	for i, p := range c.Points[1:] {
		below := c.Points[i]
		rise := p.Supply - p.SupplyStep - below.Supply
		fall := below.Demand - below.DemandStep - p.Demand
		least = min(least, rise, fall, p.SupplyStep, p.DemandStep)
		if p.Price <= below.Price || !c.Sloped && max(rise, fall) > 0 {
			return false
		}
	}
	return least >= 0
}
