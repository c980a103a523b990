package blocks

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// breakSymmetry orders the choices that can stand in for each other, so that the search
// tries n+1 ways to run some of n, and not 2ⁿ.
func (m *blockMarket) breakSymmetry() {
	var plain []int // the all-or-nothing blocks without relatives
	for i := range m.choices {
		c := &m.choices[i]
		if i > 0 && c.sameAs(&m.choices[i-1]) {
			c.twin = i - 1
		}
		if m.orders[c.order].Kind == schemas.KindBlock && c.least == 1 && c.alone() && len(c.pieces) > 0 {
			plain = append(plain, i)
		}
	}
	slices.SortStableFunc(plain, func(i, j int) int {
		a, b := &m.choices[i], &m.choices[j]
		return cmp.Or(a.compareVolumes(b), a.asked().Compare(b.asked()))
	})
	for k := 1; k < len(plain); k++ {
		c := &m.choices[plain[k]]
		if c.twin == none && c.compareVolumes(&m.choices[plain[k-1]]) == 0 {
			c.keener = plain[k-1]
		}
	}
}

// compareVolumes orders choices by what they sell, and where.
func (c *choice) compareVolumes(other *choice) int {
	return slices.CompareFunc(c.pieces, other.pieces, func(p, q piece) int {
		return cmp.Or(p.zonePeriod-q.zonePeriod, cmp.Compare(c.sign*p.Quantity, other.sign*q.Quantity))
	})
}

// asked returns what a block asks for all that it sells, or less what it bids for all that it buys.
func (c *choice) asked() (total schemas.Money) {
	for _, p := range c.pieces {
		total = total.Add(schemas.Value(p.Price, c.sign*p.Quantity))
	}
	return total
}
