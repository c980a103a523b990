package scenariorules

import (
	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/schemas"
)

// Islands returns, for each node, the first node that interfaces join it to.
func Islands(p *schemas.ScenarioPeriod) []int {
	sets := disjoint.New(len(p.Nodes))
	first := make([]int, len(p.Nodes))
	for _, line := range p.Interfaces {
		sets.Join(line.From, line.To)
	}
	for i := range first {
		first[i] = sets.First(i)
	}
	return first
}

// Trading reports, for each node, whether its island has both consumers and capacity.
func Trading(p *schemas.ScenarioPeriod) []bool {
	islands := Islands(p)
	demand := make([]bool, len(islands))
	capacity := make([]bool, len(islands))
	trading := make([]bool, len(islands))
	for i, node := range p.Nodes {
		demand[islands[i]] = demand[islands[i]] || node.Demand != nil
	}
	for _, unit := range p.Units {
		capacity[islands[unit.Node]] = capacity[islands[unit.Node]] || unit.Max > 0
	}
	for i, first := range islands {
		trading[i] = demand[first] && capacity[first]
	}
	return trading
}
