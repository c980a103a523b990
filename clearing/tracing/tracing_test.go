package tracing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestExamples(t *testing.T) {
	for name, c := range map[string]struct {
		nodes []Node
		flows []Flow
		want  string
	}{
		"two sources mix":                     {[]Node{{0, 30, 300}, {40, 10, 500}}, []Flow{{0, 1, 30, 30}}, "[10.00 20.00] [1]"},
		"the receiver pays for what was sent": {[]Node{{0, 100, 1000}, {80, 0, 0}}, []Flow{{0, 1, 100, 80}}, "[10.00 12.50] []"},
		"the same, the other way round":       {[]Node{{0, 100, 1000}, {80, 0, 0}}, []Flow{{1, 0, -80, -100}}, "[10.00 12.50] []"},
		"a line fed from both ends":           {[]Node{{8, 10, 80}, {9, 10, 180}}, []Flow{{0, 1, 2, -1}}, "[10.00 20.00] [0 1]"},
		"a spur that only loses":              {[]Node{{8, 10, 80}, {}, {}}, []Flow{{0, 1, 2, 1}, {1, 2, 1, 0}}, "[10.00 10.00 NaN] [0]"},
		"a loop through a load": {[]Node{{0, 10, 100}, {}, {20, 10, 300}}, []Flow{{0, 1, 20, 20}, {1, 2, 20, 20}, {2, 0, 10, 10}},
			"[15.00 15.00 20.00] [0 2]"},
		"a loop on its own": {[]Node{{5, 5, 50}, {}, {}}, []Flow{{1, 2, 7, 7}, {2, 1, 7, 7}}, "[10.00 NaN NaN] [0]"},
		"no nodes":          {nil, nil, "[] []"},
	} {
		result, err := Trace(c.nodes, c.flows)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := fmt.Sprintf("%.2f %v", result.Prices, result.Fictitious); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestBadFiguresAreRefused(t *testing.T) {
	for _, node := range []Node{{Load: -1}, {Generation: -1}, {Cost: math.NaN()}} {
		if _, err := Trace([]Node{node}, nil); err == nil {
			t.Errorf("%+v passes", node)
		}
	}
	for _, flow := range []Flow{{To: 2}, {From: -1}, {To: 1, Sent: math.Inf(1)}} {
		if _, err := Trace(make([]Node, 2), []Flow{flow}); err == nil {
			t.Errorf("%+v passes", flow)
		}
	}
}

// randomFlow draws lines between any nodes, so that many run in loops, and balances
// each node with generation at a price from 10 to 50, or with load.
func randomFlow(r *rand.Rand, lossy bool) ([]Node, []Flow) {
	nodes := make([]Node, 2+r.IntN(40))
	surplus, flows := make([]float64, len(nodes)), make([]Flow, r.IntN(3*len(nodes)))
	for i := range flows {
		from, sent := r.IntN(len(nodes)), 1+1000*r.Float64()*r.Float64()
		f := Flow{from, (from + 1 + r.IntN(len(nodes)-1)) % len(nodes), sent, sent}
		if lossy {
			f.Received *= 1 - r.Float64()/10
		}
		surplus[f.From], surplus[f.To] = surplus[f.From]-f.Sent, surplus[f.To]+f.Received
		flows[i] = f
		if r.IntN(2) == 0 {
			flows[i] = Flow{f.To, f.From, -f.Received, -f.Sent}
		}
	}
	for i := range nodes {
		own := 0.01 + 50*r.Float64()*float64(r.IntN(2))
		generation := own + max(0, -surplus[i])
		nodes[i] = Node{own + max(0, surplus[i]), generation, generation * (10 + 40*r.Float64())}
	}
	return nodes, flows
}

func TestConsumersPayWhatGenerationCosts(t *testing.T) {
	for seed := range uint64(500) {
		lossy := seed%2 == 0
		nodes, flows := randomFlow(rand.New(rand.NewPCG(seed, 0)), lossy)
		result, err := Trace(nodes, flows)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		var payments, costs float64
		for i, price := range result.Prices {
			payments, costs = payments+price*nodes[i].Load, costs+nodes[i].Cost
			if !(price >= 10 && (lossy || price <= 50)) || math.Abs(result.Imbalances[i]) > 1e-9 {
				t.Errorf("seed %d: node %d has the price %g and the imbalance %g", seed, i, price, result.Imbalances[i])
			}
		}
		if !(math.Abs(payments/costs-1) < 1e-9) {
			t.Errorf("seed %d: consumers pay %g of %g", seed, payments, costs)
		}
	}
}
