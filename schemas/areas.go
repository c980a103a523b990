package schemas

import (
	"slices"
	"strings"
)

// areaSeparator joins areas into the name of a zone, as HOKKAIDO+TOHOKU.
const areaSeparator = "+"

// An AreaPrice is a row of area_prices.csv: the price of one of [Rules.Areas] in a period.
type AreaPrice struct {
	Area string `json:"area"`
	// Zone is the one whose name lists the area. It is empty unless exactly one does.
	Zone string `json:"zone,omitempty"`
	// Price is that zone's.
	Price Decimal `json:"price"`
}

// AreaPrices returns a price for each of the rules' areas, given a period's zones.
func (r Rules) AreaPrices(zones []ZonePrice) []AreaPrice {
	var prices []AreaPrice
	for _, area := range r.Areas {
		holders := slices.DeleteFunc(slices.Clone(zones), func(z ZonePrice) bool {
			return !slices.Contains(strings.Split(z.Zone, areaSeparator), area)
		})
		price := AreaPrice{Area: area}
		if len(holders) == 1 {
			price.Zone = holders[0].Zone
			price.Price = holders[0].Price
		}
		prices = append(prices, price)
	}
	return prices
}

// maxAreas bounds [Rules.Areas], each of which is in every event of prices.
const maxAreas = 256

func (r Rules) checkAreas() error {
	if len(r.Areas) > maxAreas {
		return badRule("areas", "%d are more than the limit of %d", len(r.Areas), maxAreas)
	}
	for i, area := range r.Areas {
		switch err := CheckName(area); {
		case err != nil:
			return badRule("areas", "a name %w", err)
		case strings.Contains(area, areaSeparator):
			return badRule("areas", "%s has a %s, which stands between areas in the name of a zone", area, areaSeparator)
		case slices.Contains(r.Areas[:i], area):
			return badRule("areas", "%s is listed twice", area)
		}
	}
	if r.SystemZone != "" && len(r.Zones) > 0 && !slices.Contains(r.Zones, r.SystemZone) {
		return badRule("system_zone", "%.40q is not among the zones", r.SystemZone)
	}
	return nil
}
