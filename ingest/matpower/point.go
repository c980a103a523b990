package matpower

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// ParsePoint reads a case as it stands: its units' outputs and costs, and its flows if it has
// any. A case without flows must suit the AC model, and its voltage setpoints are read too.
// The name is the file's, for errors.
func ParsePoint(name string, text []byte) (*schemas.OperatingPoint, error) {
	f, err := readFile(name, text, slices.Concat(networkFields, costFields), nil)
	if err != nil {
		return nil, err
	}
	c := &pointReader{reader: &reader{file: f}}
	err = c.read()
	if err != nil {
		return nil, err
	}
	c.network.Unused = c.unused()
	c.Network = &c.network
	c.Solved = slices.ContainsFunc(c.network.Branches, c.hasFlow)
	for _, step := range []func() error{c.countCosts, c.readStates, c.readOutputs, c.readBranchFlows, c.readDCFlows} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &c.OperatingPoint, nil
}

// A pointReader adds to a network what a power flow needs, or has found.
type pointReader struct {
	*reader
	schemas.OperatingPoint
}

// flowColumn returns the column of PF, which QF, PT and QT follow. Version 1 has no angle
// limits before them.
func (c *pointReader) flowColumn(r *record) int {
	if c.structure == "" && len(r.Cells) > 13 {
		return 12
	}
	return 14
}

// hasFlow reports whether a branch's row gives it any active flow. Columns of zeros are
// room for a result, and no result.
func (c *pointReader) hasFlow(b schemas.Branch) bool {
	r := c.record("branch", b.Row-1)
	column := c.flowColumn(r)
	return r.limit(column, "PF") != 0 || r.limit(column+2, "PT") != 0 || r.err != nil
}

func (c *pointReader) readStates() error {
	for i, bus := range c.network.Buses {
		r := c.record("bus", i)
		if c.Solved && bus.Conductance != 0 && r.figure(8, "Vm") < 0 {
			r.fail("has a negative Vm of %g", r.Cells[7])
		}
		if r.err != nil {
			return r.err
		}
		c.Buses = append(c.Buses, schemas.BusState{Voltage: cmp.Or(bus.Voltage, 1), Angle: bus.Angle})
	}
	if c.Solved {
		return nil
	}
	return c.network.Suits(schemas.NodalAC)
}

// hold reads the voltage that a unit or a converter holds at its bus, for a power flow. As
// in MATPOWER, the last of several at one bus counts.
func (c *pointReader) hold(r *record, bus, column int, name string) {
	if c.Solved {
		return
	}
	setpoint := r.figure(column, name)
	if setpoint <= 0 {
		r.fail("has %g for %s, which must be a positive voltage in per unit", setpoint, name)
	}
	c.Buses[bus].Setpoint = setpoint
}

func (c *pointReader) readOutputs() error {
	const loadBus = 1 // the type of a bus whose voltage no unit holds
	for _, u := range c.units {
		if !u.inService {
			continue
		}
		running := schemas.RunningUnit{Row: u.number, Bus: u.bus, Output: u.figure(2, "Pg"), ReactiveOutput: u.figure(3, "Qg")}
		running.Min, running.Max = u.bounds(10, "Pmin", 9, "Pmax")
		if c.fields["bus"][u.bus].Cells[1] != loadBus {
			c.hold(u.record, u.bus, 6, "Vg")
		}
		costs := c.record("gencost", u.number-1)
		costs.subject = u.subject
		running.Costs = costPieces(costs)
		if err := cmp.Or(u.err, costs.err); err != nil {
			return err
		}
		c.Units = append(c.Units, running)
	}
	return nil
}

// costPieces reads a row of costs as it is written. Nothing is optimised at a given output,
// so the cost need not be convex.
func costPieces(r *record) (costs []schemas.CostPiece) {
	terms, piecewise := costTerms(r)
	if r.err != nil {
		return nil
	}
	if !piecewise {
		return []schemas.CostPiece{{UpTo: math.Inf(1), Cost: polynomialCost(r, terms)}}
	}
	points := risingPoints(r, terms)
	for i := 1; i < len(points); i++ {
		to := points[i]
		price := slope(points[i-1], to)
		costs = append(costs, schemas.CostPiece{UpTo: to.output, Cost: schemas.Cost{Fixed: to.cost - price*to.output, Price: price}})
	}
	return costs
}

func (c *pointReader) readBranchFlows() error {
	c.Branches = make([]schemas.LineOutcome, len(c.network.Branches))
	if !c.Solved {
		return nil
	}
	for i, b := range c.network.Branches {
		r := c.record("branch", b.Row-1)
		r.nameLine("branch")
		column := c.flowColumn(r)
		if len(r.Cells) < column+2 {
			r.fail("has %d columns, and in a case with flows needs PF and PT, in columns %d and %d", len(r.Cells), column, column+2)
		}
		c.Branches[i] = schemas.LineOutcome{
			Sent: r.figure(column, "PF"), ReactiveSent: r.figure(column+1, "QF"),
			Received: -r.figure(column+2, "PT"), ReactiveReceived: -r.figure(column+3, "QT"),
		}
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

// readDCFlows reads the DC lines, whose PT, unlike a branch's, is what leaves the line. It is
// a result: before a power flow, it follows from PF and the line's losses.
func (c *pointReader) readDCFlows() error {
	for _, line := range c.network.DCLines {
		r := c.record("dcline", line.Row-1)
		r.nameLine("DC line")
		flow := schemas.LineOutcome{Sent: r.figure(4, "PF")}
		flow.Received = flow.Sent - line.FixedLoss - line.LossRate*flow.Sent
		if c.Solved {
			flow.Received = r.figure(5, "PT")
		}
		c.hold(r, line.From, 8, "VF")
		c.hold(r, line.To, 9, "VT")
		if r.err != nil {
			return r.err
		}
		c.DCLines = append(c.DCLines, flow)
	}
	return nil
}
