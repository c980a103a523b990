package ac

import (
	"fmt"

	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

// spare is the reactive range, in MVAr, that a generator needs on both sides of
// its output to hold its bus's voltage.
const spare = 1e-3

// splitPrices splits each price into energy, loss and congestion. Energy and loss
// together are the price at the reference times the bus's delivery factor: the MW
// that the reference must give for a MW more load at the bus. Congestion is the
// rest, and comes from the limits on lines, sections, voltages and reactive power.
func (m *model) splitPrices(s *interior.Solution, o *schemas.NodalOutcome) error {
	factors, err := m.deliveryFactors(s.Jacobian, m.held(o.Generators))
	if err != nil {
		return fmt.Errorf("the ac prices have no loss part, since the power flow is at the point of voltage collapse: %w", err)
	}
	for i := range o.Buses {
		bus := &o.Buses[i]
		bus.Energy = o.Buses[m.reference[i]].Price
		bus.Loss = bus.Energy * (factors[active(i)] - 1)
		bus.Congestion = bus.Price - bus.Energy - bus.Loss
	}
	return nil
}

// held marks the variables that stay put as load changes, as in a power flow study:
// the state of each reference, and the voltage wherever a generator can hold it.
func (m *model) held(outputs []float64) []bool {
	held := make([]bool, 2*len(m.reference))
	for _, bus := range m.reference {
		held[angle(bus)] = true
		held[voltage(bus)] = true
	}
	for i, g := range m.network.Generators {
		if g.MinReactive+spare < outputs[i] && outputs[i] < g.MaxReactive-spare {
			held[voltage(g.Bus)] = true
		}
	}
	return held
}

// deliveryFactors returns, by balance row, what a unit more load there draws from
// the reference. These are the multipliers a of a network without limits: Jᵀa = 0 for
// each free variable, while a held angle sets its a to 1 and a held voltage to 0.
func (m *model) deliveryFactors(jacobian *sparse.Matrix, held []bool) ([]float64, error) {
	n := len(held)
	system := sparse.NewBuilder(n, n)
	factors := make([]float64, n)
	for j := range n {
		if held[j] {
			system.Add(j, j, 1)
			continue
		}
		rows, values := jacobian.Column(j)
		for p, i := range rows {
			if i < n {
				system.Add(j, i, values[p])
			}
		}
	}
	for _, bus := range m.reference {
		factors[active(bus)] = 1
	}
	var lu sparse.LU
	if err := lu.Factor(system.Matrix()); err != nil {
		return nil, err
	}
	lu.Solve(factors)
	return factors, nil
}
