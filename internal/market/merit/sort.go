package merit

import (
	"math/bits"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A mark is a quantity at one zone's price: positive offered, negative bid.
type mark struct {
	key      uint64
	quantity schemas.Power
}

// keys packs a zone and a price into as few bits as the limits allow.
type keys struct {
	floor, cap schemas.Price
	priceBits  int
}

func newKeys(limits schemas.Limits) keys {
	return keys{limits.Floor, limits.Cap, bits.Len64(uint64(limits.Cap - limits.Floor))}
}

func (k keys) holds(price schemas.Price) bool { return k.floor <= price && price <= k.cap }

func (k keys) of(zone int, price schemas.Price) uint64 {
	return uint64(zone)<<k.priceBits | uint64(price-k.floor)
}

func (k keys) zone(key uint64) int { return int(key >> k.priceBits) }

func (k keys) price(key uint64) schemas.Price { return k.floor + schemas.Price(key&(1<<k.priceBits-1)) }

type buffer struct{ marks, spare []mark }

// sort orders the marks, whose keys are below limit, a byte at a time. Sorting is
// most of an auction's work, and this is several times faster than comparing.
func (b *buffer) sort(limit uint64) {
	from := b.marks
	to := slices.Grow(b.spare[:0], len(from))[:len(from)]
	for shift := 0; shift < bits.Len64(limit); shift += 8 {
		var next [256]int32
		for i := range from {
			next[byte(from[i].key>>shift)]++
		}
		var start int32
		for digit, count := range next {
			next[digit] = start
			start += count
		}
		for _, m := range from {
			digit := byte(m.key >> shift)
			to[next[digit]] = m
			next[digit]++
		}
		from, to = to, from
	}
	b.marks = from
	b.spare = to
}
