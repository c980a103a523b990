package lp

import (
	"math"
	"slices"
)

const (
	// pivotShare is the least share of its column's largest entry that a pivot of
	// the factorisation has. Below it, sparsity would cost stability.
	pivotShare = 0.1
	// negligible is the share of a vector's size below which an entry is rounding noise.
	negligible = 1e-11
	// maxUpdates is how many pivots go by before the basis is factorised again.
	maxUpdates = 60
)

// An eta is the inverse of an identity matrix with one column replaced.
type eta struct {
	row     int
	pivot   float64
	entries []Entry
}

// A basis is a variable for each row, and the inverse of their columns as a
// product of etas: those of L, those of U from the last, then one for each update.
type basis struct {
	head []int
	// weights are the squared norms of the inverse's rows.
	weights []float64
	etas    []eta
	store   []Entry // of the etas' entries
	updates int
}

// forward replaces v with B⁻¹v.
func (b *basis) forward(v []float64) {
	for i := range b.etas {
		if e := &b.etas[i]; v[e.row] != 0 {
			v[e.row] /= e.pivot
			addTo(v, e.entries, -v[e.row])
		}
	}
}

// backward replaces v with B⁻ᵀv.
func (b *basis) backward(v []float64) {
	for i := len(b.etas) - 1; i >= 0; i-- {
		e := &b.etas[i]
		if rest := v[e.row] - dot(e.entries, v); rest != 0 || v[e.row] != 0 {
			v[e.row] = rest / e.pivot
		}
	}
}

// keep returns an eta with a copy of the entries.
func (b *basis) keep(row int, pivot float64, entries []Entry) eta {
	b.store = append(b.store, entries...)
	return eta{row, pivot, b.store[len(b.store)-len(entries):]}
}

// factorise computes B = LU a column at a time, and gives each basic variable its
// pivot's row. A column that depends on earlier ones gives way to a row's own variable.
func (p *Problem) factorise() {
	order, counts := p.pivotOrder()
	head, weights := slices.Repeat([]int{-1}, len(p.head)), make([]float64, len(p.head))
	p.etas = p.etas[:0]
	p.store = p.store[:0]
	p.updates = 0
	var upper []eta
	var column, above, below []Entry
	for _, place := range order {
		v := &p.variables[p.head[place]]
		column = p.eliminate(v.entries, column[:0])
		pivot, ok := choosePivot(column, head, counts, negligible*v.norm)
		v.basic = ok
		if !ok {
			continue
		}
		above = above[:0]
		below = below[:0]
		for _, e := range column {
			if head[e.Index] >= 0 {
				above = append(above, e)
			} else if e.Index != pivot.Index {
				below = append(below, Entry{e.Index, e.Value / pivot.Value})
			}
		}
		head[pivot.Index] = p.head[place]
		weights[pivot.Index] = p.weights[place]
		if len(below) > 0 {
			p.etas = append(p.etas, p.keep(pivot.Index, 1, below))
		}
		if len(above) > 0 || pivot.Value != 1 {
			upper = append(upper, p.keep(pivot.Index, pivot.Value, above))
		}
	}
	slices.Reverse(upper)
	p.etas = append(p.etas, upper...)
	p.head = head
	p.weights = weights
	for row, j := range head {
		if j < 0 {
			v := &p.variables[p.own[row]]
			head[row] = p.own[row]
			weights[row] = 1
			v.basic = true
			v.at = min(v.at, len(v.Slopes)-1)
		}
	}
	p.Work += int64(4 * visit * (len(head) + len(p.store)))
}

// eliminate appends the entries of a column, as the etas so far leave it, to dst.
func (p *Problem) eliminate(entries, dst []Entry) []Entry {
	if len(p.etas) == 0 {
		return append(dst, entries...)
	}
	dense := p.step.column
	addTo(dense, entries, 1)
	p.forward(dense)
	p.Work += int64(len(dense) + len(p.etas))
	return drain(dense, dst)
}

// drain appends the entries that are not zero to dst, and leaves dense empty.
func drain(dense []float64, dst []Entry) []Entry {
	for i, value := range dense {
		if value != 0 {
			dst = append(dst, Entry{i, value})
			dense[i] = 0
		}
	}
	return dst
}

// choosePivot returns a large entry in the emptiest of the rows that have no pivot yet.
func choosePivot(column []Entry, head, counts []int, noise float64) (pivot Entry, ok bool) {
	largest := 0.0
	for _, e := range column {
		if head[e.Index] < 0 {
			largest = max(largest, math.Abs(e.Value))
		}
	}
	for _, e := range column {
		if head[e.Index] < 0 && math.Abs(e.Value) >= pivotShare*largest && (!ok || counts[e.Index] < counts[pivot.Index]) {
			pivot, ok = e, true
		}
	}
	return pivot, largest > noise
}

// pivotOrder returns the places of the basis: first those whose columns are
// triangular, then the rest from the shortest. It also counts each row's entries.
func (p *Problem) pivotOrder() (order, counts []int) {
	m := len(p.head)
	counts = make([]int, m)
	open := make([]int, m)
	starts := make([]int, m+1)
	for place, j := range p.head {
		entries := p.variables[j].entries
		for _, e := range entries {
			counts[e.Index]++
		}
		open[place] = len(entries)
		if open[place] == 1 {
			order = append(order, place)
		}
	}
	for row, count := range counts {
		starts[row+1] = starts[row] + count
	}
	places := make([]int, starts[m])
	next := slices.Clone(starts)
	for place, j := range p.head {
		for _, e := range p.variables[j].entries {
			places[next[e.Index]] = place
			next[e.Index]++
		}
	}
	taken := make([]bool, m)
	for i := 0; i < len(order); i++ {
		for _, e := range p.variables[p.head[order[i]]].entries {
			if taken[e.Index] {
				continue
			}
			taken[e.Index] = true
			for _, place := range places[starts[e.Index]:starts[e.Index+1]] {
				open[place]--
				if open[place] == 1 {
					order = append(order, place)
				}
			}
		}
	}
	triangular := len(order)
	for place, count := range open {
		if count > 1 {
			order = append(order, place)
		}
	}
	slices.SortStableFunc(order[triangular:], func(a, b int) int { return open[a] - open[b] })
	return order, counts
}
