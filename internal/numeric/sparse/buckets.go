package sparse

// none marks the end of a list, or the lack of an index.
const none = -1

// buckets files the items 0 to n−1 under keys from 0 to n, and moves them in constant time.
type buckets struct {
	head            []int32 // by key
	next, prev, key []int32 // by item; key is none for an item that is not filed
}

func newBuckets(n int) buckets {
	return buckets{head: nones(n + 1), next: make([]int32, n), prev: make([]int32, n), key: nones(n)}
}

func nones(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = none
	}
	return s
}

// file puts an item first under a key, wherever it was before.
func (b *buckets) file(item, key int32) {
	b.remove(item)
	first := b.head[key]
	b.head[key] = item
	b.key[item] = key
	b.prev[item] = none
	b.next[item] = first
	if first != none {
		b.prev[first] = item
	}
}

func (b *buckets) remove(item int32) {
	key := b.key[item]
	prev := b.prev[item]
	next := b.next[item]
	if key == none {
		return
	}
	b.key[item] = none
	if prev == none {
		b.head[key] = next
	} else {
		b.next[prev] = next
	}
	if next != none {
		b.prev[next] = prev
	}
}
