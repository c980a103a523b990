package balancing

import "math"

// A group is a set of nodes whose prices move together.
type group struct {
	nodes []int32
	// place is one more than a node's index in nodes, and 0 outside the group.
	place    []int32
	seen     []bool
	carriers []int32 // all that end in the group
	system   system
}

const (
	// A group that no free carrier holds to the ground could move without bound. Its
	// Newton step is kept within this many times its prices.
	reach = 1e3
	// A node is held still by a weight that is beyond that of any carrier.
	held = 1e100
	// A step is short if less than this share of it is taken. So many may follow
	// each other before other nodes get their turn.
	shortStep, maxShortSteps = 0.1, 10
)

func newGroup(n *network) group {
	return group{place: make([]int32, n.ground+1), seen: make([]bool, n.ground)}
}

// moveGroups moves each node that is out of balance, together with all that the
// chosen carriers join to it.
func (b *balancer) moveGroups(joins func(*carrier) bool) {
	g := &b.group
	clear(g.seen)
	for node := range b.ground {
		if g.seen[node] || !b.unbalanced(node) {
			continue
		}
		// A short step has met a carrier, which the next takes along. Were anything else
		// to move in between, it could let go again.
		for range maxShortSteps {
			if b.moveGroup(node, joins) >= shortStep {
				break
			}
		}
	}
}

// moveGroup moves the group of one node, and returns what share of its Newton step it went.
func (b *balancer) moveGroup(node int32, joins func(*carrier) bool) float64 {
	g := &b.group
	g.nodes = b.gather(g.nodes[:0], node, g.place, joins)
	distance := b.move(b.newtonStep())
	for _, member := range g.nodes {
		g.place[member] = 0
		g.seen[member] = true
	}
	return distance
}

// linearise sets up the group's Newton system, and lists its carriers.
func (b *balancer) linearise() {
	g, s := &b.group, &b.group.system
	s.reset(len(g.nodes) + 1)
	g.carriers = g.carriers[:0]
	var worst, dearest float64
	for _, node := range g.nodes {
		here := g.place[node]
		s.target[here] = -b.excess[node]
		worst = max(worst, math.Abs(b.excess[node]))
		dearest = max(dearest, math.Abs(b.price[node]))
		for _, i := range b.at(node) {
			c := &b.carriers[i]
			there := g.place[c.far(node)]
			if there > here {
				continue // it is taken at its other end
			}
			g.carriers = append(g.carriers, i)
			switch {
			case !c.free():
			case there == 0:
				s.diagonal[here] += c.weight * c.yield(node) * c.yield(node)
			default:
				s.join(g.place[c.from], g.place[c.to], c.weight, c.gain)
			}
		}
	}
	s.factorise(worst / (reach * (dearest + b.spread)))
}

// newtonStep returns the changes of price, by place, that would balance the whole
// group if no carrier met or left a bound.
func (b *balancer) newtonStep() []float64 {
	b.linearise()
	s := &b.group.system
	step := s.solve(math.Inf(1))
	// If the group as a whole balances, its bodily move answers only to noise, and
	// would drown the rest of the step. Then one node is held still.
	if need, furthest := b.descent(step); need < 2*b.noise(step[furthest]) {
		s.diagonal[furthest] = held
		s.factorise(0)
		step = s.solve(math.Inf(1))
	}
	return step
}

// descent returns how fast the dual falls along a step, and the place that moves most.
func (b *balancer) descent(step []float64) (need float64, furthest int) {
	for i, node := range b.group.nodes {
		need -= step[i+1] * b.excess[node]
		if math.Abs(step[i+1]) > math.Abs(step[furthest]) {
			furthest = i + 1
		}
	}
	return need, furthest
}

// noise returns a descent that means nothing: that of a small part of the tolerated
// excess, over a step's largest change of price.
func (b *balancer) noise(change float64) float64 { return math.Abs(change) * b.tolerance / 16 }

// move takes the group's prices along a step, as far as the dual falls, and returns
// what share of the step that is.
func (b *balancer) move(step []float64) float64 {
	g := &b.group
	pace := func(c *carrier) float64 { return c.gain*step[g.place[c.to]] - step[g.place[c.from]] }
	need, furthest := b.descent(step)
	if !(need > 0) {
		return 1
	}
	b.search.reset()
	for _, i := range g.carriers {
		b.search.add(&b.carriers[i], pace(&b.carriers[i]))
	}
	distance := b.search.solve(need, min(need/2, b.noise(step[furthest])))
	for _, i := range g.carriers {
		b.shift(&b.carriers[i], distance*pace(&b.carriers[i]))
	}
	for i, node := range g.nodes {
		b.price[node] += distance * step[i+1]
	}
	return distance
}
