package simplex

// Pricing: which variable leaves the basis. It is the dual steepest edge of Forrest and
// Goldfarb (1992), which takes the position r with the greatest
//
//	δᵣ² / wᵣ,  where wᵣ = ‖ρᵣ‖².
//
// The excess δᵣ is how far the variable lies beyond its piece, and ρᵣ (rho) is row r of
// B⁻¹: the edge along which the duals would move. After an exchange at r, for a variable
// whose solved column is α (alpha), the weights are
//
//	wᵢ − 2·(αᵢ/αᵣ)·τᵢ + (αᵢ/αᵣ)²·wᵣ  for i ≠ r,  and  wᵣ/αᵣ²,  where τ (tau) = B⁻¹·ρᵣ.

import "math"

// unknownWeight marks a weight that the next factorisation computes. No true one is 0.
const unknownWeight = 0

// measure records the excess at a position, as 0 if it is within the tolerance.
func (p *Program) measure(position int) {
	v := &p.variables[p.basic[position]]
	excess := v.value - clamp(v.value, v.point(v.at), v.point(v.at+1))
	if excess != 0 && math.Abs(excess) <= p.allowance(v) {
		excess = 0
	}
	p.excess.set(position, excess)
}

// allowance returns how far a variable may lie beyond its piece: so little that neither
// it nor any row is off by more than the tolerance.
func (p *Program) allowance(v *variable) float64 { return p.primalTolerance / max(1, v.norm) }

// chooseLeaving returns the position of the steepest edge, or none at an optimum.
func (p *Program) chooseLeaving() int {
	best := none
	steepest := 0.0
	for position, excess := range p.excess.rising() {
		weight := p.variables[p.basic[position]].weight
		if best == none || excess*excess > steepest*weight {
			best = position
			steepest = excess * excess / weight
		}
		p.Work += visitWork
	}
	return best
}

// computeEdge sets rho to a row of B⁻¹ times a sign, and returns its weight.
func (p *Program) computeEdge(position int, sign float64) (weight float64) {
	p.rho.clear()
	p.rho.set(position, sign)
	p.Work += p.factors.solveTransposed(&p.rho)
	for _, x := range p.rho.rising() {
		weight += x * x
	}
	return weight
}

// computeWeights computes the weights that are unknown.
func (p *Program) computeWeights() {
	for position, j := range p.basic {
		if v := &p.variables[j]; v.weight == unknownWeight {
			v.weight = p.computeEdge(position, 1)
		}
	}
}

// updateWeights gives the weights their values after an exchange. It turns rho into tau.
func (p *Program) updateWeights(e edge, entering *variable) {
	tau := &p.rho
	p.Work += p.factors.solve(tau)
	pivot := p.alpha.values[e.position]
	for position, x := range p.alpha.rising() {
		v := &p.variables[p.basic[position]]
		ratio := x / pivot
		weight := v.weight + ratio*(ratio*e.weight-2*e.sign*tau.values[position])
		// A row of B⁻¹ times its own column is 1, which bounds its norm despite rounding.
		v.weight = max(weight, 1/(v.norm*v.norm*float64(len(v.column))))
	}
	entering.weight = e.weight / (pivot * pivot)
}
