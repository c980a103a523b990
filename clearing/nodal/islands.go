package nodal

import "github.com/gridclear/gridclear/schemas"

// islands are the sets of buses that branches join. DC lines do not join islands.
type islands struct {
	// of holds each bus's island, and reference each island's reference bus: the
	// first that the case marks as one, or else its first bus.
	of, reference []int
}

func findIslands(network *schemas.Network) *islands {
	sets := joinBranches(network)
	found := &islands{of: make([]int, len(network.Buses))}
	for bus := range network.Buses {
		first := sets.first(bus)
		if first == bus {
			found.of[bus] = len(found.reference)
			found.reference = append(found.reference, bus)
		}
		found.of[bus] = found.of[first]
		if reference := &found.reference[found.of[bus]]; network.Buses[bus].Reference && !network.Buses[*reference].Reference {
			*reference = bus
		}
	}
	return found
}

// A partition holds disjoint sets, each as a tree whose root is its first member.
type partition []int

// joinBranches returns the sets of buses that branches join.
func joinBranches(network *schemas.Network) partition {
	p := make(partition, len(network.Buses))
	for i := range p {
		p[i] = i
	}
	for i := range network.Branches {
		p.join(network.Branches[i].From, network.Branches[i].To)
	}
	return p
}

func (p partition) first(member int) int {
	for p[member] != member {
		p[member] = p[p[member]]
		member = p[member]
	}
	return member
}

func (p partition) join(a, b int) {
	a, b = p.first(a), p.first(b)
	p[max(a, b)] = min(a, b)
}
