package ac

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/internal/numeric/sparse"
)

const (
	// largeOutput is that of a large power station, in per unit.
	largeOutput = 50
	// usualBand is the width of a voltage range of ±10%. The middle of a narrower
	// range pulls harder on the first guess, and that of a wider one no less.
	usualBand = 0.2
	// narrowestBand keeps that pull finite where the voltage is fixed.
	narrowestBand = 1e-4
)

// middle returns the middle of the part of a range that lies within reach of a usual value.
// Cases write no limit as 9999 as often as Inf.
func middle(r interior.Range, usual, reach float64) float64 {
	return (r.Clamp(usual-reach) + r.Clamp(usual+reach)) / 2
}

// guess sets the point to start from: every control in the middle of its range,
// the typical price everywhere, and the state in which the branches carry least.
//
// A flat start would not do. Across a transformer of low impedance, a tap or a
// phase shift then drives a flow of many times its rating. The case's own state comes
// second, because it is often flat, or belongs to other loads.
func (m *model) guess() error {
	m.X = make([]float64, len(m.Variables))
	m.Y = make([]float64, len(m.Rows))
	for j := m.control(0); j < len(m.X); j++ {
		m.X[j] = middle(m.Variables[j], 0, largeOutput)
	}
	state := m.X[:m.control(0)]
	fit := leastSquares{sparse.NewBuilder(len(state), len(state)), state}
	for i, reference := range m.reference {
		m.Y[active(i)] = 1
		r := m.Variables[voltage(i)]
		pull := usualBand / max(narrowestBand, min(usualBand, r.Max-r.Min))
		fit.near(pull*pull, voltage(i), middle(r, 1, usualBand))
		if i == reference {
			fit.near(1, angle(i), 0)
		}
	}
	for _, b := range m.network.Branches {
		admittance := 1 / math.Hypot(b.Resistance, b.Reactance)
		fit.apart(admittance, voltage(b.From), 1/b.Tap, voltage(b.To), 0)
		fit.apart(admittance, angle(b.From), 1, angle(b.To), b.Shift*radiansPerDegree)
	}
	var normal sparse.LDL
	if err := normal.Factor(fit.matrix.Matrix()); err != nil {
		return fmt.Errorf("the ac model cannot start, since the impedances differ too much in size: %w", err)
	}
	normal.Solve(state)
	return nil
}

// starts returns the guess, and then the same with the case's own state and with a flat one,
// as far as those differ.
func (m *model) starts() [][]float64 {
	own := slices.Clone(m.X)
	flat := slices.Clone(m.X)
	for i, bus := range m.network.Buses {
		own[angle(i)] = (bus.Angle - m.network.Buses[m.reference[i]].Angle) * radiansPerDegree
		own[voltage(i)] = cmp.Or(bus.Voltage, 1)
		flat[angle(i)] = 0
		flat[voltage(i)] = 1
	}
	return slices.CompactFunc([][]float64{m.X, own, flat}, slices.Equal)
}

// leastSquares holds the normal equations of a weighted sum of squares.
type leastSquares struct {
	matrix *sparse.Builder
	right  []float64
}

// near adds weight·(xᵢ − value)².
func (s leastSquares) near(weight float64, i int, value float64) {
	s.matrix.Add(i, i, weight)
	s.right[i] += weight * value
}

// apart adds weight·(ratio·xᵢ − xⱼ − gap)².
func (s leastSquares) apart(weight float64, i int, ratio float64, j int, gap float64) {
	s.near(weight*ratio*ratio, i, gap/ratio)
	s.near(weight, j, -gap)
	s.matrix.Add(min(i, j), max(i, j), -weight*ratio)
}
