package sparse

import (
	"math"
	"slices"
)

// minimumDegree returns an order of elimination that keeps the factors of a
// symmetric matrix sparse. It reads the pattern above the diagonal.
//
// The method is approximate minimum degree, after Amestoy, Davis and Duff. An
// eliminated variable becomes an element, which stands for the clique of its
// neighbours, so the graph never grows. Degrees are bounded from above rather
// than counted, and variables with the same neighbours are eliminated as one.
// Dense rows would make every step slow, so they are set aside and come last.
func minimumDegree(a *Matrix) []int32 {
	g, dense := newQuotient(a)
	for g.left > 0 {
		for g.byDegree.head[g.lowest] == none {
			g.lowest++
		}
		g.eliminate(g.byDegree.head[g.lowest])
	}
	return append(g.order, dense...)
}

// denseDegree is the number of neighbours above which a row of an n by n matrix is dense.
func denseDegree(n int) int { return max(16, int(10*math.Sqrt(float64(n)))) }

// quotient is the graph of a matrix part of the way through its elimination.
type quotient struct {
	vertices []vertex
	byDegree buckets
	lowest   int32 // no variable has a lower degree
	left     int32 // total weight of the variables
	order    []int32
	clock    int     // a new value for each use of vertex.seen
	byHash   []int32 // heads of the lists through vertex.sameHash
	members  []int32 // space for the lists of elements
}

// A vertex is first a variable and then, if it is chosen as a pivot, an element.
type vertex struct {
	// list holds a variable's elements and then the variables next to it, or an element's variables.
	list     []int32
	elements int32 // how many of list are elements
	weight   int32 // how many variables this one stands for; 0 once merged or eliminated
	degree   int32 // a variable's bound on the weight of its neighbours; an element's weight, 0 once absorbed
	outside  int32 // an element's weight outside the newest element
	seen     int
	merged   int32 // next in the ring of variables that are eliminated together
	hash     int32
	sameHash int32
}

func newQuotient(a *Matrix) (g *quotient, dense []int32) {
	n := a.Cols
	g = &quotient{vertices: make([]vertex, n), byDegree: newBuckets(n), byHash: nones(n), order: make([]int32, 0, n)}
	edges := func(visit func(i, j int)) {
		for j := range n {
			for _, i := range a.Row[a.Start[j]:a.Start[j+1]] {
				if i < j {
					visit(i, j)
					visit(j, i)
				}
			}
		}
	}
	start := make([]int, n+1)
	edges(func(i, _ int) { start[i+1]++ })
	offsets(start)
	lists := make([]int32, start[n])
	limit := denseDegree(n)
	for i := range g.vertices {
		if start[i+1]-start[i] > limit {
			dense = append(dense, int32(i))
			continue
		}
		g.vertices[i] = vertex{list: lists[start[i]:start[i]:start[i+1]], weight: 1, merged: int32(i)}
		g.left++
	}
	edges(func(i, j int) {
		if v := &g.vertices[i]; v.weight > 0 && g.vertices[j].weight > 0 {
			v.list = append(v.list, int32(j))
			v.degree++
		}
	})
	for i := range g.vertices {
		if v := &g.vertices[i]; v.weight > 0 {
			g.byDegree.file(int32(i), v.degree)
		}
	}
	return g, dense
}

// eliminate turns the variable p into an element and updates its neighbours.
func (g *quotient) eliminate(p int32) {
	g.emit(p)
	clique := g.gather(p)
	g.measureOutside(clique)
	for _, i := range clique {
		g.prune(i, p)
	}
	g.mergeAlike(clique)

	clique = slices.DeleteFunc(clique, func(i int32) bool { return g.vertices[i].weight == 0 })
	weight := int32(0)
	for _, i := range clique {
		weight += g.vertices[i].weight
	}
	g.vertices[p].list = clique
	g.vertices[p].degree = weight
	for _, i := range clique {
		v := &g.vertices[i]
		v.degree = min(v.degree+weight, g.left) - v.weight
		g.byDegree.file(i, v.degree)
		g.lowest = min(g.lowest, v.degree)
	}
}

// emit puts a variable, and those that it stands for, next in the order.
func (g *quotient) emit(p int32) {
	g.byDegree.remove(p)
	v := &g.vertices[p]
	for i, k := p, v.weight; k > 0; i, k = g.vertices[i].merged, k-1 {
		g.order = append(g.order, i)
	}
	g.left -= v.weight
	v.weight = 0
}

// gather returns the neighbours of p, marked as seen, and absorbs its elements.
func (g *quotient) gather(p int32) []int32 {
	g.clock++
	v := &g.vertices[p]
	if cap(g.members) < int(v.degree) {
		g.members = make([]int32, 0, len(g.vertices))
	}
	clique := g.members
	take := func(variables []int32) {
		for _, i := range variables {
			if u := &g.vertices[i]; u.weight > 0 && u.seen != g.clock {
				u.seen = g.clock
				clique = append(clique, i)
			}
		}
	}
	for _, e := range v.list[:v.elements] {
		take(g.vertices[e].list)
		g.vertices[e].degree = 0
	}
	take(v.list[v.elements:])
	g.members = clique[len(clique):]
	return clique
}

// measureOutside finds, for each element that touches the clique, its weight outside it.
func (g *quotient) measureOutside(clique []int32) {
	for _, i := range clique {
		v := &g.vertices[i]
		for _, k := range v.list[:v.elements] {
			e := &g.vertices[k]
			if e.seen != g.clock {
				e.seen = g.clock
				e.outside = e.degree
			}
			e.outside -= v.weight
		}
	}
}

// prune replaces with the new element p all that it covers in the list of the
// variable i, and bounds i's degree outside p. With no neighbour there, i can
// be eliminated at once without fill.
func (g *quotient) prune(i, p int32) {
	v := &g.vertices[i]
	kept := v.list[:0]
	degree := 0
	hash := 0
	for _, k := range v.list[:v.elements] {
		if e := &g.vertices[k]; e.outside > 0 {
			kept = append(kept, k)
			degree += int(e.outside)
			hash += int(k)
		}
	}
	elements := len(kept)
	for _, k := range v.list[v.elements:] {
		if u := &g.vertices[k]; u.weight > 0 && u.seen != g.clock {
			kept = append(kept, k)
			degree += int(u.weight)
			hash += int(k)
		}
	}
	if degree == 0 {
		g.emit(i)
		return
	}
	// The list has lost p as a variable, or an element that p absorbed, so there is room.
	v.list = slices.Insert(kept, elements, p)
	v.elements = int32(elements + 1)
	v.degree = int32(min(int(v.degree), degree))
	v.hash = int32(hash % len(g.vertices))
	v.sameHash = g.byHash[v.hash]
	g.byHash[v.hash] = i
}

// mergeAlike merges the variables of the clique that have the same neighbours.
func (g *quotient) mergeAlike(clique []int32) {
	for _, member := range clique {
		head := &g.byHash[g.vertices[member].hash]
		for i := *head; i != none; i = g.vertices[i].sameHash {
			if v := &g.vertices[i]; v.weight > 0 && v.sameHash != none {
				g.mergeInto(v)
			}
		}
		*head = none
	}
}

// mergeInto lets v stand for the later variables of its hash that have its neighbours.
func (g *quotient) mergeInto(v *vertex) {
	g.clock++
	for _, k := range v.list {
		g.vertices[k].seen = g.clock
	}
	unseen := func(k int32) bool { return g.vertices[k].seen != g.clock }
	for j := v.sameHash; j != none; j = g.vertices[j].sameHash {
		u := &g.vertices[j]
		if u.weight > 0 && len(u.list) == len(v.list) && !slices.ContainsFunc(u.list, unseen) {
			g.byDegree.remove(j)
			v.weight += u.weight
			u.weight = 0
			v.merged, u.merged = u.merged, v.merged
		}
	}
}
