package balancing

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A factor is an approximate L·D·Lᵀ of a [system], by Gaussian elimination in order
// of least degree.
//
// Eliminating a node joins each pair of its neighbours. Beyond two neighbours, one
// term for each is drawn from those pairs, such that the sum is right on average:
// the approximate elimination of Kyng and Sachdeva (2016). So the terms never grow in
// number, on any graph, and trees and chains are exact. Nothing is subtracted, so
// no weight is lost beside a larger one.
type factor struct {
	columns []column
	entries []entry
	// exact is set if nothing was drawn.
	exact bool

	diagonal []float64
	halves   []half
	nodes    []vertex
	byDegree [mostDegree + 1][]int32 // may hold nodes whose degree has changed since
	least    int32                   // no node has a lower degree
	star     []half
	tails    []float64
	random   rand.PCG
}

// A column is a node's pivot, and its entries of −L, which end at end.
type column struct {
	node, end int32
	inverse   float64
}

type entry struct {
	node  int32
	share float64
}

// A half is a term as one of its nodes sees it: (own·x[that node] − other·x[far])².
type half struct {
	far, next  int32
	own, other float64
}

type vertex struct {
	first, degree int32 // its halves are a list that ends at 0
	slot          int32 // one more than its index in the star at hand
	gone          bool
}

const (
	// Degrees above mostDegree are not told apart.
	mostDegree = 32
	// halvesPerTerm is the room set aside for a term's two halves, and for those that elimination adds.
	halvesPerTerm = 5
)

func (f *factor) eliminate(diagonal []float64, terms []term) {
	f.columns = f.columns[:0]
	f.entries = f.entries[:0]
	f.exact = true
	f.diagonal = append(f.diagonal[:0], diagonal...)
	f.halves = slices.Grow(zeroed(f.halves, 1), halvesPerTerm*len(terms))
	f.nodes = zeroed(f.nodes, len(diagonal))
	f.random.Seed(1, 1)
	for _, t := range terms {
		f.join(t.node[0], t.node[1], t.scale[0], t.scale[1])
	}
	for node := range f.nodes {
		f.enqueue(int32(node))
	}
	for f.least <= mostDegree {
		queue := f.byDegree[f.least]
		if len(queue) == 0 {
			f.least++
			continue
		}
		node := queue[len(queue)-1]
		f.byDegree[f.least] = queue[:len(queue)-1]
		v := &f.nodes[node]
		if !v.gone && min(v.degree, mostDegree) == f.least {
			f.remove(node)
		}
	}
}

func (f *factor) join(i, j int32, scaleI, scaleJ float64) {
	a, b := &f.nodes[i], &f.nodes[j]
	f.halves = append(f.halves, half{j, a.first, scaleI, scaleJ}, half{i, b.first, scaleJ, scaleI})
	a.first = int32(len(f.halves) - 2)
	b.first = int32(len(f.halves) - 1)
	a.degree++
	b.degree++
}

func (f *factor) enqueue(node int32) {
	degree := min(f.nodes[node].degree, mostDegree)
	f.byDegree[degree] = append(f.byDegree[degree], node)
	f.least = min(f.least, degree)
}

// remove eliminates a node.
func (f *factor) remove(node int32) {
	star := f.takeStar(node)
	if len(star) > 2 {
		f.exact = false
		slices.SortFunc(star, func(a, b half) int { return cmp.Compare(a.own, b.own) })
	}
	f.tails = zeroed(f.tails, len(star)+1)
	tails := f.tails // the weight of the star from each index on
	for k := len(star) - 1; k >= 0; k-- {
		tails[k] = tails[k+1] + star[k].own*star[k].own
	}
	inverse := 1 / (f.diagonal[node] + tails[0])
	for k, h := range star {
		f.entries = append(f.entries, entry{h.far, h.own * h.other * inverse})
		f.diagonal[h.far] += f.diagonal[node] * inverse * h.other * h.other
		rest := star[k+1:]
		if len(rest) > 0 {
			drawn := tails[k+1] * float64(f.random.Uint64()>>11) / (1 << 53)
			partner := rest[sort.Search(len(rest)-1, func(l int) bool { return tails[k+2+l] <= drawn })]
			scale := math.Sqrt(tails[k+1] * inverse)
			f.join(h.far, partner.far, scale*h.other, scale*h.own*(partner.other/partner.own))
		}
	}
	for _, h := range star {
		f.enqueue(h.far)
	}
	f.columns = append(f.columns, column{node, int32(len(f.entries)), inverse})
}

// takeStar takes a node's terms out of the graph, and returns one for each neighbour.
func (f *factor) takeStar(node int32) []half {
	star := f.star[:0]
	f.nodes[node].gone = true
	for i := f.nodes[node].first; i != 0; i = f.halves[i].next {
		h := f.halves[i]
		far := &f.nodes[h.far]
		if far.gone {
			continue
		}
		far.degree--
		switch {
		case h.own*h.own == 0: // losses have worn it away
			f.diagonal[h.far] += h.other * h.other
			f.enqueue(h.far)
		case far.slot == 0:
			star = append(star, h)
			far.slot = int32(len(star))
		default:
			// Rotate two terms into one, and a remainder in the far node alone.
			g := &star[far.slot-1]
			own := math.Sqrt(g.own*g.own + h.own*h.own)
			remainder := (float64(g.own*h.other) - float64(h.own*g.other)) / own
			f.diagonal[h.far] += remainder * remainder
			g.other = (g.own*g.other + h.own*h.other) / own
			g.own = own
		}
	}
	for _, h := range star {
		f.nodes[h.far].slot = 0
	}
	f.star = star
	return star
}

// solve sets x to (L·D·Lᵀ)⁻¹·target.
func (f *factor) solve(x, target []float64) {
	copy(x, target)
	var start int32
	for _, c := range f.columns {
		value := x[c.node]
		for _, e := range f.entries[start:c.end] {
			x[e.node] += e.share * value
		}
		start = c.end
	}
	for i := len(f.columns) - 1; i >= 0; i-- {
		c := f.columns[i]
		start = 0
		if i > 0 {
			start = f.columns[i-1].end
		}
		value := x[c.node] * c.inverse
		for _, e := range f.entries[start:c.end] {
			value += e.share * x[e.node]
		}
		x[c.node] = value
	}
}
