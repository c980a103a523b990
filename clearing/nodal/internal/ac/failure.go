package ac

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/interior"
)

// A Failure is a solve that did not converge. It names no offer, so it may be published.
type Failure struct {
	// Infeasible is set if the solver came to rest where no small move lessens the violations.
	Infeasible bool
	// Worst says what the worst violation is, and where.
	Worst string
}

func (f *Failure) Error() string {
	if f.Infeasible {
		return "the ac model did not converge to a power flow within all limits; in the nearest that it found, " + f.Worst
	}
	return "the ac model did not converge; when it stopped, " + f.Worst
}

func (m *model) explain(f *interior.Failure) *Failure {
	if f.Row == none {
		return &Failure{Worst: "all limits were kept but the cost was still falling"}
	}
	return &Failure{Infeasible: f.Infeasible, Worst: "the worst violation was that " + m.violation(f.Row, f.Excess)}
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
	if row >= m.firstSection {
		return fmt.Sprintf("section %s is %.4g MW beyond its limit", m.problem.Sections[row-m.firstSection].Name, math.Abs(excess)*base)
	}
	i := slices.IndexFunc(m.branches, func(b branch) bool { return row == b.angleRow || b.limitRow != none && row <= b.limitRow+1 })
	b := &m.branches[i]
	name := m.network.BranchName(i)
	if row == b.angleRow {
		return fmt.Sprintf("%s is %.4g degrees beyond its angle limit", name, math.Abs(excess)/radiansPerDegree)
	}
	return fmt.Sprintf("%s is %.4g MVA above its rating", name, (math.Sqrt(b.rating*(b.rating+2*excess))-b.rating)*base)
}
