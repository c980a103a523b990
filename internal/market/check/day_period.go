package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// readSolved reads a period of a day that was cleared as one problem.
func (p *period) readSolved() error {
	o := p.outcome
	if o == nil || !p.hasShape() || len(o.Multipliers) != len(o.Zones) || len(o.Regions) != len(p.book.Regions) {
		return errors.New("the outcome does not have the book's shape")
	}
	for i, region := range p.book.Regions {
		if len(o.Regions[i].Exports) != len(region.Zones) || len(o.Regions[i].ShadowPrices) != len(region.Constraints) {
			return errors.New("the outcome does not have the domain's shape")
		}
	}
	if err := p.readZones(); err != nil {
		return err
	}
	for i, multiplier := range o.Multipliers {
		if !finite(multiplier) {
			return fmt.Errorf("zone %s has a multiplier that is no number", p.list[i].Zone)
		}
		p.list[i].multiplier = multiplier
	}
	return nil
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// checkAtRest verifies that nothing happens in a period without orders.
func (p *period) checkAtRest() error {
	some := func(volume schemas.Power) bool { return volume != 0 }
	trades := func(z schemas.ZoneOutcome) bool {
		return z.Bought != 0 || z.Sold != 0 || z.External != 0 || z.Status != schemas.StatusNoTrade
	}
	flows := func(flow schemas.Flow) bool { return flow.Sent != 0 || flow.Received != 0 }
	exports := func(region schemas.RegionOutcome) bool { return slices.ContainsFunc(region.Exports, some) }
	o := p.outcome
	if slices.ContainsFunc(o.Accepted, some) || slices.ContainsFunc(o.Zones, trades) ||
		slices.ContainsFunc(o.Flows, flows) || slices.ContainsFunc(o.Regions, exports) {
		return errors.New("something trades, though the period has no orders")
	}
	return nil
}

// checkRounding verifies that each price is its multiplier, rounded and brought within the limits.
func (p *period) checkRounding(rounding float64) error {
	limits := p.book.Limits
	for i := range p.list {
		z := &p.list[i]
		within := max(float64(limits.Floor), min(z.multiplier, float64(limits.Cap)))
		if !around(within).widened(rounding).holds(float64(z.Price)) {
			return fmt.Errorf("zone %s: price %d is not its multiplier %.3f", z.Zone, z.Price, z.multiplier)
		}
		fixed, isFixed := p.book.FixedPrices[z.Zone]
		if isFixed && !around(z.multiplier).holds(float64(fixed)) {
			return fmt.Errorf("zone %s: its multiplier is not its fixed price", z.Zone)
		}
	}
	return nil
}

// checkBeyondLimits verifies that where a multiplier lies beyond a limit, the orders at that
// limit have answered to it. The published price says all that is needed of the others.
func (p *period) checkBeyondLimits() error {
	for i := range p.list {
		z := &p.list[i]
		above := z.multiplier > float64(p.book.Limits.Cap)+priceRounding
		below := z.multiplier < float64(p.book.Limits.Floor)-priceRounding
		switch {
		case above && z.sell.left(), below && z.buy.left():
			return fmt.Errorf("zone %s: an order is not filled, though the multiplier is beyond its limit", z.Zone)
		case above && z.buy.chosen(), below && z.sell.chosen():
			return fmt.Errorf("zone %s: an order is filled, though the multiplier is beyond the limit", z.Zone)
		}
	}
	return nil
}

// checkTariffs holds the published prices and ranges to the links that are exact: those
// with no slope, loss or ramp. A price at a limit may stand for one beyond it.
func (p *period) checkTariffs() error {
	within := func(price schemas.Price) bool { return p.book.Limits.Floor < price && price < p.book.Limits.Cap }
	for i := range p.list {
		from := &p.list[i]
		for _, e := range from.out {
			if e.link.Slope != 0 || e.link.Loss != 0 {
				continue
			}
			for _, ends := range [][2]schemas.Price{{from.Price, e.far.Price}, {from.Low, e.far.Low}, {from.High, e.far.High}} {
				margin := ends[1] - ends[0] - e.link.Tariff
				if within(ends[0]) && within(ends[1]) && (margin > 0 && e.mayRise() || margin < 0 && e.mayFall()) {
					return fmt.Errorf("%s does not agree with the prices at its ends", linkName(e.link))
				}
			}
		}
	}
	return nil
}
