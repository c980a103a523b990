package check

import "github.com/gridclear/gridclear/schemas"

// marginalCosts are the corners of a unit's whole marginal cost, from an output of 0 up.
type marginalCosts []schemas.CostPoint

// marginalCostsOf returns those of one of the equal parts of a unit.
func marginalCostsOf(u schemas.ScenarioUnit, parts float64) (corners marginalCosts) {
	curve := []schemas.CostPoint{{}, {Output: u.Max}}
	if u.Curve != nil {
		curve = append([]schemas.CostPoint{{Cost: u.Curve.Points[0].Cost}}, u.Curve.Points...)
	}
	for _, p := range curve {
		corners = append(corners, schemas.CostPoint{Output: p.Output / parts, Cost: p.Cost + u.MarginalCost + u.CostSlope*p.Output})
	}
	return corners
}

// area returns the variable cost of an output: the trapezoids under the corners, up to it.
func (c marginalCosts) area(output float64) (sum float64) {
	for i, to := range c[1:] {
		from := c[i]
		if output < to.Output && output > from.Output {
			to.Cost = from.Cost + (to.Cost-from.Cost)*(output-from.Output)/(to.Output-from.Output)
			to.Output = output
		}
		if to.Output <= output {
			sum += (to.Output - from.Output) * (from.Cost + to.Cost) / 2
		}
	}
	return sum
}

// outputAt returns the least output at which the marginal cost reaches a price, or else the last.
func (c marginalCosts) outputAt(price float64) float64 {
	if price <= c[0].Cost {
		return 0
	}
	for i, to := range c[1:] {
		from := c[i]
		if price <= to.Cost {
			return from.Output + (to.Output-from.Output)*(price-from.Cost)/(to.Cost-from.Cost)
		}
	}
	return c[len(c)-1].Output
}
