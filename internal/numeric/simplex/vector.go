package simplex

import (
	"iter"
	"math/bits"
	"slices"
)

// A vector is dense, with a bit for each entry that may be other than zero. The bits give
// those entries in order at a 64th of the cost of a scan, and that order is all that a
// sparse triangular solve needs.
type vector struct {
	values []float64
	marks  []uint64
}

const wordBits = 64

// resize makes it a zero vector of some length.
func (v *vector) resize(length int) {
	if length == len(v.values) {
		v.clear()
		return
	}
	v.values = make([]float64, length)
	v.marks = make([]uint64, (length+wordBits-1)/wordBits)
}

func (v *vector) clear() {
	for w, word := range v.marks {
		for ; word != 0; word &= word - 1 {
			v.values[w*wordBits+bits.TrailingZeros64(word)] = 0
		}
	}
	clear(v.marks)
}

func (v *vector) set(i int, value float64) {
	v.values[i] = value
	if value == 0 {
		v.marks[uint(i)/wordBits] &^= 1 << (uint(i) % wordBits)
	} else {
		v.marks[uint(i)/wordBits] |= 1 << (uint(i) % wordBits)
	}
}

func (v *vector) add(i int, value float64) {
	v.values[i] += value
	v.marks[uint(i)/wordBits] |= 1 << (uint(i) % wordBits)
}

// addScaled adds a multiple of some entries.
func (v *vector) addScaled(entries []Entry, times float64) {
	values := v.values
	for _, e := range entries {
		old := values[e.Index]
		if old == 0 {
			v.marks[uint(e.Index)/wordBits] |= 1 << (uint(e.Index) % wordBits)
		}
		values[e.Index] = old + e.Value*times
	}
}

func (v *vector) dot(entries []Entry) (sum float64) {
	for _, e := range entries {
		sum += e.Value * v.values[e.Index]
	}
	return sum
}

// rising yields the entries that are not zero, from the first. The loop's body may add
// entries further on.
func (v *vector) rising() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for w := range v.marks {
			for ahead := v.marks[w]; ahead != 0; {
				bit := bits.TrailingZeros64(ahead)
				i := w*wordBits + bit
				if v.values[i] != 0 && !yield(i, v.values[i]) {
					return
				}
				ahead = v.marks[w] & (^uint64(1) << bit)
			}
		}
	}
}

// falling is like rising, from the last entry.
func (v *vector) falling() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for w := len(v.marks) - 1; w >= 0; w-- {
			for ahead := v.marks[w]; ahead != 0; {
				bit := bits.Len64(ahead) - 1
				i := w*wordBits + bit
				if v.values[i] != 0 && !yield(i, v.values[i]) {
					return
				}
				ahead = v.marks[w] & (1<<bit - 1)
			}
		}
	}
}

// lists holds lists of entries end to end. The last may still be open.
type lists struct {
	// List k runs from starts[k] to starts[k+1].
	starts  []int
	entries []Entry
}

func (l *lists) reset() {
	l.starts = append(l.starts[:0], 0)
	l.entries = l.entries[:0]
}

// add adds an entry to the open list, and end closes that list.
func (l *lists) add(index int, value float64) { l.entries = append(l.entries, Entry{index, value}) }
func (l *lists) end()                         { l.starts = append(l.starts, len(l.entries)) }

func (l *lists) at(k int) []Entry { return l.entries[l.starts[k]:l.starts[k+1]] }

// transpose makes these the rows of a square matrix whose columns are given.
func (l *lists) transpose(size int, column func(k int) []Entry) {
	// While the lists fill, starts[i+1] is the next free place of list i.
	l.starts = filled(l.starts, size+2, 0)
	for k := range size {
		for _, e := range column(k) {
			l.starts[e.Index+2]++
		}
	}
	for i := range size {
		l.starts[i+2] += l.starts[i+1]
	}
	total := l.starts[size+1]
	l.entries = slices.Grow(l.entries[:0], total)[:total]
	for k := range size {
		for _, e := range column(k) {
			l.entries[l.starts[e.Index+1]] = Entry{k, e.Value}
			l.starts[e.Index+1]++
		}
	}
	l.starts = l.starts[:size+1]
}

// filled returns so many copies of a value, in the memory of a list if that has room.
func filled[T any](list []T, length int, value T) []T {
	list = slices.Grow(list[:0], length)[:length]
	for i := range list {
		list[i] = value
	}
	return list
}
