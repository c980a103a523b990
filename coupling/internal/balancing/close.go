package balancing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxTrialWork bounds the number of arcs with equal flows, times the number of carriers, up to which
// each of those arcs is tried by a solve of its own. That many take some seconds.
const maxTrialWork = 1_000_000

// closeLoops closes the arc with the smallest flow in loops that burn power, as pays at
// negative prices, and reports whether there were any. Of equal flows, it closes the one
// whose closing leaves the most welfare, and only then goes by name.
//
// The arcs are taken from the smallest flow up. Once one is closed, loops that touch its
// shortest loops wait for the next solve. Nothing in that depends on how the nodes are numbered.
func (e *equilibrium) closeLoops(ctx context.Context, s scale) (bool, error) {
	e.cancelLosslessLoops()
	if !e.circulates() {
		return false, nil
	}
	touched := make([]bool, e.exact.ground)
	var closing []int32
	for _, equal := range e.arcsByFlow() {
		candidates := slices.DeleteFunc(equal, func(arc int32) bool { return e.shortestLoops(arc, touched) == nil })
		if err := e.sortByLoss(ctx, s, candidates); err != nil {
			return false, err
		}
		for _, arc := range candidates {
			nodes := e.shortestLoops(arc, touched)
			if nodes != nil {
				closing = append(closing, arc)
			}
			for _, node := range nodes {
				touched[node] = true
			}
		}
	}
	for _, arc := range closing {
		e.Flows[arc] = schemas.Flow{Closed: true}
		e.exact.carriers[arc].most = 0
	}
	return true, nil
}

// arcsByFlow returns the arcs that send something, in groups of equal flow, from the smallest up.
func (e *equilibrium) arcsByFlow() [][]int32 {
	var arcs []int32
	for i, flow := range e.Flows {
		if flow.Sent > 0 {
			arcs = append(arcs, int32(i))
		}
	}
	slices.SortStableFunc(arcs, e.compareFlows)
	var groups [][]int32
	for i, arc := range arcs {
		if i == 0 || e.Flows[arc].Sent != e.Flows[arcs[i-1]].Sent {
			groups = append(groups, nil)
		}
		last := len(groups) - 1
		groups[last] = append(groups[last], arc)
	}
	return groups
}

// compareFlows orders arcs by what they send, and then by their ends.
func (e *equilibrium) compareFlows(i, j int32) int {
	a, b := &e.Arcs[i], &e.Arcs[j]
	return cmp.Or(cmp.Compare(e.Flows[i].Sent, e.Flows[j].Sent), a.From-b.From, a.To-b.To)
}

// sortByLoss orders arcs by the welfare that closing each alone would lose, and keeps the order of equal ones.
// Where they are too many to try, an arc's surplus stands for its loss: the two are equal if no price moves.
func (e *equilibrium) sortByLoss(ctx context.Context, s scale, arcs []int32) error {
	if len(arcs) < 2 {
		return nil
	}
	n := e.exact
	tooMany := len(arcs)*len(n.carriers) > maxTrialWork
	losses := make(map[int32]float64, len(arcs))
	for _, arc := range arcs {
		loss := n.carriers[arc].surplus(n.price)
		if !tooMany {
			trial := n.without(arc)
			if err := trial.solve(ctx, s, &schemas.Method{}); err != nil {
				return err
			}
			loss = n.welfareAbove(trial)
		}
		losses[arc] = math.Round(loss) // a price tick times a volume tick is above the noise
	}
	slices.SortStableFunc(arcs, func(a, b int32) int { return cmp.Compare(losses[a], losses[b]) })
	return nil
}

// without returns a copy of the network in which a carrier can take nothing.
func (n *network) without(closed int32) *network {
	trial := newNetwork(int(n.ground), slices.Clone(n.carriers))
	copy(trial.price, n.price)
	trial.carriers[closed].most = 0
	return trial
}

// welfareAbove returns by how much the network's welfare exceeds that of a copy with other volumes.
// Welfare is −Σ (cost × volume + slope × volume² / 2), and is subtracted term by term, so that no digits are lost.
func (n *network) welfareAbove(other *network) float64 {
	var difference float64
	for i := range n.carriers {
		c := &n.carriers[i]
		own := c.volume()
		others := other.carriers[i].volume()
		difference += (others - own) * (c.cost + c.slope*(own+others)/2)
	}
	return difference
}

// surplus returns what a carrier earns on its volume at the prices, less its costs.
func (c *carrier) surplus(price []float64) float64 {
	margin, _ := c.margin(price)
	volume := c.volume()
	return volume * (margin + c.slope*volume/2)
}
