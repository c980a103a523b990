// Package disjoint keeps disjoint sets of indices.
package disjoint

// Sets holds each set as a tree whose root is its lowest member.
type Sets []int

// New returns n sets of one member each.
func New(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// First returns the lowest member of the set that holds i.
func (s Sets) First(i int) int {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// Join merges the sets that hold i and j.
func (s Sets) Join(i, j int) {
	i = s.First(i)
	j = s.First(j)
	s[max(i, j)] = min(i, j)
}
