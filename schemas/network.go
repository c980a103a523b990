package schemas

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// A Network is the part of a grid that is in service. Powers are in MW and MVAr,
// angles in degrees, and impedances and voltages in per unit. Zero is a
// limit like any other: for none, use an infinity. Its parts refer to a bus by its
// index in Buses.
type Network struct {
	// BaseMVA is the power that is 1 per unit.
	BaseMVA    float64
	Buses      []Bus
	Branches   []Branch
	DCLines    []DCLine
	Generators []Generator
	// Idle lists the ends of the branches and DC lines that are out of service.
	Idle [][2]int
	// Interfaces are the case's own sections.
	Interfaces []SectionLimit
	// Faults holds what [Network.Suits] reports. The figures at fault are stand-ins.
	Faults []ModelFault
	// Unused holds a warning for each part of the case that was not read, and might have counted.
	Unused []string
}

// A Bus is a node of the network. An isolated bus has no load, shunt or line.
type Bus struct {
	// Number is the case's name for it.
	Number int
	// Reference marks a bus that the case names as its island's reference.
	Reference bool
	// Load and ReactiveLoad are the case's own.
	Load, ReactiveLoad float64
	// Conductance is the MW that the shunt draws at a voltage of 1, and
	// Susceptance the MVAr that it gives.
	Conductance, Susceptance float64
	// MinVoltage and MaxVoltage count in the AC model only.
	MinVoltage, MaxVoltage float64
	// Voltage and Angle are the case's own state, from which the AC model may start. A
	// Voltage of zero is none.
	Voltage, Angle float64
}

// Node returns the name by which orders and results know the bus.
func (b *Bus) Node() string { return strconv.Itoa(b.Number) }

// A Branch is an AC line or a transformer: a π model behind an ideal transformer
// at its From end. Its ends differ. Its reactance is not zero, or in the AC model its
// impedance.
type Branch struct {
	// Row is its place in the case's table, from 1.
	Row, From, To int
	// Charging is the total susceptance, half at each end.
	Resistance, Reactance, Charging float64
	// Tap is the turns ratio, 1 for a line, and Shift the phase shift.
	Tap, Shift float64
	// Rating limits the flow in MW, or in the AC model the MVA at each end.
	Rating float64
	// MinAngle and MaxAngle limit the angle at From less the angle at To.
	MinAngle, MaxAngle float64
}

// A DCLine takes a chosen flow between Min and Max at From, and gives
// flow − FixedLoss − LossRate·flow at To.
type DCLine struct {
	// Row is its place in the case's table, from 1.
	Row, From, To       int
	Min, Max            float64
	FixedLoss, LossRate float64
	// Cost is that of the flow. It is zero in a market.
	Cost
	// Continues marks a further piece of the line before it. A line with a piecewise-linear
	// cost is a DCLine for each piece: their flows add up, and are published as one.
	Continues bool
}

// A Generator is a source of reactive power: a unit of the case, or a converter at
// one end of a DC line. Active power comes from the offers of a [NodalProblem]. A
// piecewise-linear cost is a generator for each piece.
type Generator struct {
	Bus                      int
	MinReactive, MaxReactive float64
	// Cost is that of the reactive output. It is zero in a market.
	Cost
}

// A ModelFault is a fault in figures that only some network models use.
type ModelFault struct {
	Models []NodalModel
	// Cause names the place in the case, and what is wrong there.
	Cause string
}

// Suits returns the first fault that keeps a model from using the network, if any does.
func (n *Network) Suits(model NodalModel) error {
	for _, fault := range n.Faults {
		if slices.Contains(fault.Models, model) {
			return errors.New(fault.Cause)
		}
	}
	return nil
}

// Nodes returns the index of each bus by its node name.
func (n *Network) Nodes() map[string]int {
	nodes := make(map[string]int, len(n.Buses))
	for i := range n.Buses {
		nodes[n.Buses[i].Node()] = i
	}
	return nodes
}

// A SectionLimit is a [Section] applied to a network. It keeps the sum of its
// lines' flows between Min and Max.
type SectionLimit struct {
	Name              string
	Branches, DCLines []SectionLine
	Min, Max          float64
}

// A SectionLine is a line of a section. It counts from its From end to its To end,
// or the other way if it is Reversed. The AC model counts the power that enters the
// line at the first of those ends. A DC line counts with the flow at its From end.
type SectionLine struct {
	// Index is the line's place in the network's Branches or DCLines.
	Index    int
	Reversed bool
}

// Limit finds the lines of each section. It refuses a bus that the network lacks, a pair
// of buses with no line between them, in service or not, and a pair that is listed twice.
// The network's own interfaces follow the sections.
func (n *Network) Limit(sections []Section) ([]SectionLimit, error) {
	if len(sections) == 0 {
		return slices.Clone(n.Interfaces), nil
	}
	nodes := n.Nodes()
	limits := make([]SectionLimit, len(sections))
	for i, section := range sections {
		limit := &limits[i]
		*limit = SectionLimit{Name: section.Name, Min: bound(section.Min, -1), Max: bound(section.Max, 1)}
		for k, pair := range section.Lines {
			if before := section.Lines[:k]; slices.Contains(before, pair) || slices.Contains(before, [2]int{pair[1], pair[0]}) {
				return nil, badRule("sections", "%s names the buses %d and %d twice: once counts all the lines between them",
					section.Name, pair[0], pair[1])
			}
			var ends [2]int
			for end, number := range pair {
				var known bool
				ends[end], known = nodes[strconv.Itoa(number)]
				if !known {
					return nil, badRule("sections", "%s names bus %d, which the network lacks", section.Name, number)
				}
			}
			if !n.addLines(limit, ends) {
				return nil, badRule("sections", "%s names the buses %d and %d, which no line joins", section.Name, pair[0], pair[1])
			}
		}
	}
	return append(limits, n.Interfaces...), nil
}

// addLines adds the lines between two buses to a section, and reports whether the
// case has any.
func (n *Network) addLines(limit *SectionLimit, ends [2]int) bool {
	back := [2]int{ends[1], ends[0]}
	found := slices.Contains(n.Idle, ends) || slices.Contains(n.Idle, back)
	add := func(lines *[]SectionLine, index int, line [2]int) {
		if line == ends || line == back {
			*lines, found = append(*lines, SectionLine{index, line == back}), true
		}
	}
	for i := range n.Branches {
		add(&limit.Branches, i, [2]int{n.Branches[i].From, n.Branches[i].To})
	}
	for i := range n.DCLines {
		add(&limit.DCLines, i, [2]int{n.DCLines[i].From, n.DCLines[i].To})
	}
	return found
}

func bound(d Decimal, sign int) float64 {
	if d == "" {
		return math.Inf(sign)
	}
	return d.Float()
}

// BranchName names a branch in a message, as "line 7 (101-102)".
func (n *Network) BranchName(index int) string {
	b := &n.Branches[index]
	return fmt.Sprintf("line %d (%d-%d)", b.Row, n.Buses[b.From].Number, n.Buses[b.To].Number)
}
