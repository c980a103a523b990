package sparse

import "math"

// front is a dense symmetric matrix, held by columns in the lower triangle of a square.
// Its first ready columns have all their entries, so they can be eliminated.
type front struct {
	index       []int32 // the original number of each row
	value       []float64
	size, ready int
	done        int // how many columns hold L; the rows above the diagonal then hold D·Lᵀ
}

func (f *front) column(j int) []float64 { return f.value[j*f.size : (j+1)*f.size] }

func (f *front) at(i, j int) *float64 { return &f.value[min(i, j)*f.size+max(i, j)] }

// choose returns a pivot among the ready columns that keeps L below
// 1/threshold: one column as (c, c), two as (c, r), or none. A diagonal entry
// counts as zero unless it is larger than its noise.
func (f *front) choose(threshold float64, noise []float64) (c, r int) {
	for c := f.done; c < f.ready; c++ {
		d := math.Abs(*f.at(c, c))
		if d > noise[f.index[c]] && d >= threshold*f.largest(c, c) {
			return c, c
		}
		r := none
		off := 0.0
		for i := f.done; i < f.ready; i++ {
			if v := math.Abs(*f.at(i, c)); i != c && v > off {
				r = i
				off = v
			}
		}
		if r == none {
			continue
		}
		e := math.Abs(*f.at(r, r))
		det := math.Abs(*f.at(c, c)**f.at(r, r) - off*off)
		restC := f.largest(c, r)
		restR := f.largest(r, c)
		if det > off*off/2 && det >= threshold*max(e*restC+off*restR, off*restC+d*restR) {
			return min(c, r), max(c, r)
		}
	}
	return none, none
}

// largest returns the greatest magnitude left in column c, outside the rows c and skip.
func (f *front) largest(c, skip int) (size float64) {
	for i := f.done; i < c; i++ {
		if v := math.Abs(f.value[i*f.size+c]); v > size && i != skip {
			size = v
		}
	}
	for i, v := range f.column(c)[c+1:] {
		v = math.Abs(v)
		if v > size && c+1+i != skip {
			size = v
		}
	}
	return size
}

// swap exchanges two rows, and the same two columns.
func (f *front) swap(a, b int) {
	if a == b {
		return
	}
	f.index[a], f.index[b] = f.index[b], f.index[a]
	*f.at(a, a), *f.at(b, b) = *f.at(b, b), *f.at(a, a)
	for i := range f.size {
		if i != a && i != b {
			x := f.at(i, a)
			y := f.at(i, b)
			*x, *y = *y, *x
		}
	}
}

// eliminateOne takes the next column as a pivot, and returns the pivot's inverse.
func (f *front) eliminateOne() float64 {
	k := f.done
	l := f.column(k)
	inverse := 1 / l[k]
	for i := k + 1; i < len(l); i++ {
		f.value[i*f.size+k] = l[i]
		l[i] *= inverse
	}
	f.done++
	f.update(k, f.done, f.ready)
	return inverse
}

// eliminateTwo takes the next two columns as a pivot, and returns its inverse [a b; b c].
func (f *front) eliminateTwo() (a, b, c float64) {
	k := f.done
	l := f.column(k)
	m := f.column(k + 1)
	det := l[k]*m[k+1] - l[k+1]*l[k+1]
	a = m[k+1] / det
	b = -l[k+1] / det
	c = l[k] / det
	l[k+1] = 0
	for i := k + 2; i < len(l); i++ {
		f.value[i*f.size+k] = l[i]
		f.value[i*f.size+k+1] = m[i]
		l[i], m[i] = a*l[i]+b*m[i], b*l[i]+c*m[i]
	}
	f.done += 2
	f.update(k, f.done, f.ready)
	return a, b, c
}

// update applies the eliminated columns from first on to the columns in [from, to).
// It takes them four at a time where it can, which saves most of the stores.
func (f *front) update(first, from, to int) {
	n := f.size
	for j := from; j < to; j++ {
		w := f.column(j)
		y := w[j:]
		k := first
		for ; k+4 <= f.done; k += 4 {
			l := f.value[k*n+j:]
			l0 := l[:len(y)]
			l1 := l[n:][:len(y)]
			l2 := l[2*n:][:len(y)]
			l3 := l[3*n:][:len(y)]
			w0 := w[k]
			w1 := w[k+1]
			w2 := w[k+2]
			w3 := w[k+3]
			for i := range y {
				y[i] -= l0[i]*w0 + l1[i]*w1 + (l2[i]*w2 + l3[i]*w3)
			}
		}
		for ; k < f.done; k++ {
			l := f.value[k*n+j:][:len(y)]
			wk := w[k]
			for i := range y {
				y[i] -= l[i] * wk
			}
		}
	}
}
