package submission

import (
	"hash/maphash"
	"math/bits"
)

// An idIndex finds orders by id. It is a hash table with linear probing that holds only
// their hashes and places. A Go map of the ids would take as long as all the rest of a
// submission's work, and the collector would have to walk it.
type idIndex struct {
	slots []slot // a power of two of them, at most half in use
}

// A slot is empty if its hash is 0.
type slot struct {
	hash  uint32
	place int32
}

// The seed keeps a sender from choosing ids that collide. No result depends on it.
var seed = maphash.MakeSeed()

func hashID(id string) uint32 { return uint32(maphash.String(seed, id)) | 1<<31 }

// reset empties the index, and makes room for so many entries.
func (x *idIndex) reset(count int) {
	x.slots = room(x.slots, 1<<bits.Len(uint(2*count)))
	clear(x.slots)
}

// reserve makes room for so many entries in all.
func (x *idIndex) reserve(count int) {
	if 2*count < len(x.slots) {
		return
	}
	old := x.slots
	x.slots = nil
	x.reset(count)
	for _, s := range old {
		if s.hash != 0 {
			x.add(s.hash, int(s.place))
		}
	}
}

// find returns the slot of the entry with this hash whose place matches, or -1.
func (x *idIndex) find(hash uint32, matches func(place int) bool) int {
	mask := len(x.slots) - 1
	for i := int(hash) & mask; mask >= 0 && x.slots[i].hash != 0; i = (i + 1) & mask {
		if x.slots[i].hash == hash && matches(int(x.slots[i].place)) {
			return i
		}
	}
	return -1
}

// add enters a place, for which there must be room.
func (x *idIndex) add(hash uint32, place int) {
	mask := len(x.slots) - 1
	i := int(hash) & mask
	for x.slots[i].hash != 0 {
		i = (i + 1) & mask
	}
	x.slots[i] = slot{hash, int32(place)}
}

// remove empties a slot, and moves later entries back so that no search ends early.
func (x *idIndex) remove(gap int) {
	mask := len(x.slots) - 1
	for i := (gap + 1) & mask; x.slots[i].hash != 0; i = (i + 1) & mask {
		if home := int(x.slots[i].hash) & mask; (i-home)&mask >= (i-gap)&mask {
			x.slots[gap] = x.slots[i]
			gap = i
		}
	}
	x.slots[gap] = slot{}
}
