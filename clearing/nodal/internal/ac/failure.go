package ac

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/clearing/nodal/internal/conflict"
	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/schemas"
)

// A Failure is a solve that did not converge. It names no offer, so it may be published.
type Failure struct {
	// Infeasible is set if the solver came to rest where no small move lessens the violations.
	Infeasible bool
	// Worst says what the worst violation is, and where.
	Worst string
	// limits are those that conflict.
	limits conflict.List
}

func (f *Failure) Error() string {
	if f.Infeasible {
		return "the ac model did not converge to a power flow within all limits; in the nearest that it found, " + f.Worst +
			f.limits.After(", held there by the limits of ")
	}
	return "the ac model did not converge; when it stopped, " + f.Worst
}

func (m *model) explain(f *interior.Failure) *Failure {
	if f.Row == none {
		return &Failure{Worst: "all limits were kept but the cost was still falling"}
	}
	failure := &Failure{Infeasible: f.Infeasible, Worst: "the worst violation was that " + m.violation(f.Row, f.Excess)}
	for _, bound := range f.Rows {
		failure.limits.Add(bound.Weight, m.rowLimit(bound.Index, bound.Upper))
	}
	for _, bound := range f.Variables {
		bus := bound.Index / 2
		switch {
		case bound.Index >= m.control(0):
			failure.limits.Add(bound.Weight, m.controlLimit(bound.Index-m.control(0), bound.Upper))
		case bound.Index == voltage(bus):
			// A whole band of voltage is as much to ask for as one per unit of power.
			failure.limits.Add(bound.Weight*usualBand, conflict.Voltage(&m.network.Buses[bus], bound.Upper))
		}
	}
	return failure
}

// rowLimit names a bound of a row, or nothing if that is a balance.
func (m *model) rowLimit(row int, upper bool) string {
	switch {
	case row < 2*len(m.network.Buses):
		return ""
	case row >= m.firstCapability:
		return conflict.Capability(m.network, m.unitOf(row))
	case row >= m.firstSection:
		return conflict.Section(&m.problem.Sections[row-m.firstSection], upper)
	}
	i := m.branchOf(row)
	if row == m.branches[i].angleRow {
		return conflict.Angle(m.network, i, upper)
	}
	return conflict.Rating(m.network, i, "MVA")
}

// controlLimit names a bound of a control, or nothing if that is a market's offer.
func (m *model) controlLimit(k int, upper bool) string {
	switch {
	case k < m.dcLine(0):
		return conflict.Generator(m.problem, k, upper)
	case k < m.dcLine(len(m.network.DCLines)):
		return conflict.DCLine(m.network, k-m.dcLine(0), upper)
	}
	return conflict.Offer(m.problem, slices.Index(m.offers, k), upper)
}

// branchOf returns the branch that a row limits.
func (m *model) branchOf(row int) int {
	return slices.IndexFunc(m.branches, func(b branch) bool { return row == b.angleRow || b.limitRow != none && row <= b.limitRow+1 })
}

// unitOf returns the unit that a row limits.
func (m *model) unitOf(row int) *schemas.Unit {
	end := m.firstCapability
	for i := 0; ; i++ {
		unit := &m.problem.Units[i]
		end += len(unit.Capability)
		if row < end {
			return unit
		}
	}
}

// violation describes a row that lies beyond its range.
func (m *model) violation(row int, excess float64) string {
	base := m.network.BaseMVA
	if row < 2*len(m.network.Buses) {
		verb := "lacks"
		if excess < 0 {
			verb = "has a surplus of"
		}
		return fmt.Sprintf("bus %d %s %.4g %s", m.network.Buses[row/2].Number, verb, math.Abs(excess)*base, [2]string{"MW", "MVAr"}[row%2])
	}
	if row >= m.firstCapability {
		return fmt.Sprintf("unit %d is %.4g MVAr beyond its capability curve", m.unitOf(row).Row, math.Abs(excess)*base)
	}
	if row >= m.firstSection {
		return fmt.Sprintf("section %s is %.4g MW beyond its limit", m.problem.Sections[row-m.firstSection].Name, math.Abs(excess)*base)
	}
	i := m.branchOf(row)
	b := &m.branches[i]
	name := m.network.BranchName(i)
	if row == b.angleRow {
		return fmt.Sprintf("%s is %.4g degrees beyond its angle limit", name, math.Abs(excess)/radiansPerDegree)
	}
	return fmt.Sprintf("%s is %.4g MVA above its rating", name, (math.Sqrt(b.rating*(b.rating+2*excess))-b.rating)*base)
}
