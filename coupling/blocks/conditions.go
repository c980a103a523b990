package blocks

import (
	"cmp"
	"context"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A condition is what a running choice asks of the prices: that the sum of its
// terms at them is at least its need, less its slack.
type condition struct {
	choice      int
	terms       []term
	need, slack schemas.Money
	// ceiling marks the condition that a curtailed block earns no more than it asks.
	ceiling bool
	// shortfall is by how much it is missed, for each unit of its choice's size.
	shortfall float64
}

// A term is a volume sold at a zone-period's price. It is negative if it is bought.
type term struct {
	zonePeriod int
	volume     schemas.Power
}

// excess returns by how much the condition is met at the prices that each term gets.
func (c *condition) excess(price func(term) schemas.Price) schemas.Money {
	sum := c.slack.Sub(c.need)
	for _, t := range c.terms {
		sum = sum.Add(schemas.Value(price(t), t.volume))
	}
	return sum
}

// price moves the trial's prices to the nearest at which every running choice's
// conditions hold, or else lists the conditions that stand in the way.
func (cl *clearer) price(ctx context.Context, t *trial) {
	conditions := cl.conditions(t)
	// Curtailed blocks are brought to the money even from within their slack.
	exact := slices.Clone(conditions)
	for i := range exact {
		exact[i].slack = schemas.Money{}
	}
	published := func(tm term) schemas.Price { return t.prices[tm.zonePeriod] }
	if len(cl.broken(exact, published)) == 0 {
		return
	}
	t.broken = cl.broken(conditions, func(tm term) schemas.Price { return t.best(tm.volume)[tm.zonePeriod] })
	if len(t.broken) > 0 {
		return
	}
	if prices := cl.nearest(ctx, t, conditions, exact); prices != nil {
		t.prices = prices
	}
	t.broken = cl.broken(conditions, published)
}

func (m *blockMarket) broken(conditions []condition, price func(term) schemas.Price) (broken []condition) {
	for _, c := range conditions {
		if excess := c.excess(price); excess.Sign() < 0 {
			c.shortfall = -excess.Float() / max(1, m.choices[c.choice].size)
			broken = append(broken, c)
		}
	}
	slices.SortStableFunc(broken, func(a, b condition) int { return cmp.Compare(b.shortfall, a.shortfall) })
	return broken
}

// conditions lists what a trial's prices must meet. No choice loses together with
// its descendants. One between its least ratio and 1 is at the money, to less than
// a tick on average, unless its family or group holds it there.
func (m *blockMarket) conditions(t *trial) []condition {
	var conditions []condition
	families := make([]condition, len(m.choices))
	for i := len(m.choices) - 1; i >= 0; i-- {
		c := &m.choices[i]
		if t.ratios[i] == 0 {
			continue
		}
		own := m.noLoss(t, i)
		family := condition{choice: i, terms: slices.Clip(own.terms), need: own.need}
		for _, child := range c.children {
			family.terms = append(family.terms, families[child].terms...)
			family.need = family.need.Add(families[child].need)
		}
		families[i] = family
		conditions = append(conditions, family)
		if m.Tied || !m.between(t, i) { // a tied day's multipliers see to the rest
			continue
		}
		low, high := m.room(t.ratios, i)
		if len(family.terms) > len(own.terms) && t.ratios[i] > low+sameRatio {
			conditions = append(conditions, own)
		}
		if t.ratios[i] < high-sameRatio {
			conditions = append(conditions, own.reversed())
		}
	}
	return conditions
}

// noLoss returns the condition that a choice earns what it asks, on its own.
func (m *blockMarket) noLoss(t *trial, index int) condition {
	c := &m.choices[index]
	own := condition{choice: index, need: c.fixedCost, terms: make([]term, 0, len(c.pieces))}
	for j := range c.pieces {
		// On a tied day its volume is known. On others, a free step is filled at all
		// prices of the span, or earns nothing at any.
		p := &c.pieces[j]
		if m.Tied || p.firm() || schemas.Power(t.best(c.sign)[p.zonePeriod]-p.Price)*c.sign > 0 {
			volume := c.sign * t.volume(c, index, j)
			own.terms = append(own.terms, term{p.zonePeriod, volume})
			own.need = own.need.Add(schemas.Value(c.asks(p), volume))
		}
	}
	return own
}

// reversed returns the condition that a choice earns less than a tick on each unit.
func (c condition) reversed() condition {
	r := condition{choice: c.choice, need: schemas.Money{}.Sub(c.need), ceiling: true}
	var total schemas.Power
	for _, t := range c.terms {
		r.terms = append(r.terms, term{t.zonePeriod, -t.volume})
		total += max(t.volume, -t.volume)
	}
	r.slack = schemas.MoneyOf(int64(max(0, total-1)))
	return r
}
