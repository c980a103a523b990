package ac

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/schemas"
)

// none stands for a row that does not exist.
const none = -1

// A model is a nodal problem as a nonlinear program, in per unit and radians.
//
// Its variables are each bus's angle and voltage, and then the controls. Its rows
// are each bus's active and reactive balance, and then the limits. A balance is
// what leaves the bus less what is supplied there, so its multiplier is a price.
type model struct {
	interior.Program
	problem   *schemas.NodalProblem
	network   *schemas.Network
	reference []int   // each bus's
	price     float64 // the program's unit of price, in money for a MWh

	shunts       []shunt
	branches     []branch
	controls     []control // the generators, the DC lines and then the offers
	offers       []int     // each offer's control
	firstSection int       // its row
	// firstCapability is the row of the first side of a capability curve.
	firstCapability int
}

type shunt struct{ conductance, susceptance float64 }

// A control is a variable that counts linearly in some rows.
type control struct {
	interior.Range              // in MW or MVAr
	cost           schemas.Cost // in the program's units
	terms          []term
}

type term struct {
	row    int
	weight float64
}

// The variables and the rows of a bus.
func angle(bus int) int    { return 2 * bus }
func voltage(bus int) int  { return 2*bus + 1 }
func active(bus int) int   { return 2 * bus }
func reactive(bus int) int { return 2*bus + 1 }

// control returns the variable of a control.
func (m *model) control(k int) int { return 2*len(m.shunts) + k }

// dcLine returns the control of a DC line.
func (m *model) dcLine(index int) int { return len(m.network.Generators) + index }

func newModel(p *schemas.NodalProblem, reference []int) *model {
	m := &model{problem: p, network: p.Network, reference: reference, price: priceUnit(p.Offers)}
	m.Functions = m
	m.addBuses()
	m.addBranches()
	m.addEquipment()
	m.addOffers()
	m.addSections()
	m.addCapabilities()
	for _, c := range m.controls {
		m.Variables = append(m.Variables, m.perUnit(c.Min, c.Max))
	}
	return m
}

// priceUnit returns the median size of the prices of supply, leaving out zeros.
func priceUnit(offers []schemas.Offer) float64 {
	const (
		leastShare = 1e-3 // of the greatest price, which must not be huge in the unit
		most       = 100  // since the solver's tolerances are in the unit, and must stay far below a tick
	)
	var prices []float64
	unit := 0.0
	for _, o := range offers {
		price := math.Abs(o.Marginal(interior.Range{Min: o.Min, Max: o.Max}.Clamp(0)))
		if o.Min == o.Max || price < negligible {
			continue
		}
		unit = max(unit, leastShare*price)
		if o.Max > 0 {
			prices = append(prices, price)
		}
	}
	slices.Sort(prices)
	if len(prices) == 0 {
		prices = []float64{1}
	}
	return min(most, max(unit, prices[len(prices)/2]))
}

func (m *model) perUnit(low, high float64) interior.Range {
	return interior.Range{Min: low / m.network.BaseMVA, Max: high / m.network.BaseMVA}
}

func (m *model) addRow(r interior.Range) int {
	m.Rows = append(m.Rows, r)
	return len(m.Rows) - 1
}

func (m *model) addBuses() {
	load := slices.Clone(m.problem.Load)
	reactiveLoad := m.problem.ReactiveLoad
	for _, line := range m.network.DCLines {
		load[line.To] += line.FixedLoss
	}
	for i, bus := range m.network.Buses {
		angles := interior.Range{Min: math.Inf(-1), Max: math.Inf(1)}
		if m.reference[i] == i {
			angles = interior.Range{}
		}
		m.Variables = append(m.Variables, angles, interior.Range{Min: max(0, bus.MinVoltage), Max: bus.MaxVoltage})
		m.Rows = append(m.Rows, m.perUnit(-load[i], -load[i]), m.perUnit(-reactiveLoad[i], -reactiveLoad[i]))
		m.shunts = append(m.shunts, shunt{bus.Conductance / m.network.BaseMVA, bus.Susceptance / m.network.BaseMVA})
	}
}

func (m *model) addBranches() {
	m.branches = make([]branch, len(m.network.Branches))
	for i := range m.branches {
		given := &m.network.Branches[i]
		b := &m.branches[i]
		*b = newBranch(given, m.network.BaseMVA)
		if !math.IsInf(b.rating, 1) {
			b.limitRow = m.addRow(interior.Range{Min: math.Inf(-1)})
			m.addRow(interior.Range{Min: math.Inf(-1)})
		}
		if !math.IsInf(given.MinAngle, -1) || !math.IsInf(given.MaxAngle, 1) {
			b.angleRow = m.addRow(interior.Range{Min: given.MinAngle * radiansPerDegree, Max: given.MaxAngle * radiansPerDegree})
		}
	}
}

func (m *model) addControl(low, high float64, cost schemas.Cost, terms ...term) int {
	scaled := cost.In(m.network.BaseMVA, m.price)
	m.controls = append(m.controls, control{interior.Range{Min: low, Max: high}, scaled, terms})
	return len(m.controls) - 1
}

func (m *model) addEquipment() {
	for _, g := range m.network.Generators {
		m.addControl(g.MinReactive, g.MaxReactive, g.Cost, term{reactive(g.Bus), -1})
	}
	for _, line := range m.network.DCLines {
		m.addControl(line.Min, line.Max, line.Cost, term{active(line.From), 1}, term{active(line.To), line.LossRate - 1})
	}
}

// divisible reports whether an offer is a step that can share pro rata.
func divisible(o *schemas.Offer) bool {
	return o.IsLinear() && o.Min < o.Max && !math.IsInf(o.Max-o.Min, 0)
}

// addOffers gives one control to all the steps that differ only in size. A capability
// curve sets a unit's steps apart from all others.
func (m *model) addOffers() {
	type kind struct {
		bus                  int
		price, reactivePerMW float64
		curvedUnit           *schemas.Unit
	}
	curvedUnits := map[int]*schemas.Unit{}
	for i, unit := range m.problem.Units {
		for _, offer := range unit.Offers {
			if len(unit.Capability) > 0 {
				curvedUnits[offer] = &m.problem.Units[i]
			}
		}
	}
	steps := map[kind]int{}
	for i, o := range m.problem.Offers {
		key := kind{o.Bus, o.Price, o.ReactivePerMW, curvedUnits[i]}
		k, tied := steps[key]
		if tied && divisible(&o) {
			m.controls[k].Min += o.Min
			m.controls[k].Max += o.Max
		} else {
			k = m.addControl(o.Min, o.Max, o.Cost, term{active(o.Bus), -1}, term{reactive(o.Bus), -o.ReactivePerMW})
		}
		m.offers = append(m.offers, k)
		if divisible(&o) {
			steps[key] = k
		}
	}
}

func (m *model) addSections() {
	m.firstSection = len(m.Rows)
	for _, section := range m.problem.Sections {
		row := m.addRow(m.perUnit(section.Min, section.Max))
		for _, line := range section.Branches {
			b := &m.branches[line.Index]
			flow := activeFrom
			if line.Reversed {
				flow = activeTo
			}
			b.sections = append(b.sections, share{row, flow})
		}
		for _, line := range section.DCLines {
			c := &m.controls[m.dcLine(line.Index)]
			weight := 1.0
			if line.Reversed {
				weight = -1
			}
			c.terms = append(c.terms, term{row, weight})
		}
	}
}

// addCapabilities adds a row Q − ratio·P for each side of each unit's capability curve.
func (m *model) addCapabilities() {
	m.firstCapability = len(m.Rows)
	for _, unit := range m.problem.Units {
		for _, side := range unit.Capability {
			row := m.addRow(m.perUnit(side.Min, side.Max))
			weights := map[int]float64{} // by control, which tied steps share
			for _, generator := range unit.Generators {
				weights[generator] = 1
			}
			for _, offer := range unit.Offers {
				weights[m.offers[offer]] = m.problem.Offers[offer].ReactivePerMW - side.ReactivePerMW
			}
			for k, weight := range weights {
				m.controls[k].terms = append(m.controls[k].terms, term{row, weight})
			}
		}
	}
}
