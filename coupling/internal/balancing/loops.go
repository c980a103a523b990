package balancing

import "slices"

// cancelLosslessLoops takes the circulating flow out of loops that lose nothing.
// Such a loop can only be one of slopes too small to tell from none.
func (e *equilibrium) cancelLosslessLoops() {
	cancel := func(loop []int32) {
		least := e.Flows[slices.MinFunc(loop, e.compareFlows)].Sent
		for _, i := range loop {
			e.Flows[i].Sent -= least
			e.Flows[i].Received -= least
		}
	}
	for again := true; again; {
		again = e.findLoops(func(c *carrier) bool { return c.gain == 1 }, cancel)
	}
}

// circulates reports whether flow runs in any loop.
func (e *equilibrium) circulates() bool {
	return e.findLoops(func(*carrier) bool { return true }, func([]int32) {})
}

// findLoops visits loops of flow among the chosen arcs, no two with a node in
// common, and reports whether there is any.
func (e *equilibrium) findLoops(among func(*carrier) bool, visit func(loop []int32)) (found bool) {
	const done = -1
	n := e.exact
	// A depth-first search. depth is one more than a node's index on the path.
	depth := make([]int, n.ground)
	tried := make([]int, n.ground)
	var path []int32 // the arcs from root to node
	for root := range n.ground {
		for node := root; depth[root] != done; {
			depth[node] = len(path) + 1
			back := len(path) - 1 // where the path is cut
			if tried[node] < len(n.at(node)) {
				i := n.at(node)[tried[node]]
				tried[node]++
				c := &n.carriers[i]
				if c.from != node || e.Flows[i].Sent == 0 || depth[c.to] == done || !among(c) {
					continue
				}
				path = append(path, i)
				node = c.to
				if depth[node] == 0 {
					continue
				}
				loop := path[depth[node]-1:]
				visit(loop)
				found = true
				back = depth[node] - 2
				for _, i := range loop {
					depth[n.carriers[i].to] = done
				}
			}
			depth[node] = done
			if back >= 0 {
				path, node = path[:back], n.carriers[path[back]].from
			}
		}
		path = path[:0]
	}
	return found
}

// shortestLoops returns the nodes of all the shortest loops of flow in which an arc's
// flow is the smallest, and which avoid some nodes. It returns nil if there is no such loop.
func (e *equilibrium) shortestLoops(arc int32, avoid []bool) []int32 {
	n := e.exact
	start := n.carriers[arc].to
	end := n.carriers[arc].from
	if avoid[start] || avoid[end] {
		return nil
	}
	wideEnough := func(i int32) bool { return int(i) < len(e.Flows) && e.Flows[i].Sent >= e.Flows[arc].Sent }

	// A breadth-first search from the arc's receiver, until it comes round to the sender.
	distance := map[int32]int{start: 0}
	for queue := []int32{start}; distance[end] == 0; queue = queue[1:] {
		if len(queue) == 0 {
			return nil
		}
		node := queue[0]
		for _, i := range n.at(node) {
			c := &n.carriers[i]
			if c.from != node || !wideEnough(i) || avoid[c.to] {
				continue
			}
			if _, seen := distance[c.to]; !seen {
				distance[c.to] = distance[node] + 1
				queue = append(queue, c.to)
			}
		}
	}

	// Then back from the sender, along every arc that leads one step nearer to the receiver.
	nodes := []int32{end}
	for next := 0; next < len(nodes); next++ {
		node := nodes[next]
		for _, i := range n.at(node) {
			c := &n.carriers[i]
			steps, seen := distance[c.from]
			if c.to == node && wideEnough(i) && seen && steps == distance[node]-1 && !slices.Contains(nodes, c.from) {
				nodes = append(nodes, c.from)
			}
		}
	}
	return nodes
}
