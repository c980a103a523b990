// Package ac solves a nodal problem with the full power flow equations, in polar
// form. The problem is not convex, so what it finds is a local optimum.
package ac

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/gridclear/gridclear/internal/numeric/interior"
	"github.com/gridclear/gridclear/schemas"
)

// Solve fills in all of the outcome but its Cost and Losses. For each bus,
// reference holds its island's reference bus. A solve that does not converge gives a *Failure.
func Solve(ctx context.Context, p *schemas.NodalProblem, reference []int, o *schemas.NodalOutcome) error {
	m := newModel(p, reference)
	if err := m.guess(); err != nil {
		return err
	}
	s, err := m.solveFromEachStart(ctx)
	if failure, failed := errors.AsType[*interior.Failure](err); failed {
		return m.explain(failure)
	}
	if err != nil {
		return err
	}
	m.reportControls(s, o)
	m.reportNetwork(s, o)
	m.reportCapabilities(s, o)
	return m.splitPrices(s, o)
}

// solveFromEachStart solves from the guess, and failing that from other states. A solve can
// come to rest at violations that another start avoids, so the program counts as infeasible
// only if no start ends much nearer to a solution than the one that says so.
func (m *model) solveFromEachStart(ctx context.Context) (*interior.Solution, error) {
	var nearest *interior.Failure
	for _, start := range m.starts() {
		m.X = start
		s, err := interior.Solve(ctx, &m.Program)
		failure, failed := errors.AsType[*interior.Failure](err)
		if !failed {
			return s, err
		}
		if nearest == nil || remoteness(failure) < remoteness(nearest) {
			nearest = failure
		}
	}
	return nil, nearest
}

// remoteness ranks failures by their worst violation. One that stalled on its way to the
// same point as another must not outrank it.
func remoteness(f *interior.Failure) float64 {
	const stallPenalty = 10
	if f.Infeasible {
		return math.Abs(f.Excess)
	}
	return stallPenalty * math.Abs(f.Excess)
}

// setting returns the value of a control, in MW or MVAr.
func (m *model) setting(s *interior.Solution, k int) float64 {
	c := &m.controls[k]
	return c.Clamp(s.X[m.control(k)] * m.network.BaseMVA)
}

func (m *model) reportControls(s *interior.Solution, o *schemas.NodalOutcome) {
	for i, offer := range m.problem.Offers {
		k := m.offers[i]
		o.Offers[i] = m.setting(s, k)
		if divisible(&offer) {
			all := m.controls[k].Range
			o.Offers[i] = offer.Min + (offer.Max-offer.Min)*((o.Offers[i]-all.Min)/(all.Max-all.Min))
		}
	}
	o.Generators = make([]float64, len(m.network.Generators))
	for i := range o.Generators {
		o.Generators[i] = m.setting(s, i)
	}
	for i, line := range m.network.DCLines {
		k := m.dcLine(i)
		sent := m.setting(s, k)
		gain := -line.Marginal(sent)
		for _, t := range m.controls[k].terms {
			gain -= t.weight * s.Y[t.row] * m.price
		}
		o.DCLines[i] = schemas.LineOutcome{
			Sent: sent, Received: sent - line.FixedLoss - line.LossRate*sent, ShadowPrice: shadow(gain),
		}
	}
}

func (m *model) reportCapabilities(s *interior.Solution, o *schemas.NodalOutcome) {
	o.Capabilities = make([][]float64, len(m.problem.Units))
	row := m.firstCapability
	for i, unit := range m.problem.Units {
		for range unit.Capability {
			o.Capabilities[i] = append(o.Capabilities[i], s.Y[row]*m.price)
			row++
		}
	}
}

// negligible is the price that counts as none. It is below the decimals that are published,
// and above the shadow price that the solver's barrier leaves on a slack limit.
const negligible = 1e-6

func shadow(price float64) float64 {
	if math.Abs(price) < negligible {
		return 0
	}
	return math.Abs(price)
}

// carried returns a branch's four flows in MW and MVAr.
func carried(flows [4]float64, base float64) schemas.LineOutcome {
	return schemas.LineOutcome{
		Sent: flows[activeFrom] * base, Received: -flows[activeTo] * base,
		ReactiveSent: flows[reactiveFrom] * base, ReactiveReceived: -flows[reactiveTo] * base,
	}
}

func (m *model) reportNetwork(s *interior.Solution, o *schemas.NodalOutcome) {
	base := m.network.BaseMVA
	for i := range o.Buses {
		o.Buses[i] = schemas.BusOutcome{
			Price: s.Y[active(i)] * m.price, ReactivePrice: s.Y[reactive(i)] * m.price,
			Voltage: s.X[voltage(i)], Angle: s.X[angle(i)] / radiansPerDegree,
		}
	}
	for i := range m.branches {
		b := &m.branches[i]
		given := &m.network.Branches[i]
		price := 0.0
		if b.limitRow != none {
			price = s.Y[b.limitRow] + s.Y[b.limitRow+1]
		}
		if b.angleRow != none { // a radian counts for the flow that it gives in the dc model
			price += math.Abs(s.Y[b.angleRow] * cmp.Or(given.Reactance, given.Resistance) * given.Tap)
		}
		o.Branches[i] = carried(b.values(b.state(s.X)), base)
		o.Branches[i].ShadowPrice = shadow(price * m.price)
	}
	rows := make([]float64, len(m.Rows))
	m.Evaluate(s.X, rows)
	for i := range o.Sections {
		row := m.firstSection + i
		o.Sections[i] = schemas.SectionOutcome{Flow: rows[row] * base, ShadowPrice: shadow(s.Y[row] * m.price)}
	}
}
