package engine

import (
	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// hydroEvent tells what the hydro volume did. It is public, so it names orders and
// never participants.
func hydroEvent(trading *schemas.TradingDay, result *day.Result) publish.Event {
	rules := &trading.Rules
	h := schemas.Hydro{
		Version: schemas.Version, Market: rules.ID, Day: trading.Day, PriceUnit: rules.PriceUnit, Rule: rules.HydroRule,
		Before: dayFigures(trading, result.Hydro.Before, result.FixedCosts),
		After:  dayFigures(trading, result.Periods, result.FixedCosts),
	}
	for i := range result.Hydro.Plants {
		h.Plants = append(h.Plants, describePlant(trading.Units, &result.Hydro.Plants[i], result))
	}
	return publish.Event{Day: h.Day, Stage: schemas.StageFinal, Topic: schemas.TopicHydro, Body: encode(h), Rows: len(h.Plants)}
}

func describePlant(u schemas.Units, plant *day.Plant, result *day.Result) schemas.HydroPlant {
	offered := plant.Order.Steps[0].Quantity
	zone := plant.Order.Zone
	described := schemas.HydroPlant{
		ID: plant.Order.ID, Zone: zone,
		Offered: u.Energy(offered), Placed: u.Energy(offered - plant.Unplaced), Unplaced: u.Energy(plant.Unplaced),
		Periods: []schemas.HydroPeriod{}, Steps: []schemas.HydroStep{},
	}
	for i, volume := range plant.Volumes {
		if result.Periods[i].Outcome == nil {
			continue
		}
		row := schemas.HydroPeriod{
			Period: i + 1, Allocated: u.Power(volume),
			PriceBefore: zonePrice(u, &result.Hydro.Before[i], zone), PriceAfter: zonePrice(u, &result.Periods[i], zone),
			NewDemand: u.Power(plant.NewDemand[i]), Displaced: u.Power(volume - plant.NewDemand[i]),
		}
		describeThresholds(u, plant.Thresholds[i], &row)
		described.Periods = append(described.Periods, row)
	}
	for _, step := range plant.Steps {
		described.Steps = append(described.Steps, describeStep(u, step))
	}
	return described
}

func describeThresholds(u schemas.Units, t *hydro.Thresholds, row *schemas.HydroPeriod) {
	if t == nil {
		return
	}
	row.ThresholdAtPrice = u.Power(t.AtPrice)
	row.ThresholdToOffer = u.Power(t.ToOffer)
	row.ThresholdPastOffer = optionalPower(u, t.PastOffer)
	if t.OfferPrice.Set {
		row.OfferPrice = u.Price(t.OfferPrice.Value)
	}
}

func describeStep(u schemas.Units, step hydro.Step) schemas.HydroStep {
	described := schemas.HydroStep{
		Periods: step.Periods, Volume: u.Energy(step.Volume), Rest: step.Kind == hydro.Rest, Forced: step.Kind == hydro.Forced,
	}
	if !described.Forced {
		described.PriceFrom = u.Price(step.From)
		described.PriceTo = u.Price(step.To)
	}
	return described
}

// zonePrice returns a zone's published price, which may be empty.
func zonePrice(u schemas.Units, period *day.Period, zone string) schemas.Decimal {
	price, ok := period.Price(zone)
	if !ok {
		return ""
	}
	return u.Price(price)
}
