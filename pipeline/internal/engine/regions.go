package engine

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// figurePlaces is the number of decimal places of a constraint's flow and of a multiplier.
// Beyond them lies a solver's noise.
const figurePlaces = 6

func multiplier(u schemas.Units, ticks float64) schemas.Decimal {
	return schemas.Round(ticks*u.PriceTick.Float(1), figurePlaces)
}

func describeConstraint(u schemas.Units, row schemas.Constraint, exports []schemas.Power, shadowPrice float64) schemas.ConstraintFlow {
	flow := 0.0
	for i, factor := range row.PTDF {
		flow += float64(factor * u.VolumeTick.Float(int64(exports[i]))) // not fused, so that every processor agrees
	}
	return schemas.ConstraintFlow{
		Name: row.Name, Flow: schemas.Round(flow, figurePlaces), RAM: u.Power(row.RAM),
		ShadowPrice: multiplier(u, max(0, shadowPrice)), PTDF: row.PTDF,
	}
}

// regionRent returns what a region's importers pay, less what its exporters get.
func regionRent(region *schemas.Region, exports []schemas.Power, prices map[string]schemas.Price) (rent schemas.Money) {
	for i, zone := range region.Zones {
		rent = rent.Sub(schemas.Value(prices[zone], exports[i]))
	}
	return rent
}

func describeRegion(
	u schemas.Units, region *schemas.Region, outcome schemas.RegionOutcome, prices map[string]schemas.Price,
) schemas.RegionFlow {
	flow := schemas.RegionFlow{Region: region.Name, Zones: region.Zones, CongestionRent: u.Money(regionRent(region, outcome.Exports, prices))}
	for _, export := range outcome.Exports {
		flow.Exports = append(flow.Exports, u.Power(export))
	}
	for k, shadowPrice := range outcome.ShadowPrices {
		if shadowPrice > 0 && multiplier(u, shadowPrice) != "0" {
			flow.Binding = append(flow.Binding, describeConstraint(u, region.Constraints[k], outcome.Exports, shadowPrice))
		}
	}
	slices.SortStableFunc(flow.Binding, func(a, b schemas.ConstraintFlow) int {
		return cmp.Compare(b.ShadowPrice.Float(), a.ShadowPrice.Float())
	})
	return flow
}

// constraintsEvent returns the whole domain of a period, with its flows.
func constraintsEvent(trading *schemas.TradingDay, book *schemas.Book, outcome *schemas.Outcome) publish.Event {
	body := schemas.Constraints{Version: schemas.Version, Market: trading.Rules.ID, Day: trading.Day, Period: book.Period}
	rows := 0
	for i, region := range book.Regions {
		cleared := outcome.Regions[i]
		domain := schemas.RegionDomain{Region: region.Name, Zones: region.Zones}
		for k, row := range region.Constraints {
			domain.Constraints = append(domain.Constraints, describeConstraint(trading.Units, row, cleared.Exports, cleared.ShadowPrices[k]))
		}
		body.Regions = append(body.Regions, domain)
		rows += len(region.Constraints)
	}
	return publish.Event{
		Day: trading.Day, Stage: schemas.StageFinal, Topic: schemas.TopicConstraints, Period: book.Period, Body: encode(body), Rows: rows,
	}
}
