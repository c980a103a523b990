package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// checkRegions verifies the flow-based regions, and counts their exports in the zones' balances.
func (p *period) checkRegions() error {
	for i := range p.book.Regions {
		region := &p.book.Regions[i]
		err := p.checkRegion(region, &p.outcome.Regions[i])
		if err != nil && region.Name != "" {
			return fmt.Errorf("region %s: %w", region.Name, err)
		}
		if err != nil {
			return fmt.Errorf("the flow-based region: %w", err)
		}
	}
	return nil
}

// checkRegion verifies that the exports lie in the domain, and that no others there would
// earn more. That is so if each zone has
//
//	multiplier + Σ PTDF × shadow price = the same value,
//
// where only a row that binds has a shadow price.
func (p *period) checkRegion(region *schemas.Region, outcome *schemas.RegionOutcome) error {
	zones := make([]*zone, len(region.Zones))
	values := make([]interval, len(zones))
	var sum schemas.Power
	for i, name := range region.Zones {
		z, err := p.zone(name)
		if err != nil {
			return err
		}
		z.exported += outcome.Exports[i]
		sum += outcome.Exports[i]
		zones[i] = z
		values[i] = around(z.multiplier)
	}
	if sum != 0 {
		return fmt.Errorf("the exports sum to %d", sum)
	}
	congested := false
	for k, row := range region.Constraints {
		shadowPrice := outcome.ShadowPrices[k]
		binds, err := checkRow(row, outcome.Exports, shadowPrice)
		if err != nil {
			return fmt.Errorf("constraint %s %w", row.Name, err)
		}
		if !binds {
			continue
		}
		congested = true
		for i, factor := range row.PTDF {
			values[i] = values[i].less(-factor * shadowPrice).widened(relativeNoise * math.Abs(factor*shadowPrice))
		}
	}
	common := anything
	for i, z := range zones {
		common = common.meet(values[i])
		if !congested && (z.Price != zones[0].Price || z.Low != zones[0].Low || z.High != zones[0].High) {
			return errors.New("no constraint binds, but the zones do not have one price and range")
		}
	}
	if common.empty() {
		return errors.New("the shadow prices do not explain the zones' prices")
	}
	return nil
}

// checkRow reports whether a row binds. Rounding may move its flow by the sum of its
// factors' sizes.
func checkRow(row schemas.Constraint, exports []schemas.Power, shadowPrice float64) (binds bool, err error) {
	var flow, slack float64
	for i, factor := range row.PTDF {
		flow += factor * float64(exports[i])
		slack += math.Abs(factor) * (volumeSlack + relativeNoise*math.Abs(float64(exports[i])))
	}
	binds = flow >= float64(row.RAM)-slack
	switch {
	case flow > float64(row.RAM)+slack:
		return false, errors.New("carries more than its margin")
	case !finite(shadowPrice) || shadowPrice < -multiplierNoise:
		return false, errors.New("has a shadow price that is not 0 or more")
	case !binds && shadowPrice > multiplierNoise:
		return false, errors.New("has a shadow price, but does not bind")
	}
	return binds, nil
}
