// Package conflict names the limits that leave a nodal problem without a solution, in the
// same words for every network model. It names no offer of a market, whose errors are public.
package conflict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// named is the most limits that a list names.
const named = 5

// A List holds limits that conflict. Its zero value is empty.
type List struct{ limits []limit }

type limit struct {
	name   string
	weight float64
}

// Add adds a limit, with how much it matters. It leaves out one that has no name.
func (l *List) Add(weight float64, name string) {
	if name != "" {
		l.limits = append(l.limits, limit{name, weight})
	}
}

// IsEmpty reports whether the list has no limits.
func (l *List) IsEmpty() bool { return len(l.limits) == 0 }

// After returns an opening and then the weightiest limits, or nothing if there are none.
func (l *List) After(opening string) string {
	if l.IsEmpty() {
		return ""
	}
	slices.SortStableFunc(l.limits, func(a, b limit) int { return cmp.Compare(b.weight, a.weight) })
	var names []string
	seen := map[string]bool{}
	for _, limit := range l.limits {
		if !seen[limit.name] {
			names = append(names, limit.name)
		}
		seen[limit.name] = true
	}
	if len(names) > named {
		names = append(names[:named], fmt.Sprintf("and %d more", len(names)-named))
	}
	return opening + strings.Join(names, "; ")
}

// side returns the ending of a bound's name, and the bound.
func side(low, high float64, upper bool) (string, float64) {
	if upper {
		return "max", high
	}
	return "min", low
}

// Rating names a branch's rating, in MW or MVA.
func Rating(n *schemas.Network, branch int, unit string) string {
	return fmt.Sprintf("%s, by its rating of %g %s", n.BranchName(branch), n.Branches[branch].Rating, unit)
}

// Angle names one of a branch's angle limits.
func Angle(n *schemas.Network, branch int, upper bool) string {
	_, bound := side(n.Branches[branch].MinAngle, n.Branches[branch].MaxAngle, upper)
	return fmt.Sprintf("%s, by its angle limit of %g degrees", n.BranchName(branch), bound)
}

// Section names a bound of a section.
func Section(s *schemas.SectionLimit, upper bool) string {
	ending, bound := side(s.Min, s.Max, upper)
	return fmt.Sprintf("section %s, by its %s of %g MW", s.Name, ending, bound)
}

// Voltage names one of a bus's voltage limits.
func Voltage(b *schemas.Bus, upper bool) string {
	ending, bound := side(b.MinVoltage, b.MaxVoltage, upper)
	return fmt.Sprintf("bus %d, by its V%s of %g", b.Number, ending, bound)
}

// DCLine names a bound of a DC line.
func DCLine(n *schemas.Network, index int, upper bool) string {
	line := &n.DCLines[index]
	ending, _ := side(line.Min, line.Max, upper)
	return fmt.Sprintf("DC line %d (%d-%d), by its P%s", line.Row, n.Buses[line.From].Number, n.Buses[line.To].Number, ending)
}

// Unit names a bound of a unit's output, which is "P" or "Q".
func Unit(n *schemas.Network, u *schemas.Unit, output string, upper bool) string {
	ending, _ := side(0, 0, upper)
	return fmt.Sprintf("%s, by its %s%s", unitName(n, u), output, ending)
}

// Capability names a unit's capability curve.
func Capability(n *schemas.Network, u *schemas.Unit) string {
	return unitName(n, u) + ", by its capability curve"
}

func unitName(n *schemas.Network, u *schemas.Unit) string {
	return fmt.Sprintf("unit %d (at bus %d)", u.Row, n.Buses[u.Bus].Number)
}

// Offer names a bound of the unit that makes an offer, or nothing if none does.
func Offer(p *schemas.NodalProblem, index int, upper bool) string {
	unit := slices.IndexFunc(p.Units, func(u schemas.Unit) bool { return slices.Contains(u.Offers, index) })
	if unit < 0 {
		return ""
	}
	return Unit(p.Network, &p.Units[unit], "P", upper)
}

// Generator names a bound of a source of reactive power.
func Generator(p *schemas.NodalProblem, index int, upper bool) string {
	unit := slices.IndexFunc(p.Units, func(u schemas.Unit) bool { return slices.Contains(u.Generators, index) })
	if unit >= 0 {
		return Unit(p.Network, &p.Units[unit], "Q", upper)
	}
	ending, _ := side(0, 0, upper)
	return fmt.Sprintf("a generator at bus %d, by its Q%s", p.Network.Buses[p.Network.Generators[index].Bus].Number, ending)
}
