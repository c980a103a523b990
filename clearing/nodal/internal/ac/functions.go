package ac

import "github.com/gridclear/gridclear/internal/numeric/sparse"

// balance returns the row in which one of the branch's flows counts.
func (b *branch) balance(flow int) int { return 2*b.ends[flow/2] + flow%2 }

// Evaluate returns the cost, and stores the value of each row.
func (m *model) Evaluate(x, c []float64) (cost float64) {
	clear(c)
	for i, n := range m.shunts {
		square := x[voltage(i)] * x[voltage(i)]
		c[active(i)] = n.conductance * square
		c[reactive(i)] = -n.susceptance * square
	}
	for k := range m.controls {
		control := &m.controls[k]
		v := x[m.control(k)]
		cost += control.cost.At(v)
		for _, t := range control.terms {
			c[t.row] += t.weight * v
		}
	}
	for k := range m.branches {
		b := &m.branches[k]
		flows := b.values(b.state(x))
		for flow, value := range flows {
			c[b.balance(flow)] += value
		}
		for _, s := range b.sections {
			c[s.row] += flows[s.flow]
		}
		if b.angleRow != none {
			c[b.angleRow] = b.angle(x)
		}
		if b.limitRow != none {
			for end := range b.ends {
				c[b.limitRow+end] = b.overload(flows[2*end], flows[2*end+1])
			}
		}
	}
	return cost
}

func (b *branch) values(s state) (flows [4]float64) {
	for flow, f := range b.flows {
		flows[flow] = f.value(s)
	}
	return flows
}

// overload is the row that limits the apparent power p + jq at one end. It is smooth,
// and near the rating it is the excess over the rating, so its multiplier is a price.
func (b *branch) overload(p, q float64) float64 {
	return (p*p + q*q - b.rating*b.rating) / (2 * b.rating)
}

// tangent returns the form that has the slope of one end's overload, at this state.
func (b *branch) tangent(end int, s state) (sum form) {
	for _, f := range b.flows[2*end : 2*end+2] {
		sum = sum.plus(f.value(s)/b.rating, f)
	}
	return sum
}

// Gradients stores the cost's gradient and adds those of the rows.
func (m *model) Gradients(x, gradient []float64, jacobian *sparse.Builder) {
	clear(gradient)
	for i, n := range m.shunts {
		v := voltage(i)
		jacobian.Add(active(i), v, 2*n.conductance*x[v])
		jacobian.Add(reactive(i), v, -2*n.susceptance*x[v])
	}
	for k := range m.controls {
		control := &m.controls[k]
		j := m.control(k)
		gradient[j] = control.cost.Marginal(x[j])
		for _, t := range control.terms {
			jacobian.Add(t.row, j, t.weight)
		}
	}
	for k := range m.branches {
		b := &m.branches[k]
		s := b.state(x)
		for flow, f := range b.flows {
			b.addSlope(jacobian, b.balance(flow), f.slope(s))
		}
		for _, section := range b.sections {
			b.addSlope(jacobian, section.row, b.flows[section.flow].slope(s))
		}
		if b.angleRow != none {
			jacobian.Add(b.angleRow, angle(b.ends[0]), 1)
			jacobian.Add(b.angleRow, angle(b.ends[1]), -1)
		}
		if b.limitRow != none {
			for end := range b.ends {
				b.addSlope(jacobian, b.limitRow+end, b.tangent(end, s).slope(s))
			}
		}
	}
}

// Hessian adds the second derivatives of the Lagrangian.
func (m *model) Hessian(x, y []float64, hessian *sparse.Builder) {
	for i, n := range m.shunts {
		hessian.Add(voltage(i), voltage(i), 2*(n.conductance*y[active(i)]-n.susceptance*y[reactive(i)]))
	}
	for k := range m.controls {
		hessian.Add(m.control(k), m.control(k), m.controls[k].cost.Curvature(x[m.control(k)]))
	}
	for k := range m.branches {
		b := &m.branches[k]
		h := b.curvature(b.state(x), y)
		b.addCurvature(hessian, &h)
	}
}

// curvature returns the branch's part of the Lagrangian's second derivatives.
func (b *branch) curvature(s state, y []float64) (h curvature) {
	var sum form
	for flow, f := range b.flows {
		sum = sum.plus(y[b.balance(flow)], f)
	}
	for _, section := range b.sections {
		sum = sum.plus(y[section.row], b.flows[section.flow])
	}
	if b.limitRow != none {
		for end := range b.ends {
			price := y[b.limitRow+end]
			sum = sum.plus(price, b.tangent(end, s))
			h.addSquare(price/b.rating, b.flows[2*end].slope(s))
			h.addSquare(price/b.rating, b.flows[2*end+1].slope(s))
		}
	}
	for i, row := range sum.curvature(s) {
		for j, v := range row {
			h[i][j] += v
		}
	}
	return h
}
