// Package arena makes many small strings with few allocations.
package arena

import "strings"

// A Text copies strings into shared chunks. A string that it made keeps its whole
// chunk alive, so use one Text for strings that live about as long as each other.
type Text struct{ chunk strings.Builder }

const smallestChunk, largestChunk = 64, 16 << 10

// Copy returns a copy of text.
func (t *Text) Copy(text string) string {
	if t.chunk.Cap()-t.chunk.Len() < len(text) {
		size := min(max(2*t.chunk.Cap(), smallestChunk), largestChunk)
		t.chunk.Reset()
		t.chunk.Grow(max(size, len(text)))
	}
	t.chunk.WriteString(text)
	return t.chunk.String()[t.chunk.Len()-len(text):]
}

// Names keeps one copy of each of the few strings that a long list repeats.
type Names struct {
	recent [32]string
	all    map[string]string
}

// Copy returns the one copy of text.
func (n *Names) Copy(text string) string {
	slot := &n.recent[Slot(text)%uint(len(n.recent))]
	if *slot == text {
		return *slot
	}
	name, ok := n.all[text]
	if !ok {
		name = strings.Clone(text)
		if n.all == nil {
			n.all = map[string]string{}
		}
		n.all[name] = name
	}
	*slot = name
	return name
}

// Slot is a hash of a name. It is poor, and far cheaper than a map's.
func Slot(name string) uint {
	last := len(name) - 1
	if last < 0 {
		return 0
	}
	return (uint(name[0])*31+uint(name[last/2])*17+uint(name[max(0, last-1)])*101+uint(name[last])*7)*2654435761>>12 + uint(last)
}
