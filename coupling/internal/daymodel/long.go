package daymodel

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A bundle is all the steps of long orders that cover the same periods in one zone. They
// have one net export curve, over the sum of those periods' prices, and so one variable.
type bundle struct {
	variable    int
	zonePeriods []int
	// steps are in merit order, and within a level in the order of the day's orders.
	steps []longStep
	// least is the net export below every price.
	least schemas.Power
}

type longStep struct {
	order, step int
	side        schemas.Side
	quantity    schemas.Power
	// level has the sum of its prices in the periods that it covers.
	level merit.Level
}

func (m *Model) addBundles() {
	type cover struct{ zonePeriod, periods int }
	indices := map[cover]int{}
	for i := range m.Orders {
		order := &m.Orders[i]
		for j := 0; order.Kind == schemas.KindLong && j < len(order.Steps); j++ {
			first, end := m.covered(order, order.Steps[j])
			if end-first < order.Terms.Span { // some period has no book, so it cannot run
				continue
			}
			key := cover{m.ZonePeriod(first, order.Zone), end - first}
			if _, known := indices[key]; !known {
				indices[key] = len(m.bundles)
				m.bundles = append(m.bundles, m.newBundle(order.Zone, first, end))
			}
			var sum schemas.Price
			for book := first; book < end; book++ {
				sum += m.priceOf(order, j, book)
			}
			level := merit.At(sum, phaseOf(order.Side, order.Steps[j].Pricing))
			b := &m.bundles[indices[key]]
			b.steps = append(b.steps, longStep{i, j, order.Side, order.Steps[j].Quantity, level})
		}
	}
	for i := range m.bundles {
		m.addBundle(&m.bundles[i])
	}
}

func (d *Day) newBundle(zone string, first, end int) (b bundle) {
	for book := first; book < end; book++ {
		b.zonePeriods = append(b.zonePeriods, d.ZonePeriod(book, zone))
	}
	return b
}

// priceOf returns the price at which a step counts in a book.
func (d *Day) priceOf(order *schemas.Order, step, book int) schemas.Price {
	if order.Steps[step].Pricing == schemas.AnyPrice {
		return d.Books[book].Limits.Of(order.Side)
	}
	return order.Steps[step].Price
}

func (m *Model) addBundle(b *bundle) {
	slices.SortStableFunc(b.steps, func(s, t longStep) int { return cmp.Compare(s.level, t.level) })
	for _, s := range b.steps {
		if s.side == schemas.Buy {
			b.least -= s.quantity
		}
	}
	c := Curve{Start: float64(b.least), periods: len(b.zonePeriods)}
	for _, s := range b.steps {
		price := float64(s.level.Price())
		c.extend(price, price, float64(s.quantity), s.level.Phase())
	}
	entries := make([]simplex.Entry, len(b.zonePeriods))
	for i, zonePeriod := range b.zonePeriods {
		entries[i] = entry(zonePeriod, -1)
	}
	b.variable = m.AddVariable(c.cost(), entries...)
	m.follow(b.variable, c, finestChord)
}

// fill returns what each of the steps gets at a net export. Those at one level share pro rata.
func (b *bundle) fill(net schemas.Power) []schemas.Power {
	accepted := make([]schemas.Power, 0, len(b.steps))
	left := net - b.least
	for len(accepted) < len(b.steps) {
		steps := b.steps[len(accepted):]
		var sizes []schemas.Power
		var total schemas.Power
		for i := 0; i < len(steps) && steps[i].level == steps[0].level; i++ {
			sizes = append(sizes, steps[i].quantity)
			total += steps[i].quantity
		}
		passed := min(left, total)
		left -= passed
		if steps[0].side == schemas.Buy {
			passed = total - passed
		}
		accepted = append(accepted, share.ProRata(passed, sizes)...)
	}
	return accepted
}
