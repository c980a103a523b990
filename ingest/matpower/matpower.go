// Package matpower reads MATPOWER case files, of version 1 or 2. It evaluates the code with
// which such files convert their units, and refuses any other by its line.
package matpower

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

var (
	networkFields = []string{"baseMVA", "bus", "gen", "branch", "dcline", "if.map", "if.lims"}
	costFields    = []string{"gencost", "dclinecost"}
)

// Parse reads a market's network. It does not look at costs or at the units' active
// limits, and the case need not have units. The name is the file's, for errors. A
// fault that only some models mind is left to [schemas.Network.Suits].
func Parse(name string, text []byte) (*schemas.Network, error) {
	f, err := readFile(name, text, networkFields, slices.Concat(costFields, companions, slices.Collect(maps.Keys(extensions))))
	if err != nil {
		return nil, err
	}
	c := &reader{file: f}
	if err := c.read(); err != nil {
		return nil, err
	}
	c.network.Unused = append(c.unused(), c.unusedCurve()...)
	return &c.network, nil
}

// A reader turns a file's tables into a network.
type reader struct {
	*file
	network schemas.Network
	// index finds a bus by its number.
	index    map[int]int
	isolated []bool
	units    []unit
}

// The models that use a figure.
var (
	acOnly     = []schemas.NodalModel{schemas.NodalAC}
	withLosses = []schemas.NodalModel{schemas.NodalLossy, schemas.NodalAC}
	linearised = []schemas.NodalModel{schemas.NodalDC, schemas.NodalLossy}
)

// readFor reads cells that only some models use. A fault in them is kept for those models,
// of which each reports its first.
func (c *reader) readFor(models []schemas.NodalModel, r *record, read func(*record)) {
	common := r.err
	r.err = nil
	read(r)
	own := r.err
	r.err = common
	known := func(fault schemas.ModelFault) bool { return slices.Equal(fault.Models, models) }
	if own != nil && !slices.ContainsFunc(c.network.Faults, known) {
		c.network.Faults = append(c.network.Faults, schemas.ModelFault{Models: slices.Clone(models), Cause: own.Error()})
	}
}

// The types of bus that matter here.
const referenceBus, isolatedBus = 3, 4

func (c *reader) read() error {
	for _, field := range []string{"bus", "baseMVA", "branch"} {
		if rows, found := c.fields[field]; !found || len(rows) == 0 && field != "branch" {
			return c.lacks(field)
		}
	}
	base := c.fields["baseMVA"][0]
	c.network.BaseMVA = base.Cells[0]
	if !(base.Cells[0] > 0 && base.Cells[0] < maxFigure) {
		return c.errorAt(base.Line, "baseMVA is %g, and must be positive and finite", base.Cells[0])
	}
	c.index = make(map[int]int, len(c.fields["bus"]))
	c.network.Buses = slices.Grow(c.network.Buses, len(c.fields["bus"]))
	c.network.Branches = slices.Grow(c.network.Branches, len(c.fields["branch"]))
	if err := c.each("bus", c.readBus); err != nil {
		return err
	}
	return cmp.Or(c.each("gen", c.readUnit), c.each("branch", c.readBranch), c.each("dcline", c.readDCLine), c.readInterfaces())
}

func (c *reader) readBus(r *record) {
	bus := schemas.Bus{Number: r.whole(1, "its bus number")}
	r.subject = func() string { return fmt.Sprintf("bus %d", int(r.Cells[0])) }
	if first, twice := c.index[bus.Number]; twice {
		r.fail("is listed twice: first on line %d", c.fields["bus"][first].Line)
	}
	kind := r.whole(2, "its type")
	if kind < 1 || kind > isolatedBus {
		r.fail("has type %d, which is not 1, 2, 3 or 4", kind)
	}
	bus.Reference = kind == referenceBus
	bus.MinVoltage = 1
	bus.MaxVoltage = 1
	if kind != isolatedBus {
		bus.Load = r.figure(3, "Pd")
		bus.Conductance = r.figure(5, "Gs")
		c.readFor(acOnly, r, func(r *record) {
			bus.ReactiveLoad = r.figure(4, "Qd")
			bus.Susceptance = r.figure(6, "Bs")
			bus.MinVoltage, bus.MaxVoltage = r.bounds(13, "Vmin", 12, "Vmax")
		})
		if voltage := r.Cells[7]; voltage > 0 && voltage+math.Abs(r.Cells[8]) < maxFigure {
			bus.Voltage = voltage
			bus.Angle = r.Cells[8]
		}
	}
	c.index[bus.Number] = len(c.network.Buses)
	c.network.Buses = append(c.network.Buses, bus)
	c.isolated = append(c.isolated, kind == isolatedBus)
}

// bus returns the index of the bus that a cell names.
func (c *reader) bus(r *record, column int) int {
	number := r.whole(column, "a bus number")
	index, known := c.index[number]
	if !known {
		r.fail("names bus %d, which mpc.bus lacks", number)
	}
	return index
}

// ends returns the buses of a branch or a DC line, and whether it is in service.
func (c *reader) ends(r *record, kind string, statusColumn int) (from, to int, inService bool) {
	r.nameLine(kind)
	from = c.bus(r, 1)
	to = c.bus(r, 2)
	if r.figure(statusColumn, "its status") <= 0 || c.isolated[from] || c.isolated[to] {
		c.network.Idle = append(c.network.Idle, [2]int{from, to})
		return from, to, false
	}
	if from == to {
		r.fail("joins a bus to itself")
	}
	return from, to, true
}

func (c *reader) readBranch(r *record) {
	from, to, inService := c.ends(r, "branch", 11)
	if !inService {
		return
	}
	b := schemas.Branch{
		Row: r.number, From: from, To: to, Reactance: r.figure(4, "x"),
		Rating: cmp.Or(r.limit(6, "rateA"), math.Inf(1)), Tap: cmp.Or(r.figure(9, "its tap ratio"), 1), Shift: r.figure(10, "its shift"),
	}
	c.readFor(withLosses, r, func(r *record) { b.Resistance = r.figure(3, "r") })
	c.readFor(acOnly, r, func(r *record) { b.Charging = r.figure(5, "b") })
	const zeroReactance = "has zero reactance: give it a small one, or merge its buses"
	switch {
	case math.Hypot(b.Resistance, b.Reactance) < 1/maxFigure:
		r.fail(zeroReactance)
	case b.Rating < 0:
		r.fail("has a negative rateA of %g: 0 is no limit", b.Rating)
	case b.Tap < 1/maxFigure:
		r.fail("has a tap ratio of %g, which must be positive, or 0 for a line", b.Tap)
	case math.Abs(b.Reactance) < 1/maxFigure:
		c.readFor(linearised, r, func(r *record) { r.fail(zeroReactance + ", or use the ac model") })
	}
	if solvedVersion1 := c.structure == "" && len(r.Cells) > 13; solvedVersion1 {
		r.Cells = r.Cells[:11] // it has flows where version 2 has angle limits
	}
	b.MinAngle, b.MaxAngle = angleLimits(r)
	unwind(&b)
	c.network.Branches = append(c.network.Branches, b)
}

// unwind takes whole turns out of a shift, so that 330° is −30°. Angle limits that were
// written around the one, and exclude the other, move with it.
func unwind(b *schemas.Branch) {
	allows := func(angle float64) bool { return b.MinAngle <= angle && angle <= b.MaxAngle }
	shift := math.Remainder(b.Shift, 360)
	if allows(b.Shift) && !allows(shift) {
		b.MinAngle += shift - b.Shift
		b.MaxAngle += shift - b.Shift
	}
	b.Shift = shift
}

// angleLimits reads a full turn or more as no limit, and so two zeros.
func angleLimits(r *record) (low, high float64) {
	low, high = r.bounds(12, "angmin", 13, "angmax")
	if low == 0 && high == 0 {
		return math.Inf(-1), math.Inf(1)
	}
	if low <= -360 {
		low = math.Inf(-1)
	}
	if high >= 360 {
		high = math.Inf(1)
	}
	return low, high
}

func (c *reader) readDCLine(r *record) {
	from, to, inService := c.ends(r, "DC line", 3)
	if !inService {
		return
	}
	line := schemas.DCLine{Row: r.number, From: from, To: to, FixedLoss: r.figure(16, "loss0"), LossRate: r.figure(17, "loss1")}
	line.Min, line.Max = r.bounds(10, "Pmin", 11, "Pmax")
	if math.Abs(line.LossRate) >= 1 {
		r.fail("has a loss1 of %g, which must be a share below 1", line.LossRate)
	}
	c.addGenerator(r, from, 12, 13)
	c.addGenerator(r, to, 14, 15)
	c.network.DCLines = append(c.network.DCLines, line)
}
