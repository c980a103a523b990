package balancing

import (
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/market/merit"
)

// A carrier takes a volume from one node to another. Between its least and its
// most, in equilibrium,
//
//	gain × receiver's price − sender's price = cost + slope × volume.
//
// An arc is a carrier, and so is a piece of a net export curve: it comes from the
// ground, a node whose price is zero and which need not balance. All is in ticks.
type carrier struct {
	from, to int32
	// unclamped is what the carrier would take at the present prices if it had no
	// bounds. Changes of price are added to it, and it is not derived from the prices
	// again: so rounding errors fall on the prices, where they are harmless, and not
	// on the balance.
	unclamped float64
	// weight is how fast unclamped grows with the carrier's margin.
	weight      float64
	least, most float64
	gain        float64
	cost, slope float64
	phase       merit.Phase // of a piece
}

func (c *carrier) volume() float64 {
	switch {
	case c.unclamped < c.least:
		return c.least
	case c.unclamped > c.most:
		return c.most
	}
	return c.unclamped
}

// free reports whether the volume follows the prices.
func (c *carrier) free() bool {
	return c.least <= c.unclamped && c.unclamped <= c.most && c.least < c.most
}

// far returns the end that is not the node.
func (c *carrier) far(node int32) int32 { return c.from + c.to - node }

// yield returns what the node gains by each tick of volume.
func (c *carrier) yield(node int32) float64 {
	if node == c.to {
		return c.gain
	}
	return -1
}

// A network is nodes, the ground after them, and carriers.
type network struct {
	carriers []carrier
	ground   int32
	// price and excess are by node. Excess is what arrives less what leaves.
	price, excess []float64
	// tolerance is the excess at which a node counts as balanced.
	tolerance float64

	first, ends []int32 // ends[first[n]:first[n+1]] are the carriers at node n
}

const (
	// A node balances within volumeNoise ticks, far below what rounding can see,
	// plus relativeVolumeNoise of the most that passes through any node, which is
	// a few units in a float64's last place.
	volumeNoise         = 1e-7
	relativeVolumeNoise = 1e-15
	// Nodes' errors add up along the arcs, so a volume is on a tick if it is within
	// snapTicks, plus snapTolerances times a node's tolerance.
	snapTicks      = 1e-4
	snapTolerances = 4

	// A carrier's price condition holds within priceNoise ticks, plus
	// relativePriceNoise of its prices, which is some 50 units in their last place.
	priceNoise         = 1e-9
	relativePriceNoise = 1e-14
)

func newNetwork(nodes int, carriers []carrier) *network {
	n := &network{
		carriers: carriers, ground: int32(nodes),
		price: make([]float64, nodes+1), excess: make([]float64, nodes+1),
		first: make([]int32, nodes+2), ends: make([]int32, 2*len(carriers)),
	}
	for i := range carriers {
		n.first[carriers[i].from]++
		n.first[carriers[i].to]++
	}
	for node := range nodes + 1 {
		n.first[node+1] += n.first[node]
	}
	for i := len(carriers) - 1; i >= 0; i-- {
		for _, node := range [2]int32{carriers[i].from, carriers[i].to} {
			n.first[node]--
			n.ends[n.first[node]] = int32(i)
		}
	}
	return n
}

// A scale is a market's middle price, and the size of a typical price and of a typical volume.
type scale struct{ middle, spread, lot float64 }

// scale takes the quartiles of the pieces' prices and the median of their volumes.
func (n *network) scale() scale {
	var costs, sizes []float64
	for i := range n.carriers {
		if c := &n.carriers[i]; c.from == n.ground {
			costs = append(costs, c.cost)
			sizes = append(sizes, c.most-c.least)
		}
	}
	count := len(costs)
	if count == 0 {
		return scale{0, 1, 1}
	}
	slices.Sort(costs)
	slices.Sort(sizes)
	return scale{costs[count/2], 1 + max(math.Abs(costs[count*3/4]), math.Abs(costs[count/4])), sizes[count/2]}
}

// at returns the indices of the carriers at a node.
func (n *network) at(node int32) []int32 { return n.ends[n.first[node]:n.first[node+1]] }

// margin returns what a carrier would earn on more volume at the prices, and how
// much of that may be noise.
func (c *carrier) margin(price []float64) (margin, noise float64) {
	earned := c.gain * price[c.to]
	paid := price[c.from]
	return earned - paid - c.cost - c.slope*c.volume(),
		priceNoise + relativePriceNoise*(math.Abs(earned)+math.Abs(paid)+math.Abs(c.cost))
}

// measure sums each node's excess afresh, sets the tolerance, and returns the
// largest imbalance.
func (n *network) measure() (imbalance float64) {
	var busiest float64
	for node := range n.ground {
		var excess, through float64
		for _, i := range n.at(node) {
			c := &n.carriers[i]
			volume := c.volume()
			excess += c.yield(node) * volume
			through += math.Abs(volume)
		}
		n.excess[node] = excess
		imbalance = max(imbalance, math.Abs(excess))
		busiest = max(busiest, through)
	}
	n.tolerance = volumeNoise + relativeVolumeNoise*busiest
	return imbalance
}

// snap moves each volume that is all but on a tick onto it.
func (n *network) snap() {
	for i := range n.carriers {
		n.carriers[i].unclamped = n.snapped(n.carriers[i].volume())
	}
}

func (n *network) snapped(volume float64) float64 {
	if whole := math.Round(volume); math.Abs(volume-whole) <= snapTicks+snapTolerances*n.tolerance {
		return whole
	}
	return volume
}

// gather fills nodes, which is empty, with the start and all that carriers which
// pass the test join to it. It sets place to one more than each one's index.
func (n *network) gather(nodes []int32, start int32, place []int32, joins func(*carrier) bool) []int32 {
	nodes = append(nodes, start)
	place[start] = 1
	for next := 0; next < len(nodes); next++ {
		for _, i := range n.at(nodes[next]) {
			c := &n.carriers[i]
			if c.from == n.ground {
				break // the arcs come first
			}
			if far := c.far(nodes[next]); place[far] == 0 && joins(c) {
				nodes = append(nodes, far)
				place[far] = int32(len(nodes))
			}
		}
	}
	return nodes
}
