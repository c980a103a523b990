package sparse

// tree is the plan of a symmetric factorisation: its fronts, each after its
// children. A front is a dense matrix in which a run of columns with one
// pattern is eliminated. What is left of it is added to its parent.
type tree struct {
	fronts  []plan
	indices lists // by front, its rows and columns: first its pivots, then in the order of elimination
	entries []placed
}

type plan struct{ pivots, children, entries int32 }

// placed says where in its front an entry of Matrix.Value goes.
type placed struct{ source, row, col int32 }

// newTree plans the factorisation of the upper triangle of a, in a given order.
func newTree(a *Matrix, order []int32) tree {
	n := a.Cols
	upper, source := permute(a, inverse(order))
	rows, parent := factorRows(upper)
	cols := rows.transposed()

	var t tree
	t.indices.reset()
	frontOf := make([]int32, n)
	children := make([]int32, n)
	last := int32(none)
	for _, k := range postorder(parent) {
		if last != none && parent[last] == k && len(cols.at(int(last))) == len(cols.at(int(k)))+1 {
			children[k]-- // its last child is in the same front
		} else {
			t.fronts = append(t.fronts, plan{})
			t.indices.index = append(append(t.indices.index, k), cols.at(int(k))...)
			t.indices.end()
		}
		frontOf[k] = int32(len(t.fronts) - 1)
		last = k
		t.fronts[frontOf[k]].pivots++
		t.fronts[frontOf[k]].children += children[k]
		if parent[k] != none {
			children[parent[k]]++
		}
	}
	t.place(upper, source, frontOf)
	t.indices.rename(order)
	return t
}

// permute returns the upper triangle of a by columns, with each index i moved
// to place[i], and for each entry its place in a.Value.
func permute(a *Matrix, place []int32) (upper lists, source []int32) {
	entries := func(visit func(p int, row, col int32)) {
		for j := range a.Cols {
			for p := a.Start[j]; p < a.Start[j+1] && a.Row[p] <= j; p++ {
				r, c := place[a.Row[p]], place[j]
				visit(p, min(r, c), max(r, c))
			}
		}
	}
	start := make([]int32, a.Cols+2)
	entries(func(_ int, _, col int32) { start[col+2]++ })
	offsets(start)
	index := make([]int32, start[a.Cols+1])
	source = make([]int32, start[a.Cols+1])
	entries(func(p int, row, col int32) {
		index[start[col+1]] = row
		source[start[col+1]] = int32(p)
		start[col+1]++
	})
	return lists{start[:a.Cols+1], index}, source
}

// factorRows grows the elimination tree. Row k of L holds the nodes on the
// paths up that tree from the entries of column k of the upper triangle.
func factorRows(upper lists) (rows lists, parent []int32) {
	n := len(upper.start) - 1
	parent = nones(n)
	seen := nones(n)
	rows.reset()
	for k := range int32(n) {
		seen[k] = k
		for _, i := range upper.at(int(k)) {
			for ; seen[i] != k; i = parent[i] {
				if parent[i] == none {
					parent[i] = k
				}
				seen[i] = k
				rows.index = append(rows.index, i)
			}
		}
		rows.end()
	}
	return rows, parent
}

// postorder lists the nodes of a forest, each right after its descendants.
// A parent's number must be higher than its children's.
func postorder(parent []int32) []int32 {
	n := len(parent)
	size := make([]int32, n)
	for k, p := range parent {
		size[k]++
		if p != none {
			size[p] += size[k]
		}
	}
	// free[p+1] is the end of the room that is left for the subtrees under p.
	order := make([]int32, n)
	free := make([]int32, n+1)
	free[none+1] = int32(n)
	for k := n - 1; k >= 0; k-- {
		room := &free[parent[k]+1]
		free[k+1] = *room - 1
		order[free[k+1]] = int32(k)
		*room -= size[k]
	}
	return order
}

// place gives each entry to the front that first needs it.
func (t *tree) place(upper lists, source, frontOf []int32) {
	next := make([]int32, len(t.fronts)+1)
	for _, i := range upper.index {
		next[frontOf[i]+1]++
	}
	offsets(next)
	t.entries = make([]placed, len(source))
	for k := range frontOf {
		for p := upper.start[k]; p < upper.start[k+1]; p++ {
			i := upper.index[p]
			t.entries[next[frontOf[i]]] = placed{source: source[p], row: int32(k), col: i}
			next[frontOf[i]]++
			t.fronts[frontOf[i]].entries++
		}
	}
	local := make([]int32, len(frontOf))
	rest := t.entries
	for s, front := range t.fronts {
		for at, i := range t.indices.at(s) {
			local[i] = int32(at)
		}
		for p, e := range rest[:front.entries] {
			rest[p].row = local[e.row]
			rest[p].col = local[e.col]
		}
		rest = rest[front.entries:]
	}
}
