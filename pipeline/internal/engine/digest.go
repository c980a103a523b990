package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// digest hashes a book whose orders are in canonical order. Stored summaries depend
// on this encoding, which docs/reference/events.md states. Its orders and links never change
// their form. Whatever else a book may hold follows them, and only if it is there.
// The fixed prices of the rules are no part of a book's digest, and only others show in it.
func digest(book *schemas.Book, ofRules map[string]schemas.Price) (sum [sha256.Size]byte) {
	h := hasher{hash: sha256.New(), buffer: make([]byte, 0, 2*hashChunk)}
	h.numbers(int64(len(book.Orders)))
	for i := range book.Orders {
		h.order(&book.Orders[i])
	}
	h.numbers(int64(len(book.Links)))
	for _, link := range book.Links {
		h.texts(link.From, link.To)
		h.numbers(int64(link.Capacity), int64(link.Tariff), bitsOf(link.Slope), bitsOf(link.Loss))
	}
	h.laterTerms(book.Orders)
	h.namesAndRamps(book.Links)
	h.regions(book.Regions)
	h.fixedPrices(book.FixedPrices, ofRules)
	h.hash.Write(h.buffer)
	h.hash.Sum(sum[:0])
	return sum
}

// dayDigest hashes the digest of the day-wide orders, then each period's.
func dayDigest(dayWide []schemas.Order, periods []Cleared) string {
	first := digest(&schemas.Book{Orders: dayWide}, nil)
	all := first[:]
	for i := range periods {
		all = append(all, periods[i].Digest[:]...)
	}
	sum := sha256.Sum256(all)
	return hex.EncodeToString(sum[:])
}

// hashChunk is how many bytes gather before they are hashed.
const hashChunk = 4096

// A hasher writes numbers as zigzag varints, and texts after their lengths.
type hasher struct {
	hash   hash.Hash
	buffer []byte
}

func (h *hasher) numbers(values ...int64) {
	for _, value := range values {
		h.buffer = binary.AppendVarint(h.buffer, value)
	}
	if len(h.buffer) > hashChunk {
		h.hash.Write(h.buffer)
		h.buffer = h.buffer[:0]
	}
}

func (h *hasher) texts(values ...string) {
	for _, value := range values {
		h.buffer = append(binary.AppendVarint(h.buffer, int64(len(value))), value...)
	}
}

func bitsOf(value float64) int64 { return int64(math.Float64bits(value)) }

// order writes an order with its [term.Original] terms.
func (h *hasher) order(o *schemas.Order) {
	h.texts(o.Participant, o.ID, o.Zone, o.Node, string(o.Side), string(o.Kind))
	h.numbers(int64(len(o.Steps)))
	for _, s := range o.Steps {
		h.numbers(int64(s.Period), int64(s.Pricing), int64(s.Price), int64(s.PriceTo), int64(s.Quantity))
	}
	if t := o.Terms; t != nil {
		h.texts(t.Parent, t.Group)
		h.numbers(int64(t.MaxPower), int64(t.MinRatio), t.FixedCost, int64(len(t.MinVolume)))
		for _, least := range t.MinVolume {
			h.numbers(int64(least))
		}
	}
}

// entry writes something that a book need not have, about the item at a place in one of its lists.
func (h *hasher) entry(label string, place int, text string, numbers ...int64) {
	h.texts(label, text)
	h.numbers(int64(place), int64(len(numbers)))
	h.numbers(numbers...)
}

func (h *hasher) laterTerms(orders []schemas.Order) {
	for place := range orders {
		if orders[place].Terms == nil {
			continue
		}
		for _, t := range term.All[term.Original:] {
			if value := t.Get(&orders[place]); !value.IsEmpty() {
				h.entry(t.Name, place, value.Text, value.Numbers...)
			}
		}
	}
}

func (h *hasher) namesAndRamps(links []schemas.Link) {
	for place, link := range links {
		if link.Name != "" {
			h.entry("name", place, link.Name)
		}
		if link.Ramp.Set {
			h.entry("ramp", place, "", int64(link.Ramp.Value))
		}
		if link.FlowBefore.Set {
			h.entry("flow_before", place, "", int64(link.FlowBefore.Value))
		}
	}
}

func (h *hasher) regions(regions []schemas.Region) {
	for place, region := range regions {
		h.entry("region", place, region.Name)
		for _, zone := range region.Zones {
			h.entry("zone", place, zone)
		}
		for _, constraint := range region.Constraints {
			numbers := []int64{int64(constraint.RAM)}
			for _, factor := range constraint.PTDF {
				numbers = append(numbers, bitsOf(factor))
			}
			h.entry("constraint", place, constraint.Name, numbers...)
		}
	}
}

func (h *hasher) fixedPrices(prices, ofRules map[string]schemas.Price) {
	for _, zone := range slices.Sorted(maps.Keys(prices)) {
		usual, isRule := ofRules[zone]
		if !isRule || prices[zone] != usual {
			h.entry("fixed_price", 0, zone, int64(prices[zone]))
		}
	}
}
