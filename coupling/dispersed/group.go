package dispersed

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

// A group that no free carrier holds to the ground could move without bound. Its
// Newton step is kept within this many times its prices and their spread.
const reach = 1e3

func newGroup(n *network) group {
	return group{place: make([]int32, n.ground+1), seen: make([]bool, n.ground)}
}

// moveGroups moves each node that is out of balance, together with all that the
// chosen carriers join to it.
func (b *balancer) moveGroups(joins func(*carrier) bool) {
	g := &b.group
	clear(g.seen)
	for node := range b.ground {
		if g.seen[node] || math.Abs(b.excess[node]) <= b.goal {
			continue
		}
		g.nodes = b.gather(g.nodes[:0], node, g.seen, joins)
		for i, member := range g.nodes {
			g.place[member] = int32(i + 1)
		}
		b.move(b.newtonStep())
		for _, member := range g.nodes {
			g.place[member] = 0
		}
	}
}

// newtonStep returns the changes of price, by place, that would balance the whole
// group if no carrier met or left a bound.
func (b *balancer) newtonStep() []float64 {
	g, s := &b.group, &b.group.system
	s.reset(len(g.nodes) + 1)
	g.carriers = g.carriers[:0]
	var worst, dearest float64
	for _, node := range g.nodes {
		here := g.place[node]
		s.target[here] = -b.excess[node]
		worst, dearest = max(worst, math.Abs(b.excess[node])), max(dearest, math.Abs(b.price[node]))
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
				root := math.Sqrt(c.weight)
				s.terms = append(s.terms, term{[2]int32{g.place[c.from], g.place[c.to]}, [2]float64{root, root * c.gain}})
			}
		}
	}
	damping := worst / (reach * (dearest + b.spread))
	for i := range s.diagonal {
		s.diagonal[i] += damping
	}
	return s.solve()
}

// move takes the group's prices along a step, as far as the dual falls.
func (b *balancer) move(step []float64) {
	g := &b.group
	pace := func(c *carrier) float64 { return c.gain*step[g.place[c.to]] - step[g.place[c.from]] }
	var need, longest float64
	for i, node := range g.nodes {
		need -= step[i+1] * b.excess[node]
		longest = max(longest, math.Abs(step[i+1]))
	}
	if !(need > 0) {
		return
	}
	b.search.reset()
	for _, i := range g.carriers {
		b.search.add(&b.carriers[i], pace(&b.carriers[i]))
	}
	distance := b.search.solve(need, min(need/2, longest*b.tolerance/4))
	for _, i := range g.carriers {
		b.shift(&b.carriers[i], distance*pace(&b.carriers[i]))
	}
	for i, node := range g.nodes {
		b.price[node] += distance * step[i+1]
	}
}
