package nodal

import (
	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/schemas"
)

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
		first := sets.First(bus)
		if first == bus {
			found.of[bus] = len(found.reference)
			found.reference = append(found.reference, bus)
		}
		found.of[bus] = found.of[first]
		reference := &found.reference[found.of[bus]]
		if network.Buses[bus].Reference && !network.Buses[*reference].Reference {
			*reference = bus
		}
	}
	return found
}

// joinBranches returns the sets of buses that branches join.
func joinBranches(network *schemas.Network) disjoint.Sets {
	sets := disjoint.New(len(network.Buses))
	for i := range network.Branches {
		sets.Join(network.Branches[i].From, network.Branches[i].To)
	}
	return sets
}
