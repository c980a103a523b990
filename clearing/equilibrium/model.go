package equilibrium

import (
	"cmp"
	"math"

	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/internal/numeric/complementarity"
	"github.com/gridclear/gridclear/schemas"
)

// A model is one period's complementarity problem. With ⊥ for "is complementary to":
//
//	consumption  qᵢ ≥ 0    ⊥  λᵢ + mᵢ + tariffsᵢ − (αᵢ − βᵢ·qᵢ)
//	markup       mᵢ        ⊥  Σf sfᵢ − qᵢ
//	sales        sfᵢ ≥ 0   ⊥  θf + (1 − σf)·βᵢ·sfᵢ/N − mᵢ
//	premium      θf ≥ 0    ⊥  Σ g − Σᵢ sfᵢ, the company's sales to cover losses
//	output       g         ⊥  marginal cost − λᵢ − θf + the multipliers of its limits
//	node value   λᵢ        ⊥  Σ g + inflow − outflow − qᵢ − losses
//
// λᵢ + θf is company f's marginal cost at node i, so λ differs between nodes by the
// wheeling fee, and the companies with θ = 0 cover the losses. σ is the day-ahead
// share, and N the split: N equal companies act as one that sees 1/N of its effect on
// the price. A trader makes m the same at all nodes of an island.
//
// Whole numbers here, and in the types below, are indices of variables.
type model struct {
	conditions
	period  *schemas.ScenarioPeriod
	conduct schemas.Conduct

	islands    []*island
	nodes      []nodeVariables
	interfaces []line
	units      []unit
	// reserveUp and reserveDown are what the last MW of each requirement costs.
	reserveUp, reserveDown int
	// The variables for angles are in MW: radians times usualSusceptance.
	usualSusceptance float64
	// prohibitive is a tariff at which nobody would consume.
	prohibitive float64
}

// An island is a set of joined nodes that has consumers and capacity. It is a market
// of its own, but for reserves.
type island struct {
	// members and lines index the scenario's nodes and interfaces.
	members, lines []int
	// premium holds each company's, or none if it has no capacity here.
	premium []int
	// markup is none without a trader.
	markup, lossPrice, lossTariff int
}

// nodeVariables are those of one node of the scenario.
type nodeVariables struct {
	// island is nil where nothing can be traded.
	island                            *island
	value, angle, consumption, markup int
	// sales holds each company's.
	sales []int
}

type line struct {
	flow int
	// The flow is susceptance times the difference of angles, and the loss is
	// lossFactor times its square.
	susceptance, lossFactor float64
}

type unit struct{ output, up, down int }

func newModel(p *schemas.ScenarioPeriod, conduct schemas.Conduct) *model {
	m := &model{period: p, conduct: conduct, nodes: make([]nodeVariables, len(p.Nodes))}
	m.chooseScales()
	m.add(label{}, complementarity.Variable{}) // none
	m.addIslands()
	m.addInterfaces()
	m.reserveUp = m.addReserve("up", p.ReserveUp)
	m.reserveDown = m.addReserve("down", p.ReserveDown)
	for _, u := range p.Units {
		m.units = append(m.units, m.addUnit(u))
	}
	for i := range p.Nodes {
		m.addConsumers(i)
	}
	return m
}

// chooseScales takes a node's share of what could be sold as the usual volume, and
// the mean intercept as the usual price.
func (m *model) chooseScales() {
	const far = 100 // times the largest price of the scenario
	var demand, worth, capacity, largest float64
	for _, n := range m.period.Nodes {
		if d := n.Demand; d != nil {
			demand += d.Intercept / d.Slope
			worth += d.Intercept * d.Intercept / d.Slope
			largest = max(largest, d.Intercept+math.Abs(m.period.TransmissionTariff+n.DistributionTariff+n.SupplyTariff))
		}
	}
	for _, u := range m.period.Units {
		capacity += u.Max
		_, first := costAt(u, 0)
		largest = max(largest, math.Abs(first))
	}
	m.volumeScale = min(demand, capacity) / float64(len(m.period.Nodes))
	m.priceScale = worth / cmp.Or(demand, 1)
	m.prohibitive = far * largest
}

func (m *model) addIslands() {
	first := scenariorules.Islands(m.period)
	trading := scenariorules.Trading(m.period)
	for i, n := range m.period.Nodes {
		at := &m.nodes[i]
		switch {
		case !trading[i]:
			continue
		case first[i] == i:
			at.island = m.addIsland(n.ID)
		default:
			at.island = m.nodes[first[i]].island
			at.angle = m.volume(label{"the wheeling fee of node ", n.ID}, -unlimited, unlimited)
		}
		at.island.members = append(at.island.members, i)
		at.markup = at.island.markup
		at.value = m.price(label{"the balance of node ", n.ID}, -unlimited)
		m.variables[at.value].Start = m.priceScale / 2 // while values are positive, losses are a convex cost
	}
}

func (m *model) addIsland(name string) *island {
	is := &island{
		premium:    make([]int, len(m.period.Companies)),
		lossPrice:  m.rate(label{"the price of losses around node ", name}),
		lossTariff: m.rate(label{"the transmission tariff around node ", name}),
	}
	// Among price-takers a trader finds nothing to gain, and stays out.
	if m.conduct.Trader && m.conduct.Strategy == schemas.Cournot {
		is.markup = m.price(label{"the trader's balance around node ", name}, -unlimited)
	}
	m.islands = append(m.islands, is)
	return is
}

// addInterfaces adds the transmission operator, who sets the angles so as to earn
// the most wheeling fees.
func (m *model) addInterfaces() {
	var logMean float64
	for _, l := range m.period.Interfaces {
		admittance := l.Voltage * l.Voltage / (l.Resistance*l.Resistance + l.Reactance*l.Reactance)
		b := admittance * l.Reactance
		m.interfaces = append(m.interfaces, line{susceptance: b, lossFactor: admittance * l.Resistance / (b * b)})
		logMean += math.Log(b) / float64(len(m.period.Interfaces))
	}
	m.usualSusceptance = math.Exp(logMean)
	for k, l := range m.period.Interfaces {
		from := m.nodes[l.From]
		to := m.nodes[l.To]
		if from.island == nil {
			continue
		}
		from.island.lines = append(from.island.lines, k)
		name := m.period.Nodes[l.From].ID + " to " + m.period.Nodes[l.To].ID
		flow := m.volume(label{"the limits of interface ", name}, -l.LimitBackward, l.LimitForward)
		m.supply(flow, from.value, -1)
		m.supply(flow, to.value, 1)
		law := m.price(label{"the flow of interface ", name}, -unlimited)
		b := m.interfaces[k].susceptance / m.usualSusceptance
		m.supply(flow, law, -1)
		m.supply(from.angle, law, b)
		m.supply(to.angle, law, -b)
		m.interfaces[k].flow = flow
	}
}

func (m *model) addReserve(direction string, r schemas.Reserve) int {
	if r.Requirement == 0 {
		return none
	}
	cost := m.price(label{"the requirement of reserve ", direction}, -unlimited)
	m.constants[cost] = -r.Requirement
	return cost
}

func (m *model) addUnit(u schemas.ScenarioUnit) (v unit) {
	at := m.nodes[u.Node]
	room := u.Max - u.Min
	if at.island == nil {
		v.up = m.addUnitReserve(u, m.reserveUp, min(u.MaxReserveUp, room))
		return v
	}
	if u.Max == 0 {
		return v
	}
	v.up = m.addUnitReserve(u, m.reserveUp, min(u.MaxReserveUp, room))
	v.down = m.addUnitReserve(u, m.reserveDown, min(u.MaxReserveDown, room))
	v.output = m.volume(label{"the output of unit ", u.ID}, u.Min, u.Max)
	m.constants[v.output] = u.MarginalCost
	m.term(v.output, v.output, u.CostSlope)
	m.addCurve(u, v.output)
	m.supply(v.output, at.value, 1)
	m.supply(v.output, m.premium(at.island, u.Company), 1)
	m.addRoom(label{"the maximum of unit ", u.ID}, v.output, v.up, -1, u.Max)
	m.addRoom(label{"the minimum of unit ", u.ID}, v.output, v.down, 1, u.Min)
	return v
}

// addUnitReserve adds a unit's part of a requirement. The price paid is the same for
// all, and so is left out of the requirement's cost.
func (m *model) addUnitReserve(u schemas.ScenarioUnit, requirement int, most float64) int {
	if requirement == none || most == 0 {
		return none
	}
	reserve := m.volume(label{"the reserves of unit ", u.ID}, 0, most)
	m.supply(reserve, requirement, 1)
	return reserve
}

// addRoom requires that sign·(output − limit) is at least the reserve.
func (m *model) addRoom(l label, output, reserve int, sign, limit float64) {
	if reserve != none {
		room := m.price(l, 0)
		m.constants[room] = -sign * limit
		m.supply(output, room, sign)
		m.supply(reserve, room, -1)
	}
}

func (m *model) premium(is *island, company int) int {
	if is.premium[company] == none {
		is.premium[company] = m.price(label{"the balance of company ", m.period.Companies[company].ID}, 0)
	}
	return is.premium[company]
}

// addConsumers adds a node's consumption, and the companies' sales to it.
func (m *model) addConsumers(i int) {
	n := &m.period.Nodes[i]
	at := &m.nodes[i]
	at.sales = make([]int, len(m.period.Companies))
	if at.island == nil || n.Demand == nil {
		return
	}
	if at.markup == none {
		at.markup = m.price(label{"the sales at node ", n.ID}, -unlimited)
	}
	at.consumption = m.volume(label{"the demand of node ", n.ID}, 0, unlimited)
	m.constants[at.consumption] = m.period.TransmissionTariff + n.DistributionTariff + n.SupplyTariff - n.Demand.Intercept
	m.term(at.consumption, at.consumption, n.Demand.Slope)
	m.term(at.consumption, at.island.lossTariff, 1)
	m.supply(at.consumption, at.value, -1)
	m.supply(at.consumption, at.markup, -1)
	for f, premium := range at.island.premium {
		if premium != none {
			sales := m.volume(label{"the companies' margins at node ", n.ID}, 0, unlimited)
			m.term(sales, sales, m.power(f)*n.Demand.Slope)
			m.supply(sales, at.markup, 1)
			m.supply(sales, premium, -1)
			at.sales[f] = sales
		}
	}
}

// power returns how much of its effect on prices a company acts on.
func (m *model) power(company int) float64 {
	if m.conduct.Strategy == schemas.Bertrand {
		return 0
	}
	return (1 - m.period.Companies[company].DayAheadShare) / float64(m.conduct.Split)
}
