package balancing

import (
	"context"
	"math"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// A margin is zero if it is within this many times its own noise, which leaves
	// room for the noise of the path between its two ends.
	tieNoises = 100

	// In sharing, a step of phase k is a line from firstPhase × phaseRatio^k to
	// twice that. The prices are positive, so that nothing is gained by burning
	// power, and far apart, so that the phases keep their order across losses.
	firstPhase = 1e5
	phaseRatio = 8
)

func phasePrice(phase merit.Phase) float64 {
	return firstPhase * math.Pow(phaseRatio, float64(phase))
}

// tied reports whether the carrier is content with any volume at the prices.
func (n *network) tied(c *carrier) bool {
	if c.slope != 0 || c.least == c.most {
		return false
	}
	margin, noise := c.margin(n.price)
	return math.Abs(margin) <= tieNoises*noise
}

// faint reports whether an arc that loses nothing has a flow that its slope turns into
// no more than noise. It is then as content with any less.
func (n *network) faint(c *carrier) bool {
	if c.slope == 0 || c.from == n.ground || c.gain != 1 || n.snapped(c.volume()) == 0 {
		return false
	}
	margin, noise := c.margin(n.price)
	return math.Abs(margin)+c.slope*c.volume() <= tieNoises*noise
}

// shareTies picks among the equilibria, which differ only in their tied carriers.
// Those form a market of their own, in which arcs cost nothing and each step is a
// line within its phase. In its equilibrium supply rises before demand falls, and
// equal steps share pro rata as far as the arcs allow.
func (n *network) shareTies(ctx context.Context, lot float64, method *schemas.Method) error {
	open := n.openTies()
	if len(open) == 0 {
		return nil
	}
	changes := make([]carrier, len(open))
	for k, i := range open {
		c := &n.carriers[i]
		volume := c.volume()
		changes[k] = carrier{from: c.from, to: c.to, gain: c.gain, least: c.least - volume, most: c.most - volume}
		if c.from == n.ground {
			start := phasePrice(c.phase)
			changes[k].slope = start / (c.most - c.least)
			changes[k].cost = start + changes[k].slope*(volume-c.least)
		} else if c.slope != 0 {
			changes[k].most = 0
		}
	}
	typical := phasePrice(merit.Supply)
	if err := newNetwork(int(n.ground), changes).solve(ctx, scale{typical, typical, lot}, method); err != nil {
		return err
	}
	for k, i := range open {
		n.carriers[i].unclamped = n.carriers[i].volume() + changes[k].volume()
	}
	return nil
}

// openTies returns the tied and faint carriers, less those that some node's balance fixes
// because it has no other.
func (n *network) openTies() (open []int32) {
	tied := make([]bool, len(n.carriers))
	count := make([]int32, n.ground+1)
	for i := range n.carriers {
		if c := &n.carriers[i]; n.tied(c) || n.faint(c) {
			tied[i] = true
			count[c.from]++
			count[c.to]++
		}
	}
	for start := range n.ground {
		for node := start; node != n.ground && count[node] == 1; {
			for _, i := range n.at(node) {
				if tied[i] {
					tied[i] = false
					count[node] = 0
					node = n.carriers[i].far(node)
					count[node]--
					break
				}
			}
		}
	}
	for i := range tied {
		if tied[i] {
			open = append(open, int32(i))
		}
	}
	return open
}
