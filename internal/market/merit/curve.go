package merit

import (
	"sort"

	"github.com/gridclear/gridclear/schemas"
)

// A Curve is a net export curve: a zone's, or a single jump. It never falls.
type Curve struct {
	zone  *schemas.Curve // nil for a jump
	shift schemas.Power

	level  Level
	height schemas.Power
	limits schemas.Limits
}

// NetExport returns a zone's net export curve.
func NetExport(zone *schemas.Curve) Curve { return Curve{zone: zone, limits: zone.Limits()} }

// Jump returns a curve that rises from below to above at one level, such as a
// reservoir's or a fixed-price zone's.
func Jump(level Level, below, above schemas.Power, limits schemas.Limits) Curve {
	return Curve{shift: below, level: level, height: above - below, limits: limits}
}

// Plus returns the curve with more supply at every price. A negative volume is demand.
func (c Curve) Plus(volume schemas.Power) Curve {
	c.shift += volume
	return c
}

// Limits returns the floor and the cap.
func (c *Curve) Limits() schemas.Limits { return c.limits }

// Sloped reports whether the curve has linear pieces.
func (c *Curve) Sloped() bool { return c.zone != nil && c.zone.Sloped }

// At returns the net export as the level begins.
func (c *Curve) At(level Level) schemas.Power {
	if c.zone != nil {
		supply, demand := Volumes(c.zone, level)
		return c.shift + supply - demand
	}
	if level > c.level {
		return c.shift + c.height
	}
	return c.shift
}

// Prices returns the lowest and highest price at which the zone exports net. If
// net lies inside a linear piece, low and high are that piece's ends.
func (c *Curve) Prices(net schemas.Power) (low, high schemas.Price, inside bool) {
	net -= c.shift
	if c.zone == nil {
		low, high = c.limits.Floor, c.limits.Cap
		if net > 0 {
			low = c.level.Price()
		}
		if net < c.height {
			high = c.level.Price()
		}
		return low, high, false
	}
	points := c.zone.Points
	first := sort.Search(len(points)-1, func(i int) bool { return after(&points[i]) >= net })
	last := sort.Search(len(points)-1, func(i int) bool { return before(&points[i+1]) > net })
	if first > last {
		return points[last].Price, points[first].Price, true
	}
	return points[first].Price, points[last].Price, false
}

// before and after are the net export on either side of a point's priced steps.
func before(p *schemas.CurvePoint) schemas.Power { return p.Supply - p.SupplyStep - p.Demand }
func after(p *schemas.CurvePoint) schemas.Power  { return p.Supply - p.Demand + p.DemandStep }

// Cross returns the first level within which the curves add up to total, and
// how far into that level they do. It fails if firm volume keeps them apart.
func Cross(curves []Curve, total schemas.Power) (level Level, into schemas.Power, ok bool) {
	sum := func(level Level) (net schemas.Power) {
		for i := range curves {
			net += curves[i].At(level)
		}
		return net
	}
	limits := widest(curves)
	low := At(limits.Floor, AnySupply)
	high := At(limits.Cap, Slope)
	if sum(low) > total || sum(high) < total {
		return 0, 0, false
	}
	for high-low > 1 {
		if middle := low + (high-low)/2; sum(middle) < total {
			low = middle
		} else {
			high = middle
		}
	}
	return low, total - sum(low), true
}

func widest(curves []Curve) schemas.Limits {
	limits := curves[0].limits
	for i := range curves {
		limits = limits.Union(curves[i].limits)
	}
	return limits
}
