package locational

import (
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/schemas"
)

// A Market prices the books of one day on a network. Each book starts from the solution
// of the last, so where a result is not unique it may depend on the books before it. A
// Market is not safe for concurrent use.
type Market struct {
	day      *schemas.TradingDay
	network  *schemas.Network
	sections []schemas.SectionLimit
	// outages holds the indices of the branches that may be lost, and leftOut the rows of those that split the grid.
	outages, leftOut []int
	// buses gives the index of each node's bus.
	buses map[string]int
	// solver is nil at first, and after a book that could not be priced.
	solver *nodal.Solver
}

// A Period is a book's public result, and its orders' private ones.
type Period struct {
	Result
	// Orders are in the order of the book.
	Orders []schemas.OrderDispatch
}

// NewMarket returns a market with the day's nodal model, sections and outages. The orders
// take the place of the network's own loads and costs.
func NewMarket(day *schemas.TradingDay, network *schemas.Network) (*Market, error) {
	if day.Rules.NodalModel != schemas.NodalAC {
		network = withoutShunts(network) // in these models a shunt is one of the case's own loads
	}
	sections, err := network.Limit(day.Rules.Sections)
	if err != nil {
		return nil, err
	}
	outages, leftOut, err := nodal.Outages(network, day.Rules.Outages)
	if err != nil {
		return nil, &schemas.RuleError{Key: "outages", Err: err}
	}
	return &Market{day: day, network: network, sections: sections, outages: outages, leftOut: leftOut, buses: network.Nodes()}, nil
}

func withoutShunts(network *schemas.Network) *schemas.Network {
	bare := *network
	bare.Buses = slices.Clone(network.Buses)
	for i := range bare.Buses {
		bare.Buses[i].Conductance = 0
	}
	return &bare
}

// Clear prices one book.
func (m *Market) Clear(ctx context.Context, book *schemas.Book) (*Period, error) {
	solver := m.solver
	if solver == nil {
		solver = nodal.NewSolver(m.day.Rules.NodalModel)
	}
	m.solver = nil // only a success is fit to start from

	pools, err := m.pools(book)
	if err != nil {
		return nil, err
	}
	problem := m.problem(pools)
	outcome, err := solver.Solve(ctx, problem)
	if err != nil {
		return nil, err
	}
	period, err := m.period(book, pools, problem, outcome)
	if err != nil {
		return nil, err
	}
	m.solver = solver
	return period, nil
}

// Failed returns what is published of a book that could not be priced.
func Failed(day *schemas.TradingDay, book *schemas.Book, cause error) *Period {
	prices := schemas.NodalPrices{
		Model:   day.Rules.NodalModel,
		Status:  schemas.StatusFailed,
		Error:   cause.Error(),
		Welfare: math.NaN(),
		Losses:  math.NaN(),
	}
	return &Period{Result: Result{Prices: prices}, Orders: undispatched(day.Units, book)}
}

// problem has an offer for each pool.
func (m *Market) problem(pools []pool) *schemas.NodalProblem {
	noLoad := make([]float64, len(m.network.Buses))
	problem := &schemas.NodalProblem{Network: m.network, Sections: m.sections, Load: noLoad, ReactiveLoad: noLoad}
	problem.Outages = m.outages
	if m.day.Rules.OverloadPrice != "" {
		problem.OverloadPrice = m.day.Rules.OverloadPrice.Float()
	}
	for _, p := range pools {
		problem.Offers = append(problem.Offers, m.offer(p))
	}
	return problem
}

// period checks an outcome, and derives from it all that is published.
func (m *Market) period(book *schemas.Book, pools []pool, problem *schemas.NodalProblem, outcome *schemas.NodalOutcome) (*Period, error) {
	checked, err := checkOutcome(m.day.Rules.NodalModel, problem, outcome)
	if err != nil {
		return nil, err
	}
	// Volume that takes any price has no cost of its own to trace.
	result, err := checked.describe(m.moneyPerMW(), func(offer int) bool { return pools[offer][0].rank > rankPriced })
	if err != nil {
		return nil, err
	}
	for i, p := range pools {
		result.Prices.Welfare += m.welfare(p, math.Abs(outcome.Offers[i]))
	}
	result.Prices.Welfare -= problem.OverloadPrice * result.Overload() * m.moneyPerMW()
	result.Outages.LeftOut = m.leftOut
	m.accept(pools, outcome.Offers)
	m.markCurtailed(pools, &result.Prices)
	return &Period{Result: *result, Orders: m.dispatch(book, pools, result.Prices.Nodes)}, nil
}

// moneyPerMW returns what a MW costs for one period, at a price of 1.
func (m *Market) moneyPerMW() float64 {
	units := m.day.Units
	return units.MoneyTick().Float(1) / units.PriceTick.Float(1) / units.VolumeTick.Float(1)
}

func (m *Market) dispatch(book *schemas.Book, pools []pool, nodes []schemas.NodePrice) []schemas.OrderDispatch {
	accepted := make([]schemas.Power, len(book.Orders))
	for _, p := range pools {
		for i := range p {
			accepted[p[i].order] += p[i].accepted
		}
	}
	orders := undispatched(m.day.Units, book)
	for i := range orders {
		orders[i].Dispatched = m.day.Units.Power(accepted[i])
		if bus, known := m.buses[orders[i].Node]; known {
			orders[i].Price = schemas.Round(nodes[bus].Price, Places)
		}
	}
	return orders
}

// undispatched lists a book's orders with neither a dispatch nor a price.
func undispatched(units schemas.Units, book *schemas.Book) []schemas.OrderDispatch {
	orders := make([]schemas.OrderDispatch, len(book.Orders))
	for i := range book.Orders {
		order := &book.Orders[i]
		var quantity schemas.Power
		for _, step := range order.Steps {
			quantity += step.Quantity
		}
		orders[i] = schemas.OrderDispatch{
			Period: book.Period, ID: order.ID, Node: order.Node, Side: order.Side, Quantity: units.Power(quantity),
		}
	}
	return orders
}
