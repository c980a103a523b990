package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// digest hashes a book whose orders are in canonical order. Stored summaries
// depend on this encoding, which docs/events.md states: it must never change.
func digest(orders []schemas.Order, links []schemas.Link) (sum [sha256.Size]byte) {
	hash := sha256.New()
	buffer := make([]byte, 0, 8192)
	numbers := func(values ...int64) {
		for _, value := range values {
			buffer = binary.AppendVarint(buffer, value)
		}
		if len(buffer) > 4096 {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	texts := func(values ...string) {
		for _, value := range values {
			buffer = append(binary.AppendVarint(buffer, int64(len(value))), value...)
		}
	}

	numbers(int64(len(orders)))
	for i := range orders {
		o := &orders[i]
		texts(o.Participant, o.ID, o.Zone, o.Node, string(o.Side), string(o.Kind))
		numbers(int64(len(o.Steps)))
		for _, s := range o.Steps {
			numbers(int64(s.Period), int64(s.Pricing), int64(s.Price), int64(s.PriceTo), int64(s.Quantity))
		}
		if t := o.Terms; t != nil {
			texts(t.Parent, t.Group)
			numbers(int64(t.MaxPower), int64(t.MinRatio), t.FixedCost, int64(len(t.MinVolume)))
			for _, least := range t.MinVolume {
				numbers(int64(least))
			}
		}
	}
	numbers(int64(len(links)))
	for _, l := range links {
		texts(l.From, l.To)
		numbers(int64(l.Capacity), int64(l.Tariff), int64(math.Float64bits(l.Slope)), int64(math.Float64bits(l.Loss)))
	}
	hash.Write(buffer)
	hash.Sum(sum[:0])
	return sum
}

// dayDigest hashes the digest of the day-wide orders, then each period's.
func dayDigest(dayWide []schemas.Order, periods []Cleared) string {
	first := digest(dayWide, nil)
	all := first[:]
	for i := range periods {
		all = append(all, periods[i].Digest[:]...)
	}
	sum := sha256.Sum256(all)
	return hex.EncodeToString(sum[:])
}
