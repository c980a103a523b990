package matpower

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// A unit is a row of mpc.gen.
type unit struct {
	*record
	bus       int
	inService bool
	// generator is its place in the network's generators, or none for a dispatchable load.
	generator int
	// reactivePerMW is a dispatchable load's.
	reactivePerMW float64
}

const none = -1

func (c *reader) unitName(r *record) string {
	if len(c.unitNames) != len(c.fields["gen"]) {
		return ""
	}
	return c.unitNames[r.number-1]
}

func (c *reader) readUnit(r *record) {
	r.subject = func() string {
		if name := c.unitName(r); name != "" {
			return fmt.Sprintf("unit %d (%.40q, at bus %.0f)", r.number, name, r.Cells[0])
		}
		return fmt.Sprintf("unit %d (at bus %.0f)", r.number, r.Cells[0])
	}
	u := unit{record: r, bus: c.bus(r, 1), generator: none}
	u.inService = r.figure(8, "its status") > 0 && !c.isolated[u.bus]
	if u.inService {
		c.readReactiveRange(&u)
	}
	c.units = append(c.units, u)
}

// readReactiveRange makes a generator of a unit, unless it is a dispatchable load: a unit
// that only consumes, and one of whose reactive limits is 0. That keeps the power factor
// of its Pmin and its other limit.
func (c *reader) readReactiveRange(u *unit) {
	qMax := u.Cells[3]
	qMin := u.Cells[4]
	pMax := u.Cells[8]
	pMin := u.Cells[9]
	ratio := cmp.Or(qMin, qMax) / pMin
	if pMin < 0 && pMax == 0 && (qMin == 0 || qMax == 0) && math.Abs(ratio) < maxFigure {
		u.reactivePerMW = ratio
		return
	}
	u.generator = len(c.network.Generators)
	c.addGenerator(u.record, u.bus, 5, 4)
}

func (c *reader) addGenerator(r *record, bus, minColumn, maxColumn int) {
	g := schemas.Generator{Bus: bus}
	c.readFor(acOnly, r, func(r *record) { g.MinReactive, g.MaxReactive = r.bounds(minColumn, "Qmin", maxColumn, "Qmax") })
	c.network.Generators = append(c.network.Generators, g)
}

// capability reads a unit's capability curve, in the columns Pc1, Pc2, Qc1min, Qc1max,
// Qc2min and Qc2max. Its reactive output lies above the line through the two minima, and
// below that through the two maxima. Equal Pc1 and Pc2 stand for no curve.
func capability(r *record) (sides []schemas.CapabilityLimit) {
	const pc1, pc2, qc1Min, qc1Max, qc2Min, qc2Max = 11, 12, 13, 14, 15, 16
	if len(r.Cells) < qc2Max {
		return nil
	}
	p1 := r.figure(pc1, "Pc1")
	p2 := r.figure(pc2, "Pc2")
	if p1 == p2 {
		return nil
	}
	min1, max1 := r.bounds(qc1Min, "Qc1min", qc1Max, "Qc1max")
	min2, max2 := r.bounds(qc2Min, "Qc2min", qc2Max, "Qc2max")
	line := func(q1, q2 float64) (perMW, atZero float64) {
		perMW = (q2 - q1) / (p2 - p1)
		return perMW, q1 - perMW*p1
	}
	if perMW, atZero := line(min1, min2); math.Abs(perMW+atZero) < maxFigure {
		sides = append(sides, schemas.CapabilityLimit{ReactivePerMW: perMW, Min: atZero, Max: math.Inf(1)})
	}
	if perMW, atZero := line(max1, max2); math.Abs(perMW+atZero) < maxFigure {
		sides = append(sides, schemas.CapabilityLimit{ReactivePerMW: perMW, Min: math.Inf(-1), Max: atZero})
	}
	return sides
}
