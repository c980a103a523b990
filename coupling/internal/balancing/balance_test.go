package balancing

import (
	"errors"
	"math"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

// The interior start only saves time: sweeps and Newton steps converge without it.
func TestBalancingAloneConverges(t *testing.T) {
	const nodes = 50
	var carriers []carrier
	for node := range int32(nodes - 1) {
		carriers = append(carriers, carrier{from: node, to: node + 1, gain: 1, cost: 2, slope: 0.01 * float64(node%2), most: 500})
	}
	n := newNetwork(nodes, append(carriers,
		carrier{from: nodes, to: 0, gain: 1, cost: 1000, most: 900},
		carrier{from: nodes, to: nodes - 1, gain: 1, cost: 9000, least: -100},
	))
	if err := n.balance(t.Context(), n.scale(), new(schemas.Method)); err != nil {
		t.Fatal(err)
	}
	if got, want := n.price[nodes-1], 1000+49*2+24*0.01*100; math.Abs(got-want) > 1e-6 {
		t.Errorf("the last price is %v, want %v", got, want)
	}
}

// No market gives this network, whose one node must take what it cannot pass on.
func TestNoEquilibriumIsAnError(t *testing.T) {
	n := newNetwork(1, []carrier{{from: 1, to: 0, gain: 1, least: 5, most: 9}})
	if err := n.solve(t.Context(), n.scale(), new(schemas.Method)); !errors.Is(err, ErrNoConvergence) {
		t.Errorf("got %v", err)
	}
}
