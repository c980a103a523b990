package outage

import "github.com/gridclear/gridclear/schemas"

// Bridges reports of each branch whether it lies on no loop, so that its loss splits an
// island. DC lines close no loop, since their flows stay as they are.
//
// The method is Tarjan's (1974). In a depth-first search, the branch by which a bus is
// entered is a bridge if no other leads from that bus, or from below it, to a bus above.
func Bridges(n *schemas.Network) []bool {
	branchesAt := make([][]int, len(n.Buses))
	for i := range n.Branches {
		b := &n.Branches[i]
		branchesAt[b.From] = append(branchesAt[b.From], i)
		branchesAt[b.To] = append(branchesAt[b.To], i)
	}
	bridges := make([]bool, len(n.Branches))
	depths := make([]int, len(n.Buses)) // 0 until visited

	// visit returns the least depth that is reached from a bus or from below it.
	var visit func(bus, entry, depth int) int
	visit = func(bus, entry, depth int) int {
		depths[bus] = depth
		least := depth
		for _, branch := range branchesAt[bus] {
			other := n.Branches[branch].From + n.Branches[branch].To - bus
			switch {
			case branch == entry:
			case depths[other] > 0:
				least = min(least, depths[other])
			default:
				reached := visit(other, branch, depth+1)
				bridges[branch] = reached > depth
				least = min(least, reached)
			}
		}
		return least
	}
	for bus := range n.Buses {
		if depths[bus] == 0 {
			visit(bus, -1, 1)
		}
	}
	return bridges
}
