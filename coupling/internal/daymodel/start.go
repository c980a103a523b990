package daymodel

import (
	"context"
	"math"
)

// A day of up to manyZonePeriods is solved from nothing sooner than its periods are stated.
const manyZonePeriods = 400

// start gives a model that was never solved the basis of each period on its own. Those are
// small problems, and most of their steps would otherwise be taken on the large one, where
// each reaches through all the periods that stores and ramps tie.
func (m *Model) start(ctx context.Context) {
	first := 0 // the index of the book's first region
	for book := range m.Books {
		zones := m.First[book+1] - m.First[book]
		curves := make([]Curve, zones)
		// numbers holds the model's own number for each variable and row of the period's.
		var numbers []int
		for i := range curves {
			curves[i] = m.curves[m.First[book]+i].Curve
			numbers = append(numbers, m.First[book]+i)
		}
		for j := m.transport[book]; j < m.transport[book+1]; j++ {
			numbers = append(numbers, j)
		}
		period := WithCurves(&Day{Books: m.Books[book : book+1], First: []int{0, zones}, Live: m.Live[book : book+1]}, curves)
		// However this ends, its basis is a start.
		_ = period.SolveWithin(ctx, math.Inf(1), math.MaxInt64)
		m.Work += period.Work

		numbers = append(numbers, make([]int, period.Len()-len(numbers))...)
		for i, rows := range period.stated {
			r := &m.regions[first+i]
			for k, row := range rows {
				if row != none {
					m.stated[first+i][k] = m.addConstraint(r, &r.Constraints[k])
					numbers[row] = m.stated[first+i][k]
				}
			}
		}
		first += len(period.regions)
		m.Splice(period.Program, numbers)
	}
}
