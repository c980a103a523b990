package daymodel

// All equilibrium prices. They are the multipliers under which every variable stays where
// the optimum has it. A basic variable inside a piece fixes its own price. One that lies on
// a break leaves its price some leeway, and so gives the multipliers one edge to move along.
// Mostly there are few such edges, and the prices are chosen in their small space.

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
)

const (
	// breakNoise is how near to a break a volume must be to count as on it, in ticks.
	breakNoise = 1e-4
	// A price with less leeway than this is fixed: it is what a chord leaves open.
	leastLeeway = 5 * finestChord
	// No multiplier moves by more than farReach times the width of the limits: ramps carry a
	// price through a hundred periods at most, and a factor may be a hundredth of another.
	farReach = 1e4
)

// A face is the set of a solved model's optimal multipliers. It is a program whose variables
// are the lengths that they move along each edge.
type face struct {
	program
	// rates holds, for each of the model's variables, how fast each edge moves its price.
	rates [][]simplex.Entry
	// rows holds the row of each zone-period's move, or none if its price is fixed.
	rows []int
	far  float64
}

func newFace(m *Model) *face {
	f := &face{program: newProgram(), rates: make([][]simplex.Entry, m.Len())}
	for _, book := range m.Books {
		f.far = max(f.far, farReach*float64(book.Limits.Cap-book.Limits.Floor))
	}
	sloped := map[int]*follower{}
	for i := range m.curves {
		if m.curves[i].sloped() {
			sloped[m.curves[i].variable] = &m.curves[i]
		}
	}
	for j := range m.Len() {
		if !m.Basic(j) {
			continue
		}
		fall, rise := m.leeway(j, sloped[j])
		if fall+rise <= leastLeeway {
			continue
		}
		edge := f.AddVariable(f.within(fall, rise))
		for _, rate := range m.Edge(j) {
			f.rates[rate.Index] = append(f.rates[rate.Index], entry(edge, rate.Value))
		}
	}
	for j, rates := range f.rates {
		row := none
		if len(rates) > 0 && (j < m.ZonePeriods() || !m.Basic(j)) {
			fall, rise := m.leeway(j, sloped[j])
			if j < m.ZonePeriods() || min(fall, rise) < f.far {
				row = f.AddRow(f.within(fall, rise), rates...)
			}
		}
		if j < m.ZonePeriods() {
			f.rows = append(f.rows, row)
		}
	}
	return f
}

func (f *face) within(fall, rise float64) simplex.Cost {
	return simplex.Linear(-min(fall, f.far), min(rise, f.far), 0).RestingAt(0)
}

// leeway returns how far a variable's price may fall and rise. For one that follows a curve
// with lines, that is measured on the curve and not on its chords.
func (m *Model) leeway(j int, sloped *follower) (fall, rise float64) {
	if sloped == nil {
		return m.Leeway(j, breakNoise)
	}
	volume := m.Value(j)
	if whole := math.Round(volume); math.Abs(volume-whole) <= volumeNoise { // where all lines end
		volume = whole
	}
	low, high := sloped.prices(volume)
	least, most := m.Range(j)
	if volume <= least {
		low = math.Inf(-1)
	}
	if volume >= most {
		high = math.Inf(1)
	}
	if low == high {
		return 0, 0
	}
	return max(0, m.Price(j)-low), max(0, high-m.Price(j))
}

// move returns how far a variable's price has moved in a solved copy of the face.
func (f *face) move(solved *program, j int) (move float64) {
	for _, rate := range f.rates[j] {
		move += rate.Value * solved.Value(rate.Index)
	}
	return move
}
