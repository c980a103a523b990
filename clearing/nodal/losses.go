package nodal

import (
	"fmt"

	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

// reportLosses adds the branches' losses to an outcome, and takes the loss part of each
// price out of its congestion part.
func (m *smooth) reportLosses(s *solution, o *schemas.NodalOutcome) error {
	marginal := make([]float64, len(m.wires))
	for i := range o.Branches {
		marginal[i] = m.resistances[i] * s.flows[i] / m.BaseMVA
		half := marginal[i] * s.flows[i] / 2
		o.Branches[i].Sent = s.flows[i] + half
		o.Branches[i].Received = s.flows[i] - half
	}
	factors, err := m.lossFactors(marginal)
	if err != nil {
		return fmt.Errorf("the prices cannot be split into their parts: %w", err)
	}
	for i := range o.Buses {
		bus := &o.Buses[i]
		bus.Loss = bus.Energy * (factors[i] - 1)
		bus.Congestion -= bus.Loss
	}
	return nil
}

// lossFactors returns the MW that the reference bus must give for one more at each bus,
// given each branch's marginal loss at one end. They are the prices that would hold if
// no limit did, with 1 at the reference: at them, turning any angle gains nothing.
func (g *grid) lossFactors(marginal []float64) ([]float64, error) {
	b := sparse.NewBuilder(len(g.Buses), len(g.Buses))
	factors := make([]float64, len(g.Buses))
	for i, w := range g.wires {
		turn := func(bus int, susceptance float64) {
			if !g.isReference(bus) {
				b.Add(bus, w.from, susceptance*(1+marginal[i]))
				b.Add(bus, w.to, -susceptance*(1-marginal[i]))
			}
		}
		turn(w.from, w.susceptance)
		turn(w.to, -w.susceptance)
	}
	for _, bus := range g.reference {
		b.Add(bus, bus, 1)
		factors[bus] = 1
	}
	var lu sparse.LU
	if err := lu.Factor(b.Matrix()); err != nil {
		return nil, err
	}
	lu.Solve(factors)
	return factors, nil
}
