package daymodel

// A flow-based region takes an export e from each of its zones, under
//
//	Σ e = 0,  and  Σ PTDF·e ≤ RAM  for each constraint.
//
// Few constraints bind. So a constraint becomes a row only once a solution breaks it.

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// rowsEachRound is how many of a region's broken constraints are stated at once. Meeting
// the worst few mends most of the others.
const rowsEachRound = 3

// A region is a book's region in the model. Only live books have any.
type region struct {
	*schemas.Region
	// It is the book's region at this index.
	book, index int
	// zonePeriods and exports have an entry for each of its zones.
	zonePeriods, exports []int
	endless              float64
}

func (m *Model) addRegions(book int, endless float64) {
	if !m.Live[book] {
		return
	}
	for index := range m.Books[book].Regions {
		r := region{Region: &m.Books[book].Regions[index], book: book, index: index, endless: endless}
		sum := m.AddRow(simplex.Linear(0, 0, 0))
		export := simplex.Linear(-endless, endless, 0)
		for _, zone := range r.Zones {
			zonePeriod := m.ZonePeriod(book, zone)
			r.zonePeriods = append(r.zonePeriods, zonePeriod)
			r.exports = append(r.exports, m.AddVariable(export, entry(zonePeriod, 1), entry(sum, 1)))
		}
		m.regions = append(m.regions, r)
		m.stated = append(m.stated, slices.Repeat([]int{none}, len(r.Constraints)))
	}
}

// stateConstraints gives rows to constraints whose flow passes their margin by more than
// some volume, and reports whether there were any.
func (m *Model) stateConstraints(beyond float64) (stated bool) {
	type breach struct {
		constraint int
		excess     float64
	}
	var breaches []breach
	var exports []float64
	for i := range m.regions {
		r := &m.regions[i]
		breaches = breaches[:0]
		exports = exports[:0]
		for _, variable := range r.exports {
			exports = append(exports, m.Value(variable))
		}
		for k := range r.Constraints {
			excess := flowOn(&r.Constraints[k], exports) - float64(r.Constraints[k].RAM)
			if excess > beyond && m.stated[i][k] == none {
				breaches = append(breaches, breach{k, excess})
			}
		}
		m.Work += int64(len(r.Constraints) * len(exports))
		slices.SortStableFunc(breaches, func(a, b breach) int { return cmp.Compare(b.excess, a.excess) })
		for _, b := range breaches[:min(len(breaches), rowsEachRound)] {
			m.stated[i][b.constraint] = m.addConstraint(r, &r.Constraints[b.constraint])
			stated = true
		}
	}
	return stated
}

func (m *Model) addConstraint(r *region, c *schemas.Constraint) (row int) {
	terms := make([]simplex.Entry, len(r.exports))
	for i, variable := range r.exports {
		terms[i] = entry(variable, c.PTDF[i])
	}
	margin := float64(c.RAM)
	return m.AddRow(simplex.Linear(min(margin, -weightOf(c)*r.endless)-1, margin, 0), terms...)
}

func flowOn[T float64 | schemas.Power](c *schemas.Constraint, exports []T) (flow float64) {
	for i, factor := range c.PTDF {
		flow += factor * float64(exports[i])
	}
	return flow
}

// weightOf returns the most by which one tick of each export moves a constraint's flow.
func weightOf(c *schemas.Constraint) (weight float64) {
	for _, factor := range c.PTDF {
		weight += math.Abs(factor)
	}
	return weight
}

// congested reports whether any constraint binds at some exports, but for their rounding.
func (r *region) congested(exports []schemas.Power) bool {
	return slices.ContainsFunc(r.Constraints, func(c schemas.Constraint) bool { return flowOn(&c, exports) >= float64(c.RAM)-weightOf(&c) })
}
