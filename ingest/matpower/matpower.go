// Package matpower reads MATPOWER case files, of version 1 or 2.
package matpower

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

var networkFields = []string{"baseMVA", "bus", "gen", "branch", "dcline"}

// Parse reads a market's network. It does not look at costs or at the units' active
// limits, and the case need not have units. The name is the file's, for errors.
func Parse(name string, text []byte) (*schemas.Network, error) {
	f, err := readFile(name, text, networkFields...)
	if err != nil {
		return nil, err
	}
	c := &reader{file: f}
	if err := c.read(); err != nil {
		return nil, err
	}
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

// A unit is a row of mpc.gen that is in service.
type unit struct {
	*record
	bus int
	// generator is its place in the network's generators, or -1 for a dispatchable load.
	generator int
}

// The types of bus that matter here.
const referenceBus, isolatedBus = 3, 4

func (c *reader) read() error {
	for _, field := range []string{"bus", "baseMVA", "branch"} {
		if rows, found := c.fields[field]; !found || len(rows) == 0 && field != "branch" {
			return fmt.Errorf("%s has no mpc.%s: a MATPOWER case needs baseMVA, bus and branch", c.name, field)
		}
	}
	base := c.fields["baseMVA"][0]
	c.network.BaseMVA = base.cells[0]
	if !(base.cells[0] > 0 && base.cells[0] < maxFigure) {
		return c.errorAt(base.line, "baseMVA is %g, and must be positive and finite", base.cells[0])
	}
	c.index = make(map[int]int, len(c.fields["bus"]))
	if err := c.each("bus", c.readBus); err != nil {
		return err
	}
	return cmp.Or(c.each("gen", c.readUnit), c.each("branch", c.readBranch), c.each("dcline", c.readDCLine))
}

func (c *reader) readBus(r *record) {
	bus := schemas.Bus{Number: r.whole(1, "its bus number")}
	r.subject = func() string { return fmt.Sprintf("bus %d", bus.Number) }
	if first, twice := c.index[bus.Number]; twice {
		r.fail("is listed twice: first on line %d", c.fields["bus"][first].line)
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
		bus.ReactiveLoad = r.figure(4, "Qd")
		bus.Conductance = r.figure(5, "Gs")
		bus.Susceptance = r.figure(6, "Bs")
		bus.MinVoltage, bus.MaxVoltage = r.bounds(13, "Vmin", 12, "Vmax")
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

func (c *reader) readUnit(r *record) {
	r.subject = func() string {
		if len(c.unitNames) == len(c.fields["gen"]) {
			return fmt.Sprintf("unit %d (%.40q, at bus %.0f)", r.number, c.unitNames[r.number-1], r.cells[0])
		}
		return fmt.Sprintf("unit %d (at bus %.0f)", r.number, r.cells[0])
	}
	u := unit{record: r, bus: c.bus(r, 1), generator: -1}
	if r.figure(8, "its status") <= 0 || c.isolated[u.bus] {
		return
	}
	if dispatchableLoad := r.cells[9] < 0 && r.cells[8] == 0; !dispatchableLoad {
		u.generator = len(c.network.Generators)
		c.addGenerator(r, u.bus, 5, 4)
	}
	c.units = append(c.units, u)
}

func (c *reader) addGenerator(r *record, bus, minColumn, maxColumn int) {
	low, high := r.bounds(minColumn, "Qmin", maxColumn, "Qmax")
	c.network.Generators = append(c.network.Generators, schemas.Generator{Bus: bus, MinReactive: low, MaxReactive: high})
}

// ends returns the buses of a branch or a DC line, and whether it is in service.
func (c *reader) ends(r *record, kind string, statusColumn int) (from, to int, inService bool) {
	r.subject = func() string { return fmt.Sprintf("%s %d (%.0f-%.0f)", kind, r.number, r.cells[0], r.cells[1]) }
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
		Row: r.number, From: from, To: to,
		Resistance: r.figure(3, "r"), Reactance: r.figure(4, "x"), Charging: r.figure(5, "b"),
		Rating: cmp.Or(r.limit(6, "rateA"), math.Inf(1)), Tap: cmp.Or(r.figure(9, "its tap ratio"), 1), Shift: r.figure(10, "its shift"),
	}
	switch {
	case math.Abs(b.Reactance) < 1/maxFigure:
		r.fail("has zero reactance: give it a small one, or merge its buses")
	case b.Rating < 0:
		r.fail("has a negative rateA of %g: 0 is no limit", b.Rating)
	case b.Tap < 1/maxFigure:
		r.fail("has a tap ratio of %g, which must be positive, or 0 for a line", b.Tap)
	}
	if solvedVersion1 := c.structure == "" && len(r.cells) > 13; solvedVersion1 {
		r.cells = r.cells[:11] // it has flows where version 2 has angle limits
	}
	b.MinAngle, b.MaxAngle = angleLimits(r)
	c.network.Branches = append(c.network.Branches, b)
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
