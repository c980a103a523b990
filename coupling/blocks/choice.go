package blocks

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A choice is a block, a complex order, or a flexible order in one period.
type choice struct {
	order  int
	pieces []piece
	// sign is 1 for an offer and -1 for a bid.
	sign schemas.Power
	// least is the lowest ratio at which it runs.
	least     float64
	fixedCost schemas.Money
	// With a variableCost, it must earn that on each unit in place of its steps' prices.
	variableCost     schemas.Optional[schemas.Price]
	rampUp, rampDown schemas.Optional[schemas.Power]
	// size is the sum of its quantities.
	size float64

	parent, group int // or none
	children      []int
	// twin is an earlier choice that is the same but for its name, or none. Either
	// would serve as well, so the search lets this one run no further than that.
	twin int
	// keener is a block that is the same but for a keener price, or none. In this one's place
	// it would leave the prices as they are and add welfare, so this one runs only with it.
	keener int
}

const none = -1

// A piece is a step as it enters a book if its choice runs: firm, or one of a
// complex order's steps beyond its minimum volume. Its price is always set.
type piece struct {
	schemas.Step
	book, zonePeriod int
	// source is the index of the order's step that it comes from.
	source int
}

func (p *piece) firm() bool { return p.Pricing == schemas.Firm }

// elder returns the choice beyond which this one does not run: its parent or its
// twin, of which it never has both.
func (c *choice) elder() int { return max(c.parent, c.twin) }

// alone reports whether a choice has no relatives.
func (c *choice) alone() bool { return c.parent == none && c.group == none && len(c.children) == 0 }

// sameAs reports whether two choices have no relatives, and the same terms.
func (c *choice) sameAs(other *choice) bool {
	return c.alone() && other.alone() && c.sign == other.sign && c.least == other.least && c.fixedCost == other.fixedCost &&
		c.variableCost == other.variableCost && c.rampUp == other.rampUp && c.rampDown == other.rampDown &&
		slices.Equal(c.pieces, other.pieces)
}

// charge returns what welfare counts for running. A minimum income is only a condition.
func (c *choice) charge() schemas.Money {
	if c.variableCost.Set {
		return schemas.Money{}
	}
	return c.fixedCost
}

// asks returns what a choice must earn on each unit of a piece.
func (c *choice) asks(p *piece) schemas.Price {
	if c.variableCost.Set {
		return c.variableCost.Value
	}
	return p.Price
}

// firmUp makes each period's minimum volume firm, from the keenest step on.
func (c *choice) firmUp(missing []schemas.Power) {
	slices.SortStableFunc(c.pieces, func(a, b piece) int {
		return cmp.Or(a.book-b.book, int(c.sign)*cmp.Compare(a.Price, b.Price), cmp.Compare(b.Pricing, a.Pricing))
	})
	var pieces []piece
	for _, rest := range c.pieces {
		firm := rest
		firm.Pricing = schemas.Firm
		firm.Quantity = min(rest.Quantity, missing[rest.Period-1])
		missing[rest.Period-1] -= firm.Quantity
		rest.Quantity -= firm.Quantity
		pieces = append(pieces, firm, rest)
	}
	c.pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.Quantity == 0 })
}

func sign(side schemas.Side) schemas.Power {
	if side == schemas.Buy {
		return -1
	}
	return 1
}

// surplus returns what a choice earns if it runs whole at the zone-periods' prices.
func (c *choice) surplus(prices []schemas.Price) schemas.Money {
	total := schemas.Money{}.Sub(c.fixedCost)
	for i := range c.pieces {
		p := &c.pieces[i]
		price := prices[p.zonePeriod]
		if p.firm() || schemas.Power(price-p.Price)*c.sign > 0 {
			total = total.Add(schemas.Value(price-c.asks(p), c.sign*p.Quantity))
		}
	}
	return total
}
