package nodal

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/clearing/nodal/internal/conflict"
	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/internal/numeric/sparse"
	"github.com/gridclear/gridclear/schemas"
)

// mostMoney bounds the program's unit of cost, in money an hour. The solver's tolerances
// are in that unit, and must stay far below a cent, however small the currency.
const mostMoney = 1e5

// solveSmooth solves a problem with polynomial costs or with losses, by the
// interior-point method. The linear program comes first: it takes little time, tells
// the size of the prices, and without losses it settles whether there is a dispatch.
func (s *dcSolver) solveSmooth(ctx context.Context, p *schemas.NodalProblem, lossy bool, o *schemas.NodalOutcome) error {
	linearErr := s.solveSteps(ctx, p, o)
	if errors.Is(linearErr, ErrInfeasible) && !lossy {
		return linearErr
	}
	priceUnit := 1.0
	for _, bus := range o.Buses {
		priceUnit += math.Abs(bus.Price) / float64(len(o.Buses))
	}
	priceUnit = min(priceUnit, max(1, mostMoney/s.BaseMVA))

	var m *smooth
	var result *solution
	for overloaded := true; overloaded; { // each round has more pairs than the last
		m = newSmooth(s.grid, p, lossy, priceUnit)
		found, err := interior.Solve(ctx, m.program())
		failure, failed := errors.AsType[*interior.Failure](err)
		switch {
		case failed && linearErr != nil:
			return linearErr
		case failed:
			return m.explain(failure)
		case err != nil:
			return err
		}
		for i, offer := range p.Offers {
			o.Offers[i] = max(offer.Min, min(offer.Max, found.X[m.firstOffer+i]*m.BaseMVA))
		}
		result = m.solution(found)
		overloaded, err = s.findPairs(ctx, result)
		if err != nil {
			return err
		}
	}
	if lossy {
		m.report(result, o)
		return m.reportLosses(result, o)
	}
	err := s.reprice(ctx, p, o.Offers, result)
	m.report(result, o)
	return err
}

// smooth is the dc or lossy model as a nonlinear program, in per unit.
//
// Its variables are the lines' flows, then the angles, then the offers' outputs, then
// each soft pair's overload in either direction. Its rows are each bus's balance, then each
// branch's law of flow, then the sections and the pairs:
//
//	minimise   the cost of the offers, the DC lines and the overloads
//	balance    flows out − flows in + Σ r·flow²/2 − outputs = −demand
//	law        flow = susceptance·(angle at From − angle at To − shift)
//
// So each end of a branch with the resistance r bears half of its loss, and a balance's
// multiplier is the bus's price.
type smooth struct {
	*grid
	problem                               *schemas.NodalProblem
	firstAngle, firstOffer, firstOverload int
	// resistances holds each branch's, or zeros without losses.
	resistances []float64
	// priceUnit is the price that counts as 1.
	priceUnit float64
	// linear is the rows' part that is linear in the variables.
	linear *sparse.Matrix
}

func newSmooth(g *grid, p *schemas.NodalProblem, lossy bool, priceUnit float64) *smooth {
	m := &smooth{grid: g, problem: p, firstAngle: g.firstSection(), resistances: make([]float64, len(g.wires)), priceUnit: priceUnit}
	m.firstOffer = m.firstAngle + len(g.Buses)
	buses := len(g.Buses)
	m.firstOverload = m.firstOffer + len(p.Offers)
	overloads := 0
	if g.overloadPrice > 0 {
		overloads = 2 * len(g.pairs)
	}
	sums := len(g.sections) + len(g.pairs)
	b := sparse.NewBuilder(m.sectionRow(sums), m.firstOverload+overloads)
	for i, w := range g.wires {
		b.Add(w.from, i, 1)
		b.Add(w.to, i, -1)
		b.Add(buses+i, i, 1)
		b.Add(buses+i, m.firstAngle+w.from, -w.susceptance/g.BaseMVA)
		b.Add(buses+i, m.firstAngle+w.to, w.susceptance/g.BaseMVA)
		if lossy {
			m.resistances[i] = g.Branches[i].Resistance
		}
	}
	for i, line := range g.DCLines {
		b.Add(line.From, len(g.wires)+i, 1)
		b.Add(line.To, len(g.wires)+i, line.LossRate-1)
	}
	for i, offer := range p.Offers {
		b.Add(offer.Bus, m.firstOffer+i, -1)
	}
	for i := range sums {
		g.eachLine(g.firstSection()+i, func(line int, share float64) { b.Add(m.sectionRow(i), line, share) })
	}
	for i := range overloads / 2 {
		b.Add(m.pairRow(i), m.firstOverload+2*i, -1)
		b.Add(m.pairRow(i), m.firstOverload+2*i+1, 1)
	}
	m.linear = b.Matrix()
	return m
}

func (m *smooth) sectionRow(section int) int { return len(m.Buses) + len(m.wires) + section }

func (m *smooth) pairRow(pair int) int { return m.sectionRow(len(m.sections)) + pair }

func (m *smooth) program() *interior.Program {
	p := &interior.Program{Functions: m}
	perUnit := func(low, high float64) interior.Range {
		return interior.Range{Min: low / m.BaseMVA, Max: high / m.BaseMVA}
	}
	for line := range m.firstSection() {
		p.Variables = append(p.Variables, perUnit(m.low[line], m.high[line]))
	}
	for bus, demand := range m.demand(m.problem) {
		angle := interior.Range{Min: math.Inf(-1), Max: math.Inf(1)}
		if m.isReference(bus) {
			angle = interior.Range{}
		}
		p.Variables = append(p.Variables, angle)
		p.Rows = append(p.Rows, perUnit(-demand, -demand))
	}
	for _, offer := range m.problem.Offers {
		p.Variables = append(p.Variables, perUnit(offer.Min, offer.Max))
	}
	for range m.linear.Cols - m.firstOverload {
		p.Variables = append(p.Variables, perUnit(0, math.Inf(1)))
	}
	for _, w := range m.wires {
		p.Rows = append(p.Rows, perUnit(-w.susceptance*w.shift, -w.susceptance*w.shift))
	}
	for flow := m.firstSection(); flow < m.firstPair()+len(m.pairs); flow++ {
		p.Rows = append(p.Rows, perUnit(m.bounds(flow)))
	}
	return p
}

// eachCost visits the variables that have a cost, with that cost in the program's units.
func (m *smooth) eachCost(visit func(variable int, cost schemas.Cost)) {
	for i := range m.DCLines {
		visit(len(m.wires)+i, m.DCLines[i].In(m.BaseMVA, m.priceUnit))
	}
	for i := range m.problem.Offers {
		visit(m.firstOffer+i, m.problem.Offers[i].In(m.BaseMVA, m.priceUnit))
	}
	for j := m.firstOverload; j < m.linear.Cols; j++ {
		visit(j, schemas.Cost{Price: m.overloadPrice}.In(m.BaseMVA, m.priceUnit))
	}
}

// Evaluate implements [interior.Functions].
func (m *smooth) Evaluate(x, rows []float64) (total float64) {
	m.linear.MulVec(rows, x)
	for i, w := range m.wires {
		half := m.resistances[i] * x[i] * x[i] / 2
		rows[w.from] += half
		rows[w.to] += half
	}
	m.eachCost(func(j int, cost schemas.Cost) { total += cost.At(x[j]) })
	return total
}

// Gradients implements [interior.Functions].
func (m *smooth) Gradients(x, gradient []float64, jacobian *sparse.Builder) {
	clear(gradient)
	m.eachCost(func(j int, cost schemas.Cost) { gradient[j] = cost.Marginal(x[j]) })
	for j := range x {
		rows, values := m.linear.Column(j)
		for k, row := range rows {
			jacobian.Add(row, j, values[k])
		}
	}
	for i, w := range m.wires {
		jacobian.Add(w.from, i, m.resistances[i]*x[i])
		jacobian.Add(w.to, i, m.resistances[i]*x[i])
	}
}

// Hessian implements [interior.Functions].
func (m *smooth) Hessian(x, y []float64, hessian *sparse.Builder) {
	m.eachCost(func(j int, cost schemas.Cost) { hessian.Add(j, j, cost.Curvature(x[j])) })
	for i, w := range m.wires {
		hessian.Add(i, i, m.resistances[i]*(y[w.from]+y[w.to]))
	}
}

// solution returns the program's solution in MW and prices. A line's shadow price is
// the slope of the Lagrangian along its flow, which only its bounds hold back.
func (m *smooth) solution(found *interior.Solution) *solution {
	slopes := make([]float64, len(found.X))
	gradient := make([]float64, len(found.X))
	jacobian := sparse.NewBuilder(m.linear.Rows, m.linear.Cols)
	m.Gradients(found.X, gradient, jacobian)
	jacobian.Matrix().MulTransVec(slopes, found.Y)

	result := &solution{angles: found.X[m.firstAngle:m.firstOffer]}
	var sent []float64
	for _, flow := range found.X[len(m.wires):m.firstAngle] {
		sent = append(sent, flow*m.BaseMVA)
	}
	result.flows = m.flows(result.angles, sent)
	for line := range m.firstSection() {
		result.shadows = append(result.shadows, (slopes[line]+gradient[line])*m.priceUnit)
	}
	for _, dual := range found.Y[m.sectionRow(0):] {
		result.shadows = append(result.shadows, dual*m.priceUnit)
	}
	for _, dual := range found.Y[:len(m.Buses)] {
		result.prices = append(result.prices, dual*m.priceUnit)
	}
	return result
}

// explain names the row that a failed solve left furthest from being met, and the limits
// that hold it there.
func (m *smooth) explain(failure *interior.Failure) error {
	where := ""
	off := schemas.Round(math.Abs(failure.Excess)*m.BaseMVA, 3)
	row := failure.Row
	buses := len(m.Buses)
	switch {
	case row >= m.pairRow(0):
		where = fmt.Sprintf(": %s is off by %s MW", m.limitName(m.firstPair()+row-m.pairRow(0), true), off)
	case row >= m.sectionRow(0):
		where = fmt.Sprintf(": section %s is off by %s MW", m.sections[row-m.sectionRow(0)].Name, off)
	case row >= buses:
		where = fmt.Sprintf(": the flow on %s is off by %s MW", m.BranchName(row-buses), off)
	case row >= 0:
		where = fmt.Sprintf(": the balance of bus %d is off by %s MW", m.Buses[row].Number, off)
	}
	if !failure.Infeasible {
		return fmt.Errorf("the solve did not converge%s", where)
	}
	var limits conflict.List
	for _, bound := range failure.Variables {
		if bound.Index < m.firstAngle {
			limits.Add(bound.Weight, m.limitName(bound.Index, bound.Upper))
		} else if bound.Index >= m.firstOffer && bound.Index < m.firstOverload {
			limits.Add(bound.Weight, conflict.Offer(m.problem, bound.Index-m.firstOffer, bound.Upper))
		}
	}
	for _, bound := range failure.Rows {
		if bound.Index >= m.sectionRow(0) {
			limits.Add(bound.Weight, m.limitName(m.firstSection()+bound.Index-m.sectionRow(0), bound.Upper))
		}
	}
	return infeasible("no dispatch was found that serves the load and the losses%s%s", limits.After(" within the limits of "), where)
}
