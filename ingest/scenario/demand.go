package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gridclear/gridclear/schemas"
)

// consumers are a node's or a group's, in one period.
type consumers struct {
	schemas.Demand
	// volume is what they usually buy: their weight in the node's tariffs. It is 0
	// if they buy nothing in this period.
	volume float64
	fit    schemas.DemandFit
}

// demandForms lists the keys of each way to give a demand.
var demandForms = [][]string{
	{"demand_intercept", "demand_slope"},
	{"demand_price", "demand_volume", "demand_elasticity"},
	{observationsKey},
}

// demandKey returns a key by which an entry gives a demand, if it does.
func (e entry) demandKey() (key string) {
	for _, form := range demandForms {
		at := slices.IndexFunc(form, e.has)
		if at >= 0 && key != "" {
			e.fail(form[at], "cannot be used together with %s", key)
		}
		if at >= 0 {
			key = form[at]
		}
	}
	return key
}

func (m *writtenMarket) readNode(e entry, groups []entry) schemas.ScenarioNode {
	node := schemas.ScenarioNode{
		ID:                  e.name("id", ""),
		DistributionTariff:  e.number("distribution_tariff", m.number("distribution_tariff", 0)),
		SupplyTariff:        e.number("supply_tariff", m.number("supply_tariff", 0)),
		ObservedConsumption: e.number("observed_consumption", 0), ObservedLoss: e.number("observed_loss", 0),
	}
	if e.has("observed_consumption") || e.has("observed_loss") {
		e.require("observed_consumption", "observed_loss")
	}
	key := e.demandKey()
	switch {
	case key != "" && len(groups) > 0:
		e.fail(key, "cannot be used at a node that has groups")
	case key != "":
		if c := m.readConsumers(e, node.ID, "", m.factor(e)); c.volume > 0 {
			node.Demand = &c.Demand
			node.Fit = c.fit
		}
	default:
		m.combine(&node, groups, m.factor(e))
	}
	return node
}

// combine adds up the volumes that a node's groups buy at each price. The node's
// tariffs become the means of theirs, weighted by what they usually buy.
func (m *writtenMarket) combine(node *schemas.ScenarioNode, groups []entry, factor float64) {
	var response, atZero float64 // consumption = atZero − response·price
	var volumes, distribution, supply []float64
	for _, e := range groups {
		id := e.name("id", "")
		c := m.readConsumers(e, node.ID, id, factor*m.factor(e))
		if c.volume > 0 {
			node.Groups = append(node.Groups, schemas.ConsumerGroup{ID: id, Demand: c.Demand, Fit: c.fit})
			response += 1 / c.Slope
			atZero += c.Intercept / c.Slope
			volumes = append(volumes, c.volume)
			distribution = append(distribution, e.number("distribution_tariff", node.DistributionTariff))
			supply = append(supply, e.number("supply_tariff", node.SupplyTariff))
		}
	}
	if len(volumes) > 0 {
		node.Demand = &schemas.Demand{Intercept: atZero / response, Slope: 1 / response}
		node.DistributionTariff = stat.Mean(distribution, volumes)
		node.SupplyTariff = stat.Mean(supply, volumes)
	}
}

// readConsumers reads an entry's demand, with all its volumes times factor.
func (m *writtenMarket) readConsumers(e entry, node, group string, factor float64) (c consumers) {
	switch key := e.demandKey(); key {
	case "":
		e.fail("demand", "is missing: give demand_intercept and demand_slope, "+
			"or demand_price, demand_volume and demand_elasticity, or %s", observationsKey)
	case "demand_intercept", "demand_slope":
		c.Demand = schemas.Demand{Intercept: e.positive("demand_intercept"), Slope: e.positive("demand_slope")}
		c.volume = c.Intercept / c.Slope / 2
	case observationsKey:
		c = e.fit(m.observations(e, node, group))
	default:
		c = e.throughPoint()
	}
	c.Slope /= factor
	c.volume *= factor
	c.fit.RMSE *= factor
	return c
}

// throughPoint returns the line that has the elasticity at the price and volume.
func (e entry) throughPoint() consumers {
	e.require("demand_elasticity")
	price := e.positive("demand_price")
	volume := e.positive("demand_volume")
	elasticity := math.Abs(e.number("demand_elasticity", 1))
	if elasticity == 0 || math.IsInf(elasticity, 0) {
		e.fail("demand_elasticity", "is %v%s, which gives no positive slope: use a number such as -0.3", elasticity, e.when())
	}
	return through(price, volume, price/(elasticity*volume))
}

func through(price, volume, slope float64) consumers {
	return consumers{Demand: schemas.Demand{Intercept: price + slope*volume, Slope: slope}, volume: volume}
}

// fit regresses volume on price by least squares.
func (e entry) fit(prices, volumes []float64) consumers {
	if len(prices) == 0 || floats.Min(prices) == floats.Max(prices) {
		e.fail(observationsKey, "needs at least two different prices%s, and has %d observations", e.when(), len(prices))
		return consumers{}
	}
	atZero, response := stat.LinearRegression(prices, volumes, nil, false)
	if !(response < 0) {
		e.fail(observationsKey, "gives a slope that is not positive%s: "+
			"volume must fall as the price rises, and changes by %+.4g MW per unit of price", e.when(), response)
	}
	var squares float64
	for i, price := range prices {
		miss := volumes[i] - atZero - response*price
		squares += miss * miss
	}
	c := through(stat.Mean(prices, nil), stat.Mean(volumes, nil), -1/response)
	c.fit = schemas.DemandFit{
		Observations: len(prices),
		RSquared:     stat.RSquared(prices, volumes, nil, atZero, response),
		RMSE:         math.Sqrt(squares / float64(len(prices))),
	}
	return c
}
