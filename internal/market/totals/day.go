// Package totals sums results up over their periods, for people to read.
package totals

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// bindingPrice is the shadow price from which a limit counts as binding. An interior-point
// method leaves a little on every limit.
const bindingPrice = 1e-4

// A Ranked is an entry of a ranking: the largest total comes first, and then the first name.
type Ranked[T cmp.Ordered] struct {
	Name  string
	Total T
}

func rank[T cmp.Ordered](totals map[string]T) []Ranked[T] {
	ranking := make([]Ranked[T], 0, len(totals))
	for name, total := range totals {
		ranking = append(ranking, Ranked[T]{Name: name, Total: total})
	}
	slices.SortFunc(ranking, func(a, b Ranked[T]) int { return cmp.Or(cmp.Compare(b.Total, a.Total), cmp.Compare(a.Name, b.Name)) })
	return ranking
}

// CongestedPeriods ranks links, named as "A to B", by the periods in which they are full
// and earn a rent, and constraints by those in which they have a shadow price.
func CongestedPeriods(periods []*schemas.Prices) []Ranked[int] {
	counts := map[string]int{}
	for _, p := range periods {
		for _, f := range p.Flows {
			if IsCongested(&f) {
				counts[LinkName(&f)]++
			}
		}
		for _, region := range p.Regions {
			for _, row := range region.Binding {
				counts["constraint "+row.Name]++
			}
		}
	}
	return rank(counts)
}

// IsCongested reports whether a link is full and earns a rent.
func IsCongested(f *schemas.LinkFlow) bool {
	return f.Flow == f.Capacity && f.CongestionRent.Float() > 0
}

// CurtailedPeriods counts the periods in which some zone is curtailed.
func CurtailedPeriods(periods []*schemas.Prices) (count int) {
	for _, p := range periods {
		if slices.ContainsFunc(p.Zones, func(z schemas.ZonePrice) bool { return z.Status == schemas.StatusCurtailed }) {
			count++
		}
	}
	return count
}

// LinkName names a link for people, as "A to B", or "A to B (north)" if it has a name of its own.
func LinkName(f *schemas.LinkFlow) string {
	if f.Name == "" {
		return f.From + " to " + f.To
	}
	return f.From + " to " + f.To + " (" + f.Name + ")"
}

// Binding returns the lines and sections whose limits bind.
func Binding(lines []schemas.LineFlow) []schemas.LineFlow {
	var binding []schemas.LineFlow
	for _, line := range lines {
		if line.ShadowPrice >= bindingPrice {
			binding = append(binding, line)
		}
	}
	return binding
}

// Rents ranks the limits that bind, named as "line 1-3" or "section north", by their
// congestion rent. Parallel lines count as one.
func Rents(periods []*schemas.LineFlows) []Ranked[float64] {
	rents := map[string]float64{}
	for _, p := range periods {
		for _, l := range Binding(p.Lines) {
			if l.Kind == schemas.LineSection {
				rents["section "+l.Name] += l.Rent
			} else {
				rents[l.Kind+" "+l.From+"-"+l.To] += l.Rent
			}
		}
	}
	return rank(rents)
}

// A Quote is a node's price in a period.
type Quote struct {
	Price  float64
	Node   string
	Period int
}

// NodalRange returns the first of the lowest prices and of the highest, if any node has one.
func NodalRange(periods []*schemas.NodalPrices) (low, high Quote, ok bool) {
	low.Price = math.Inf(1)
	high.Price = math.Inf(-1)
	for _, p := range periods {
		for _, n := range p.Nodes {
			quote := Quote{Price: n.Price, Node: n.Node, Period: p.Period}
			if n.Price < low.Price {
				low = quote
			}
			if n.Price > high.Price {
				high = quote
			}
		}
	}
	return low, high, low.Node != ""
}
