package tracing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheTablesBalanceAtEveryNode(t *testing.T) {
	for seed := range uint64(200) {
		nodes, flows := randomFlow(rand.New(rand.NewPCG(seed, 1)), true)
		var names []string
		for i := range nodes {
			names = append(names, fmt.Sprint(i+1))
		}
		_, tables, err := Tabulate(names, nodes, nil, flows)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		// Each of these must come to zero: a node's money along the branches, what its load
		// owes generators, and what its generation is owed, in money and in MW.
		balances := map[string]float64{}
		for _, n := range tables.Nodes {
			var cost float64
			if n.Generation > 0 {
				cost = n.Generation * n.Price // only a node with nothing else keeps its generation
			}
			balances["till "+n.Name] = n.Payment - cost
			balances["bill "+n.Name] = n.Payment
			balances["income "+n.Name] = cost
			balances["output "+n.Name] = n.Generation
		}
		for _, b := range tables.Branches {
			balances["till "+b.Payer] -= b.DeliveredPrice * min(math.Abs(b.Sent), math.Abs(b.Received))
			balances["till "+b.Payee] += b.Payment
		}
		for p := range tables.Purchases() {
			balances["bill "+p.Payer] -= p.Payment
			balances["income "+p.Payee] -= p.Payment
			balances["output "+p.Payee] -= p.Generated
		}
		for name, left := range balances {
			if !(math.Abs(left) < 1e-3) { // purchases too small to write are left out
				t.Errorf("seed %d: %s is off by %g", seed, name, left)
			}
		}
	}
}

func TestNobodyPaysForALineThatOnlyLoses(t *testing.T) {
	_, tables, err := Tabulate([]string{"A", "A'", "C"}, []Node{{8, 10, 80}, {}, {}}, nil, []Flow{{0, 1, 2, 1}, {1, 2, 1, 0}})
	if err != nil {
		t.Fatal(err)
	}
	const want = "[{1 A A' 2 1 false 10 20   0} {2 A' C 1 0 false NaN NaN   0} {3 A'' A 10 10 true 8 8 A A'' 80}]"
	if got := fmt.Sprint(tables.Branches); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
