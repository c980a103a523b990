// Package balancing finds the equilibrium of a network of local markets, whose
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
package balancing

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/schemas"
)

// ErrNoConvergence means that balancing did not reach an equilibrium within its
// budget of sweeps.
var ErrNoConvergence = errors.New("balancing did not converge")

// Couple finds the market's equilibrium, given the arcs that it closes. No flow runs in a loop.
func Couple(ctx context.Context, market graph.Market) (*graph.Equilibrium, error) {
	e, err := solve(ctx, market)
	if err != nil {
		return nil, err
	}
	return &e.Equilibrium, nil
}

// An equilibrium is a market's result, both as found and in whole ticks.
type equilibrium struct {
	graph.Market
	graph.Equilibrium
	// exact holds the arcs' carriers first, by index, and then the curves' pieces.
	exact *network
	pools []pool
}

func solve(ctx context.Context, market graph.Market) (*equilibrium, error) {
	e := &equilibrium{Market: market, exact: networkOf(market)}
	e.Flows = make([]schemas.Flow, len(market.Arcs))
	e.Method.Name = schemas.MethodBalancing
	scale := e.exact.scale()
	for {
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
		closed, err := e.closeLoops(ctx, scale)
		if err != nil {
			return nil, err
		}
		if !closed {
			e.setPrices()
			return e, nil
		}
	}
}
