package sparse

import "slices"

// lists is a sequence of lists of indices, stored end to end: the pattern of a square matrix.
type lists struct{ start, index []int32 }

func (s *lists) at(k int) []int32 { return s.index[s.start[k]:s.start[k+1]] }

// reset leaves no list.
func (s *lists) reset() {
	s.start = append(s.start[:0], 0)
	s.index = s.index[:0]
}

// end closes the list that has been appended to index.
func (s *lists) end() { s.start = append(s.start, int32(len(s.index))) }

// rename replaces each index i with name[i].
func (s *lists) rename(name []int32) {
	for p, i := range s.index {
		s.index[p] = name[i]
	}
}

// transposed returns, for each index, the lists that hold it, in rising order.
func (s *lists) transposed() lists {
	t := lists{start: make([]int32, len(s.start)), index: make([]int32, len(s.index))}
	for _, i := range s.index {
		t.start[i+1]++
	}
	offsets(t.start)
	next := slices.Clone(t.start)
	for k := range len(s.start) - 1 {
		for _, i := range s.at(k) {
			t.index[next[i]] = int32(k)
			next[i]++
		}
	}
	return t
}

// scatter subtracts a multiple of a sparse vector from y.
func scatter(y []float64, index []int32, values []float64, times float64) {
	values = values[:len(index)]
	for p, i := range index {
		y[i] -= values[p] * times
	}
}

// dot returns the product of y with a sparse vector.
func dot(y []float64, index []int32, values []float64) (sum float64) {
	values = values[:len(index)]
	for p, i := range index {
		sum += values[p] * y[i]
	}
	return sum
}
