package locational

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/schemas"
)

// Two optima of one book have the same welfare, but for their solvers' tolerances: so
// much money, and such a share of the welfare.
const welfareTolerance, welfareShare = 0.01, 1e-6

// Adopt judges another solver's result for a book, given own, the result of [Market.Clear].
// Where offers tie, two results may differ and both be optimal.
//
// It takes the other's prices, angles, voltages, flows and dispatch in place of the
// solver's, and returns the period that follows from them. The caller compares that with
// the other result, so that every figure is either checked or derived. It is an error if
// the checker refuses them, or if they give less welfare than own: in the lossy and ac
// models the checker proves only a local optimum.
func (m *Market) Adopt(book *schemas.Book, own, other *Period) (*Period, error) {
	if own.Prices.Status == schemas.StatusFailed || other.Prices.Status == schemas.StatusFailed {
		return nil, errors.New("one of the two results is a failure")
	}
	for _, section := range m.network.Interfaces {
		isIt := func(line schemas.LineFlow) bool { return line.Kind == schemas.LineSection && line.Name == section.Name }
		if !slices.ContainsFunc(other.Lines, isIt) {
			return nil, fmt.Errorf("the result leaves out %s of the network's mpc.if, as release 1.0.0 did", section.Name)
		}
	}
	if len(other.Prices.Nodes) != len(own.Prices.Nodes) || len(other.Lines) != len(own.Lines) {
		return nil, errors.New("the result does not have the network's nodes and lines")
	}
	pools, err := m.pools(book)
	if err != nil {
		return nil, err
	}
	problem := m.problem(pools)
	outcome := &schemas.NodalOutcome{Losses: other.Prices.Losses}
	outcome.Buses = m.adoptBuses(own.Prices.Nodes, other.Prices.Nodes)
	m.adoptLines(outcome, other.Lines)
	m.adoptOutputs(outcome, problem.Offers, other.Orders)
	if err := m.adoptOutages(outcome, other.Outages.Pairs); err != nil {
		return nil, err
	}

	period, err := m.period(book, pools, problem, outcome)
	if err != nil {
		return nil, err
	}
	shortfall := own.Prices.Welfare - period.Prices.Welfare
	if shortfall > welfareTolerance+welfareShare*math.Abs(own.Prices.Welfare) {
		return nil, fmt.Errorf("the result's welfare is %.2f short of the optimum", shortfall)
	}
	return period, nil
}

// adoptBuses takes from own what follows from the book alone, and the checker takes on
// trust: which buses are dead, and their prices. A dead bus is published with no angle.
func (m *Market) adoptBuses(own, other []schemas.NodePrice) []schemas.BusOutcome {
	buses := make([]schemas.BusOutcome, len(own))
	for i, at := range references(m.network) {
		if math.IsNaN(own[i].Angle) {
			price := own[i].Price
			buses[i] = schemas.BusOutcome{Dead: true, Price: price, Energy: price, ReactivePrice: math.NaN(), Voltage: math.NaN()}
			continue
		}
		node := other[i]
		reference := other[at]
		buses[i] = schemas.BusOutcome{
			Price:         node.Price,
			Energy:        reference.Price,
			Loss:          node.Loss,
			Congestion:    node.Price - reference.Price - node.Loss,
			Angle:         node.Angle - reference.Angle,
			ReactivePrice: math.NaN(),
			Voltage:       math.NaN(),
		}
		if m.day.Rules.NodalModel == schemas.NodalAC {
			buses[i].ReactivePrice = node.ReactivePrice
			buses[i].Voltage = node.Voltage
		}
	}
	return buses
}

// references returns, for each bus, the reference bus of its island: the first that the
// case marks as one, or else the island's first bus.
func references(network *schemas.Network) []int {
	islands := disjoint.New(len(network.Buses))
	for _, branch := range network.Branches {
		islands.Join(branch.From, branch.To)
	}
	reference := make([]int, len(network.Buses))
	for i, bus := range network.Buses {
		first := islands.First(i)
		if i == first || bus.Reference && !network.Buses[reference[first]].Reference {
			reference[first] = i
		}
	}
	for i := range reference {
		reference[i] = reference[islands.First(i)]
	}
	return reference
}

// adoptLines undoes [solution.lines]. The outcome has its buses.
func (m *Market) adoptLines(outcome *schemas.NodalOutcome, lines []schemas.LineFlow) {
	sending := func(line schemas.LineFlow, sent float64) schemas.LineOutcome {
		return schemas.LineOutcome{Sent: sent, Received: sent - line.Loss, ShadowPrice: line.ShadowPrice}
	}
	for i := range m.network.Branches {
		branch := &m.network.Branches[i]
		carried := sending(lines[i], lines[i].Flow+lines[i].Loss/2)
		if m.day.Rules.NodalModel == schemas.NodalAC && !outcome.Buses[branch.From].Dead {
			carried = sending(lines[i], lines[i].Flow)
			carried.ReactiveSent, carried.ReactiveReceived = m.reactiveFlows(branch, outcome.Buses)
		}
		outcome.Branches = append(outcome.Branches, carried)
	}
	lines = lines[len(m.network.Branches):]
	for _, line := range lines[:len(m.network.DCLines)] {
		outcome.DCLines = append(outcome.DCLines, sending(line, line.Flow))
	}
	for _, line := range lines[len(m.network.DCLines):] {
		outcome.Sections = append(outcome.Sections, schemas.SectionOutcome{Flow: line.Flow, ShadowPrice: line.ShadowPrice})
	}
}

// reactiveFlows returns a branch's MVAr, which are not published, from its voltages. In
// the π model, with u the sending voltage behind the transformer, v the receiving one and
// b the charging, the series current is I = (u − v)/(r + jx). Then Im(u·I*) − |u|²·b/2
// is sent, and Im(v·I*) + |v|²·b/2 is received.
func (m *Market) reactiveFlows(branch *schemas.Branch, buses []schemas.BusOutcome) (sent, received float64) {
	const degree = math.Pi / 180
	from := buses[branch.From]
	to := buses[branch.To]
	behind := from.Voltage / branch.Tap
	u := cmplx.Rect(behind, (from.Angle-branch.Shift)*degree)
	v := cmplx.Rect(to.Voltage, to.Angle*degree)
	current := (u - v) / complex(branch.Resistance, branch.Reactance)
	sent = imag(u*cmplx.Conj(current)) - behind*behind*branch.Charging/2
	received = imag(v*cmplx.Conj(current)) + to.Voltage*to.Voltage*branch.Charging/2
	return sent * m.network.BaseMVA, received * m.network.BaseMVA
}
