package sparse

import (
	"cmp"
	"math"
	"slices"
)

// symmetricThreshold is the default of [LDL.Threshold]: the usual balance between growth and fill.
const symmetricThreshold = 0.01

// LDL is the factorisation P·A·Pᵀ = L·D·Lᵀ of a symmetric matrix, definite or
// not. L is unit lower triangular, D has blocks of one or two rows on its
// diagonal, and P keeps L sparse. The zero value is ready for use.
//
// Only the entries of A on and above the diagonal are read; those below may be left out.
//
// The method is multifrontal, after Duff and Reid. The order comes from the
// pattern alone. A column that has no stable pivot when its turn comes is put
// off to the next front.
type LDL struct {
	// Threshold keeps the entries of L below its inverse. Zero means 0.01. A
	// lower one gives less fill, and suits a caller who refines each solution.
	Threshold float64

	pattern pattern
	tree    tree

	steps    []step
	index    []int32 // the rows of each front in turn
	l        []float64
	negative int

	front    front
	waiting  []remainder
	stack    []float64 // the lower triangles of the waiting remainders
	local    []int32   // by original index, its row in the front
	rows     []int32
	noise    []float64 // by original index, the rounding error to expect on the diagonal
	residual []float64
}

// step is one column of L and of D⁻¹.
type step struct {
	at, end int32   // index[at] is the pivot's row, and the others follow it up to end
	inverse float64 // on the diagonal
	next    float64 // below the diagonal: zero but in the first column of a pair
}

// remainder is what is left of a front. It waits for the front's parent.
type remainder struct {
	from, to int // its rows, in LDL.index
	putOff   int // how many of them should have been eliminated
	values   int // its start in LDL.stack
}

// Factor factorises a. If a has the pattern of the last matrix, only the
// arithmetic is repeated. The error is a *SingularError.
func (f *LDL) Factor(a *Matrix) error {
	if !f.pattern.matches(a) {
		n := a.Cols
		f.pattern = patternOf(a)
		f.tree = newTree(a, minimumDegree(a))
		f.local = make([]int32, n)
		f.noise = make([]float64, n)
		f.residual = make([]float64, n)
		f.reserve()
	}
	if err := f.inspect(a); err != nil {
		return err
	}
	f.steps = f.steps[:0]
	f.index = f.index[:0]
	f.l = f.l[:0]
	f.negative = 0
	f.waiting = f.waiting[:0]
	f.stack = f.stack[:0]
	entries := f.tree.entries
	for s, plan := range f.tree.fronts {
		f.assemble(s, entries[:plan.entries], a.Value)
		entries = entries[plan.entries:]
		f.eliminate()
		if len(f.tree.indices.at(s)) > int(plan.pivots) {
			f.keepRemainder()
		} else if f.front.done < f.front.size {
			return &SingularError{Column: int(f.front.index[f.front.done])}
		}
	}
	return nil
}

// reserve makes room for the factors, as they are if no column is put off.
func (f *LDL) reserve() {
	entries := 0
	for s, plan := range f.tree.fronts {
		pivots := int(plan.pivots)
		entries += pivots*len(f.tree.indices.at(s)) - pivots*(pivots+1)/2
	}
	f.l = make([]float64, 0, entries)
	f.index = make([]int32, 0, len(f.tree.indices.index))
	f.steps = make([]step, 0, len(f.local))
}

// inspect refuses values that are not finite, and notes the size of the diagonal.
func (f *LDL) inspect(a *Matrix) error {
	for j := range a.Cols {
		for p := a.Start[j]; p < a.Start[j+1] && a.Row[p] <= j; p++ {
			size := math.Abs(a.Value[p])
			if !(size <= math.MaxFloat64) {
				return &SingularError{Column: j}
			}
			if a.Row[p] == j {
				f.noise[j] = cancelled * size
			}
		}
	}
	return nil
}

// assemble sums front s from its entries of A and its children's remainders.
// The columns that they put off come first, so that every lower triangle stays lower.
func (f *LDL) assemble(s int, entries []placed, values []float64) {
	plan := f.tree.fronts[s]
	front := &f.front
	others := len(f.waiting) - int(plan.children)
	first := len(f.index)
	children := f.waiting[others:]
	for _, child := range children {
		f.index = append(f.index, f.index[child.from:child.from+child.putOff]...)
	}
	putOff := len(f.index) - first
	f.index = append(f.index, f.tree.indices.at(s)...)
	n := len(f.index) - first
	front.index = f.index[first:]
	front.size = n
	front.ready = putOff + int(plan.pivots)
	front.done = 0
	front.value = slices.Grow(front.value[:0], n*n)[:n*n]
	clear(front.value)
	own := front.value[putOff*n+putOff:]
	for _, e := range entries {
		own[int(e.col)*n+int(e.row)] = values[e.source]
	}
	if len(children) == 0 {
		return
	}
	for at, i := range front.index {
		f.local[i] = int32(at)
	}
	for _, child := range children {
		f.addRemainder(child)
	}
	f.waiting = f.waiting[:others]
	f.stack = f.stack[:children[0].values]
}

func (f *LDL) addRemainder(r remainder) {
	rows := f.rows[:0]
	for _, i := range f.index[r.from:r.to] {
		rows = append(rows, f.local[i])
	}
	values := f.stack[r.values:]
	for k, j := range rows {
		scatter(f.front.column(int(j)), rows[k:], values, -1)
		values = values[len(rows)-k:]
	}
	f.rows = rows
}

// eliminate takes all the stable pivots of the front, and keeps their columns.
func (f *LDL) eliminate() {
	front := &f.front
	end := int32(len(f.index))
	for front.done < front.ready {
		c, r := front.choose(cmp.Or(f.Threshold, symmetricThreshold), f.noise)
		if c == none {
			break
		}
		at := end - int32(front.size-front.done)
		front.swap(front.done, c)
		if c == r {
			inverse := front.eliminateOne()
			f.steps = append(f.steps, step{at, end, inverse, 0})
			if inverse < 0 {
				f.negative++
			}
			continue
		}
		front.swap(front.done+1, r)
		first, off, second := front.eliminateTwo()
		f.steps = append(f.steps, step{at, end, first, off}, step{at + 1, end, second, 0})
		if first*second < off*off {
			f.negative++
		} else if first < 0 {
			f.negative += 2
		}
	}
	for k := range front.done {
		f.l = append(f.l, front.column(k)[k+1:]...)
	}
}

func (f *LDL) keepRemainder() {
	front := &f.front
	front.update(0, front.ready, front.size)
	f.waiting = append(f.waiting, remainder{
		from: len(f.index) - front.size + front.done, to: len(f.index),
		putOff: front.ready - front.done, values: len(f.stack),
	})
	for j := front.done; j < front.size; j++ {
		f.stack = append(f.stack, front.column(j)[j:]...)
	}
}

// Solve overwrites x with A⁻¹·x.
func (f *LDL) Solve(x []float64) {
	index := f.index
	l := f.l
	p := 0
	carried := 0.0 // from the first column of a pair to the second
	for _, s := range f.steps {
		i := index[s.at]
		rows := index[s.at+1 : s.end]
		v := x[i]
		if v != 0 {
			scatter(x, rows, l[p:], v)
		}
		x[i] = s.inverse*v + carried
		carried = s.next * v
		if s.next != 0 {
			x[i] += s.next * x[rows[0]]
		}
		p += len(rows)
	}
	for k := len(f.steps) - 1; k >= 0; k-- {
		s := &f.steps[k]
		rows := index[s.at+1 : s.end]
		p -= len(rows)
		x[index[s.at]] -= dot(x, rows, l[p:])
	}
}

// SolveRefined sets x to the solution of A·x = b by iterative refinement, and
// returns the largest residual relative to the largest entry of b. The matrix
// may differ a little from the one factorised, by a regularisation for instance.
func (f *LDL) SolveRefined(a *Matrix, x, b []float64) float64 {
	return refine(x, b, f.residual, a.mulSymVec, f.Solve)
}

// Negative returns the number of negative eigenvalues of A. All others are positive.
func (f *LDL) Negative() int { return f.negative }
