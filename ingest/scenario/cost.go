package scenario

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/schemas"
)

var (
	// fuelKeys say what a unit of heat costs, and heatKeys how much heat a MWh takes.
	fuelKeys = []string{"fuel_price", "fuel_transport_price", "calorific_value"}
	heatKeys = []string{"heat_rate", "heat_rate_curve"}
	costKeys = slices.Concat([]string{"marginal_cost", "cost_slope", "cost_curve", "fixed_cost"}, fuelKeys, heatKeys)
)

// readCost reads a unit's costs. Its marginal cost at an output g is the sum of those given:
//
//	marginal_cost + cost_slope·g + cost_curve(g) + price of heat × (heat_rate or heat_rate_curve(g)).
func (e entry) readCost(unit *schemas.ScenarioUnit) {
	burns := slices.ContainsFunc(slices.Concat(fuelKeys, heatKeys), e.has)
	if !burns && !e.has("marginal_cost") && !e.has("cost_curve") {
		e.fail("marginal_cost", "is missing: give it, or cost_curve, or fuel_price and heat_rate")
	}
	unit.MarginalCost = e.number("marginal_cost", 0)
	unit.CostSlope = e.number("cost_slope", 0)
	unit.FixedCost = e.number("fixed_cost", 0)
	if e.has("cost_curve") {
		unit.Curve = e.curve("cost_curve", unit.Max)
	}
	if burns {
		e.addFuel(unit)
	}
}

func (e entry) addFuel(unit *schemas.ScenarioUnit) {
	price := e.priceOfHeat()
	if !e.has("heat_rate_curve") {
		unit.MarginalCost += price * e.positive("heat_rate")
		return
	}
	for _, other := range []string{"heat_rate", "cost_curve"} {
		if e.has(other) {
			e.fail("heat_rate_curve", "cannot be used together with %s", other)
		}
	}
	if price < 0 {
		e.fail("fuel_price", "is negative%s, so that the cost would fall along heat_rate_curve", e.when())
	}
	unit.Curve = e.curve("heat_rate_curve", unit.Max)
	for i, point := range unit.Curve.Points {
		if point.Cost <= 0 {
			e.fail("heat_rate_curve", "point %d has the rate %v, which must be positive", i+1, point.Cost)
		}
		unit.Curve.Points[i].Cost *= price
	}
}

// priceOfHeat returns the price of the fuel, delivered, for each unit of its heat.
func (e entry) priceOfHeat() float64 {
	e.require("fuel_price")
	price := e.number("fuel_price", 0)
	if math.IsInf(price, 0) {
		e.fail("fuel_price", "is %v%s, and must be a finite number", price, e.when())
	}
	transport := e.number("fuel_transport_price", 0)
	if transport < 0 || math.IsInf(transport, 0) {
		e.fail("fuel_transport_price", "is %v%s, and must be a finite number, 0 or more", transport, e.when())
	}
	if !e.has("calorific_value") {
		return price + transport
	}
	return (price + transport) / e.positive("calorific_value")
}

// curve reads a list of [MW, value], which must reach the unit's maximum output.
func (e entry) curve(key string, maximum float64) *schemas.CostCurve {
	curve := &schemas.CostCurve{}
	for i, item := range typed(e, key, []any{}, "a list of points, as [[0, 20], [100, 35]]") {
		point, ok := asPoint(item)
		if !ok {
			e.fail(key, "point %d must be two numbers, as [100, 35]: the MW, and the value there", i+1)
		}
		curve.Points = append(curve.Points, point)
	}
	if err := scenariorules.CheckCurve(curve, maximum); err != nil {
		e.fail(key, "%v", err)
	}
	return curve
}

func asPoint(item any) (point schemas.CostPoint, ok bool) {
	cells, _ := item.([]any)
	if len(cells) != 2 {
		return point, false
	}
	output, isOutput := asNumber(cells[0])
	cost, isCost := asNumber(cells[1])
	return schemas.CostPoint{Output: output, Cost: cost}, isOutput && isCost
}
