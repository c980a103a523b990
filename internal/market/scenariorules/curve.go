package scenariorules

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// maxPoints bounds the points of one cost curve.
const maxPoints = 100

// CheckCurve refuses a curve that falls, turns back, or ends below a unit's maximum output.
// The error reads on from the curve's key.
func CheckCurve(curve *schemas.CostCurve, maximum float64) error {
	points := curve.Points
	if len(points) < 2 || len(points) > maxPoints {
		return fmt.Errorf("has %d points, and must have 2 to %d", len(points), maxPoints)
	}
	for i, p := range points {
		before := points[max(0, i-1)]
		switch {
		case !(0 <= p.Output && p.Output <= maxFigure && math.Abs(p.Cost) <= maxFigure):
			return fmt.Errorf("point %d is [%s, %s]: its MW must be 0 or more, and neither figure beyond %s",
				i+1, figure(p.Output), figure(p.Cost), figure(maxFigure))
		case p.Output < before.Output:
			return fmt.Errorf("point %d is at %s MW, after one at %s: list the points by rising output",
				i+1, figure(p.Output), figure(before.Output))
		case p.Cost < before.Cost:
			return fmt.Errorf("falls from %s to %s at point %d, and may only rise or stay level", figure(before.Cost), figure(p.Cost), i+1)
		}
	}
	const rounding = 1e-14 // of a maximum that a profile has scaled, relative
	end := points[len(points)-1].Output
	if end*(1+rounding) < maximum {
		return fmt.Errorf("ends at %s MW, and must reach the unit's maximum of %s", figure(end), figure(maximum))
	}
	return nil
}

// curvePoints counts the points of all a period's cost curves.
func curvePoints(p *schemas.ScenarioPeriod) (count int) {
	for _, unit := range p.Units {
		if unit.Curve != nil {
			count += len(unit.Curve.Points)
		}
	}
	return count
}
