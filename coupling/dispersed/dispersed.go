// Package dispersed finds the equilibrium of a network of local markets, whose
// arcs may have a tariff, a slope and a loss, by node-by-node balancing.
//
// The equilibrium maximises welfare, and its prices minimise the convex dual of
// that problem, whose gradient is each node's excess. Balancing descends on that
// dual: it visits the nodes in turn and solves each one's balance for its own
// price, and moves nodes that arcs tie together by one Newton step. A few
// interior-point steps first bring all prices near, so that the number of sweeps
// hardly grows with the market.
//
// What follows is the market's rules: orders at the price share, volumes are
// rounded so that every node balances to the tick, loops are closed, and each
// node's lowest and highest price are found.
//
// [Couple] sees only net export curves and arcs. [Clear] is the whole of a period,
// from orders to fills.
package dispersed

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/schemas"
)

// ErrNoConvergence means that balancing did not reach an equilibrium within its
// budget of sweeps.
var ErrNoConvergence = errors.New("balancing did not converge")

// An Arc is a link between two different curves, by their indices. Its terms are
// those of a [schemas.Link].
type Arc struct {
	From, To    int
	Capacity    schemas.Power
	Tariff      schemas.Price
	Slope, Loss float64
}

// A Coupling is an equilibrium of greatest welfare, given its closed arcs.
type Coupling struct {
	// Net holds each curve's net export: exactly what it sends less what it receives.
	Net []schemas.Power
	// Flows carry Net, by arc, and run in no loop.
	Flows []schemas.Flow
	// Low and High are each curve's lowest and highest price in any equilibrium,
	// to the nearest tick. A price beyond the curve's limits is given as the limit.
	Low, High []schemas.Price
	Method    schemas.Method
}

// Couple finds the equilibrium of the curves, which may have different limits.
// If their firm volume cannot be balanced, the error is zonal.ErrFirmVolume.
func Couple(ctx context.Context, curves []netexport.Curve, arcs []Arc) (*Coupling, error) {
	e, err := solve(ctx, Market{curves, arcs})
	if err != nil {
		return nil, err
	}
	return &e.Coupling, nil
}

// An equilibrium is a market's result, both as found and in whole ticks.
type equilibrium struct {
	Market
	Coupling
	// exact holds the arcs' carriers first, by index, and then the curves' pieces.
	exact *network
	pools []pool
}

func solve(ctx context.Context, market Market) (*equilibrium, error) {
	if err := market.validate(); err != nil {
		return nil, err
	}
	e := &equilibrium{Market: market, exact: market.network()}
	e.Flows, e.Method.Name = make([]schemas.Flow, len(market.Arcs)), schemas.MethodBalancing
	scale := e.exact.scale()
	for again := true; again; again = e.closeLoops() {
		if err := e.exact.solve(ctx, scale, &e.Method); err != nil {
			return nil, err
		}
		if err := e.exact.shareTies(ctx, scale.lot, &e.Method); err != nil {
			return nil, err
		}
		e.Method.Imbalance = e.exact.measure()
		e.exact.snap()
		if err := e.round(); err != nil {
			return nil, err
		}
	}
	e.setPrices()
	return e, nil
}
