package equilibrium

import "github.com/gridclear/gridclear/schemas"

// A segment is a stretch of a cost curve. At s MW into its width, the curve is at cost + slope·s.
type segment struct{ width, cost, slope float64 }

// segments returns the stretches of a unit's curve from 0 to its maximum, in order.
func segments(u schemas.ScenarioUnit) (list []segment) {
	if u.Curve == nil {
		return nil
	}
	from := schemas.CostPoint{Cost: u.Curve.Points[0].Cost}
	for _, to := range u.Curve.Points {
		width := min(to.Output, u.Max) - from.Output
		if width > 0 {
			list = append(list, segment{width: width, cost: from.Cost, slope: (to.Cost - from.Cost) / (to.Output - from.Output)})
		}
		from = to
	}
	return list
}

// addCurve makes a unit's output the sum of its curve's segments, at a price μ that the output pays:
//
//	segment  0 ≤ sₖ ≤ widthₖ  ⊥  costₖ + slopeₖ·sₖ − μ
//	curve    μ                ⊥  Σ sₖ − g
//
// The curve rises, so the segments fill in order, and μ is its height at g. The first and the
// last run on beyond the unit's range, or else μ would have no bound where the unit is idle or full.
func (m *model) addCurve(u schemas.ScenarioUnit, output int) {
	list := segments(u)
	if len(list) == 0 {
		return
	}
	l := label{"the cost curve of unit ", u.ID}
	height := m.price(l, -unlimited)
	m.supply(output, height, -1)
	for k, s := range list {
		lower := 0.0
		upper := s.width
		if k == 0 {
			lower -= u.Max
		}
		if k == len(list)-1 {
			upper += u.Max
		}
		filled := m.volume(l, lower, upper)
		m.constants[filled] = s.cost
		m.term(filled, filled, s.slope)
		m.supply(filled, height, 1)
	}
}

// cornerWidth is how far, in MW, the residual may leave an output past a step of its curve.
const cornerWidth = negligible

// costAt returns what an hour at an output costs, without the fixed cost, and what its last MW costs.
func costAt(u schemas.ScenarioUnit, output float64) (variable, marginal float64) {
	var height float64
	if u.Curve != nil {
		height = u.Curve.Points[0].Cost
	}
	variable = (u.MarginalCost + u.CostSlope*output/2) * output
	left := output
	for k, s := range segments(u) {
		filled := max(0, min(left, s.width))
		variable += (s.cost + s.slope*filled/2) * filled
		if k == 0 || left > cornerWidth {
			height = s.cost + s.slope*filled
		}
		left -= s.width
	}
	return variable, u.MarginalCost + u.CostSlope*output + height
}
