package tracing

import (
	"cmp"
	"math"
	"slices"
)

// Losses explain an imbalance of such a share of the power that passes through a node, and
// figures rounded to whole MW explain so many MW more.
const plausibleShare, plausibleRounding = 0.05, 0.5

// Accounts say who pays what at the traced prices, and where the power flow is in doubt.
type Accounts struct {
	// Payments holds what each node's load pays.
	Payments []float64
	// Paid is their sum, and Cost that of all generation.
	Paid, Cost float64
	// Unsupplied lists the nodes with load that no generation reaches. Their payments are NaN.
	Unsupplied []int
	// Unbalanced lists the nodes that are further out of balance than losses and rounding
	// would explain, the furthest first.
	Unbalanced []int
}

// Price returns the average cost of the node's own generation.
func (n Node) Price() float64 { return n.Cost / n.Generation }

// Accounts draws up the accounts of the nodes and flows that gave this result.
func (r *Result) Accounts(nodes []Node, flows []Flow) Accounts {
	a := Accounts{Payments: make([]float64, len(nodes))}
	a.Unbalanced = unbalanced(nodes, flows, r.Imbalances, plausibleShare, plausibleRounding)
	for i, node := range nodes {
		if node.Load > 0 {
			a.Payments[i] = node.Load * r.Prices[i]
		}
		if math.IsNaN(a.Payments[i]) {
			a.Unsupplied = append(a.Unsupplied, i)
		}
		a.Paid += a.Payments[i]
		a.Cost += node.Cost
	}
	return a
}

// unbalanced lists the nodes whose imbalance is above a share of the power that passes through
// them and so many MW more, the furthest first.
func unbalanced(nodes []Node, flows []Flow, imbalances []float64, share, mw float64) (list []int) {
	onLines := make([]float64, len(nodes))
	for _, f := range flows {
		onLines[f.From] += math.Abs(f.Sent)
		onLines[f.To] += math.Abs(f.Received)
	}
	for i, node := range nodes {
		through := (onLines[i] + node.Load + node.Generation) / 2 // each MW both enters and leaves
		if math.Abs(imbalances[i]) > mw+share*through {
			list = append(list, i)
		}
	}
	slices.SortStableFunc(list, func(i, j int) int { return cmp.Compare(math.Abs(imbalances[j]), math.Abs(imbalances[i])) })
	return list
}
