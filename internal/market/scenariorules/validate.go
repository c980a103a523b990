// Package scenariorules says which scenarios of the strategic equilibrium are valid,
// and which of their nodes can trade with each other.
package scenariorules

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// Limits on a scenario. They bound the memory and the work that one can ask for.
const (
	MaxPeriods    = 100
	maxNodes      = 1_000
	maxInterfaces = 3_000
	maxCompanies  = 200
	maxUnits      = 10_000
	// maxSize bounds (nodes × companies + interfaces + units + points of curves) × periods.
	maxSize = 500_000
	// MaxSplit bounds the parts that a company is split in.
	MaxSplit = 10_000

	maxFigure = 1e9
)

// An Error is a fault of one key of a scenario.
type Error struct {
	// List is "node", "interface", "company" or "unit", and Index the place in it.
	// For a key of the scenario itself, List is empty.
	List  string
	Index int
	Key   string

	message string
}

func (e *Error) Error() string { return e.message }

// Validate returns the first fault, as a [*Error].
func Validate(s *schemas.Scenario) error {
	v := validation{}
	isKnown := s.Strategy == schemas.Cournot || s.Strategy == schemas.Bertrand
	v.require(isKnown, "strategy", `is %.40q, and must be "cournot" or "bertrand"`, s.Strategy)
	v.within("split", float64(s.Split), 1, MaxSplit)
	v.within("periods", float64(len(s.Periods)), 1, MaxPeriods)
	for i := range s.Periods {
		if v.err != nil {
			break
		}
		p := &s.Periods[i]
		v.err = CheckSize(p, len(s.Periods))
		if len(s.Periods) > 1 {
			v.period = fmt.Sprintf(" in period %d", i+1)
		}
		v.validate(p)
	}
	return v.err
}

// CheckSize refuses a period that is empty, or too large for a scenario of so many.
func CheckSize(p *schemas.ScenarioPeriod, periods int) error {
	v := validation{}
	count := func(key string, n, least, most int) {
		v.require(least <= n && n <= most, key, "has %d entries, and must have %d to %d", n, least, most)
	}
	count("node", len(p.Nodes), 1, maxNodes)
	count("interface", len(p.Interfaces), 0, maxInterfaces)
	count("unit", len(p.Units), 1, maxUnits)
	count("company", len(p.Companies), 1, maxCompanies)
	size := (len(p.Nodes)*len(p.Companies) + len(p.Interfaces) + len(p.Units) + curvePoints(p)) * periods
	v.require(size <= maxSize, "periods", "× (nodes × companies + interfaces + units + points of curves) is %d, and may be %d", size, maxSize)
	return v.err
}

// A validation keeps the first fault, and where it is looking.
type validation struct {
	list, name, period string
	index              int
	err                error
}

func (v *validation) at(list string, index int, name string) {
	v.list = list
	v.index = index
	v.name = name
}

func (v *validation) require(ok bool, key, format string, args ...any) {
	if ok || v.err != nil {
		return
	}
	message := key + v.period + " " + fmt.Sprintf(format, args...)
	if v.list != "" {
		message = v.list + " " + v.name + ": " + message
	}
	v.err = &Error{List: v.list, Index: v.index, Key: key, message: message}
}

func (v *validation) within(key string, value, least, most float64) {
	if !(least <= value && value <= most) {
		v.require(!(value > most), key, "is %s, and may be at most %s", figure(value), figure(most))
		v.require(false, key, "is %s, and must be at least %s", figure(value), figure(least))
	}
}

func (v *validation) price(key string, value float64) {
	v.within(key, value, -maxFigure, maxFigure)
}

func (v *validation) amount(key string, value float64) { v.within(key, value, 0, maxFigure) }
func (v *validation) limit(key string, value float64)  { v.within(key, value, 0, math.Inf(1)) }

func (v *validation) positive(key string, value float64) {
	v.require(value > 0, key, "is %s, and must be positive", figure(value))
	v.within(key, value, 1/maxFigure, maxFigure)
}

func figure(value float64) string { return fmt.Sprintf("%.10g", value) }

func (v *validation) validate(p *schemas.ScenarioPeriod) {
	for i, node := range p.Nodes {
		v.at("node", i, node.ID)
		v.node(node)
	}
	for i, company := range p.Companies {
		v.at("company", i, company.ID)
		v.within("day_ahead_share", company.DayAheadShare, 0, 1)
	}
	for i, line := range p.Interfaces {
		v.at("interface", i, fmt.Sprint(i+1))
		v.line(line, p.Nodes)
	}
	for i, unit := range p.Units {
		v.at("unit", i, unit.ID)
		v.unit(unit, p)
	}
	if v.err == nil {
		v.commitments(p)
	}
}

func (v *validation) node(node schemas.ScenarioNode) {
	for _, group := range node.Groups {
		v.require(node.Demand != nil, "group", "%s is no part of a demand", group.ID)
		v.demand(group.Demand)
	}
	if node.Demand != nil {
		v.demand(*node.Demand)
	}
	v.price("distribution_tariff", node.DistributionTariff)
	v.price("supply_tariff", node.SupplyTariff)
	v.amount("observed_consumption", node.ObservedConsumption)
	v.amount("observed_loss", node.ObservedLoss)
	v.require(node.ObservedLoss == 0 || node.ObservedLoss < node.ObservedConsumption, "observed_loss",
		"is %s, and must be below the observed_consumption of %s", figure(node.ObservedLoss), figure(node.ObservedConsumption))
}

func (v *validation) demand(d schemas.Demand) {
	v.positive("demand_slope", d.Slope)
	v.positive("demand_intercept", d.Intercept)
}

func (v *validation) line(line schemas.ScenarioInterface, nodes []schemas.ScenarioNode) {
	v.within("from", float64(line.From), 0, float64(len(nodes)-1))
	v.within("to", float64(line.To), 0, float64(len(nodes)-1))
	if v.err != nil {
		return
	}
	v.name = nodes[line.From].ID + " to " + nodes[line.To].ID
	v.require(line.From != line.To, "to", "is the same node as from")
	v.positive("voltage_kv", line.Voltage)
	v.amount("resistance", line.Resistance)
	v.positive("reactance", line.Reactance)
	v.limit("limit_forward", line.LimitForward)
	v.limit("limit_backward", line.LimitBackward)
}

func (v *validation) unit(unit schemas.ScenarioUnit, p *schemas.ScenarioPeriod) {
	v.within("node", float64(unit.Node), 0, float64(len(p.Nodes)-1))
	v.within("company", float64(unit.Company), 0, float64(len(p.Companies)-1))
	v.price("marginal_cost", unit.MarginalCost)
	v.amount("cost_slope", unit.CostSlope)
	v.amount("fixed_cost", unit.FixedCost)
	v.amount("max_mw", unit.Max)
	if unit.Curve != nil {
		err := CheckCurve(unit.Curve, unit.Max)
		v.require(err == nil, "cost_curve", "%v", err)
	}
	v.within("min_mw", unit.Min, 0, unit.Max)
	v.limit("max_reserve_up", unit.MaxReserveUp)
	v.limit("max_reserve_down", unit.MaxReserveDown)
}

// commitments checks that the units can give what they must: their minimum output
// and the reserves. A unit's two reserves share the range between its minimum and
// its maximum, so the three sums below decide exactly whether both can be given.
func (v *validation) commitments(p *schemas.ScenarioPeriod) {
	var up, down, both float64
	trading := Trading(p)
	for i, unit := range p.Units {
		if !trading[unit.Node] {
			v.at("unit", i, unit.ID)
			v.require(unit.Min == 0, "min_mw", "is %s, but no interface joins node %s to any demand", figure(unit.Min), p.Nodes[unit.Node].ID)
			unit.MaxReserveDown = 0
		}
		up += min(unit.MaxReserveUp, unit.Max-unit.Min)
		down += min(unit.MaxReserveDown, unit.Max-unit.Min)
		both += min(unit.MaxReserveUp+unit.MaxReserveDown, unit.Max-unit.Min)
	}
	v.at("", 0, "")
	v.price("transmission_tariff", p.TransmissionTariff)
	v.price("reserve_up_price", p.ReserveUp.Price)
	v.price("reserve_down_price", p.ReserveDown.Price)
	v.reserve("reserve_up", "is", p.ReserveUp.Requirement, up)
	v.reserve("reserve_down", "is", p.ReserveDown.Requirement, down)
	v.reserve("reserve_up", "and reserve_down add up to", p.ReserveUp.Requirement+p.ReserveDown.Requirement, both)
}

func (v *validation) reserve(key, verb string, required, available float64) {
	const rounding = 1e-14 // of a sum of decimal fractions, relative
	v.amount(key, required)
	v.require(required <= available*(1+rounding), key, "%s %s MW, but the units can give only %s", verb, figure(required), figure(available))
}
