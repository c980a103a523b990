package blocks

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A blockMarket is a day with its orders as choices. A zone-period is one zone in one
// book, with a balance and a price of its own; they are numbered through the day.
type blockMarket struct {
	// orders are the block, complex and flexible ones, and plants the hydro ones.
	orders, plants []schemas.Order
	rule           schemas.HydroRule
	budget         int64
	// books are the day's, each naming every zone that it can come to hold.
	books []schemas.Book
	// The zone-periods of book i count from first[i], in the order of its zones.
	first []int

	// choices lists parents before their children.
	choices []choice
	// groups are the sets of choices whose ratios add up to at most 1.
	groups [][]int
}

func newBlockMarket(day Day) *blockMarket {
	m := &blockMarket{rule: day.HydroRule, budget: cmp.Or(day.Budget, DefaultBudget), books: slices.Clone(day.Books), first: []int{0}}
	for _, order := range day.Orders {
		if order.Kind == schemas.KindHydro {
			m.plants = append(m.plants, order)
		} else {
			m.orders = append(m.orders, order)
		}
	}
	for i := range m.books {
		book := &m.books[i]
		book.Zones = slices.Clip(book.Zones)
		for _, order := range day.Orders {
			if len(order.StepsIn(0))+len(order.StepsIn(book.Period)) > 0 {
				book.Zones = append(book.Zones, order.Zone)
			}
		}
		book.Zones = book.AllZones()
		m.first = append(m.first, m.first[i]+len(book.Zones))
	}
	m.addChoices()
	return m
}

func (m *blockMarket) zonePeriods() int { return m.first[len(m.books)] }

func (m *blockMarket) zonePeriod(book int, zone string) int {
	at, _ := slices.BinarySearch(m.books[book].Zones, zone)
	return m.first[book] + at
}

// A name is a participant's id of a block, or name of a group.
type name struct{ participant, text string }

func (m *blockMarket) addChoices() {
	children := map[name][]int{}
	groups := map[name]int{}
	var add func(index, parent int)
	add = func(index, parent int) {
		order := &m.orders[index]
		c, ok := m.newChoice(index, order.Steps)
		if !ok {
			return
		}
		c.parent = parent
		if parent != none {
			m.choices[parent].children = append(m.choices[parent].children, len(m.choices))
		}
		if key := (name{order.Participant, order.Terms.Group}); key.text != "" {
			if _, known := groups[key]; !known {
				groups[key] = len(m.groups)
				m.groups = append(m.groups, nil)
			}
			c.group = groups[key]
		}
		at := m.append(c)
		for _, child := range children[name{order.Participant, order.ID}] {
			add(child, at)
		}
	}
	sorted := byContent(m.orders)
	for _, i := range sorted {
		parent := name{m.orders[i].Participant, m.orders[i].Terms.Parent}
		children[parent] = append(children[parent], i)
	}
	for _, i := range sorted {
		if order := &m.orders[i]; order.Kind == schemas.KindFlexible {
			m.addFlexible(i)
		} else if order.Terms.Parent == "" {
			add(i, none)
		}
	}
	for i := 1; i < len(m.choices); i++ {
		if m.choices[i].sameAs(&m.choices[i-1]) {
			m.choices[i].twin = i - 1
		}
	}
}

// byContent returns the orders' indices in an order that names decide only between
// equals, so that the prices do not depend on who bids.
func byContent(orders []schemas.Order) []int {
	indices := make([]int, len(orders))
	for i := range indices {
		indices[i] = i
	}
	slices.SortFunc(indices, func(i, j int) int {
		a, b := &orders[i], &orders[j]
		steps := slices.CompareFunc(a.Steps, b.Steps, func(s, t schemas.Step) int {
			return cmp.Or(cmp.Compare(s.Period, t.Period), cmp.Compare(s.Price, t.Price), cmp.Compare(s.Quantity, t.Quantity))
		})
		return cmp.Or(steps, cmp.Compare(a.Zone, b.Zone), cmp.Compare(a.Side, b.Side), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Terms.MinRatio, b.Terms.MinRatio), cmp.Compare(a.Terms.FixedCost, b.Terms.FixedCost), a.Compare(b))
	})
	return indices
}

// addFlexible makes a flexible order an exclusive group, with a block in each period.
func (m *blockMarket) addFlexible(index int) {
	m.groups = append(m.groups, nil)
	for i := range m.books {
		step := m.orders[index].Steps[0]
		step.Period = int32(m.books[i].Period)
		c, _ := m.newChoice(index, []schemas.Step{step})
		c.group = len(m.groups) - 1
		m.append(c)
	}
}

func (m *blockMarket) append(c choice) int {
	if c.group != none {
		m.groups[c.group] = append(m.groups[c.group], len(m.choices))
	}
	m.choices = append(m.choices, c)
	return len(m.choices) - 1
}

// newChoice returns the choice to run some steps of an order, unless they have
// volume in a period that has no book.
func (m *blockMarket) newChoice(index int, steps []schemas.Step) (choice, bool) {
	order := &m.orders[index]
	c := choice{
		order: index, sign: sign(order.Side), least: 1, fixedCost: schemas.MoneyOf(order.Terms.FixedCost),
		parent: none, group: none, twin: none,
	}
	for i, step := range steps {
		book, ok := slices.BinarySearchFunc(m.books, int(step.Period), func(b schemas.Book, period int) int { return b.Period - period })
		switch {
		case step.Quantity == 0:
			continue
		case !ok:
			return c, false
		case order.Kind != schemas.KindComplex:
			step.Pricing = schemas.Firm
		case step.Pricing == schemas.AnyPrice:
			step.Price = m.books[book].Limits.Of(order.Side)
		}
		c.pieces = append(c.pieces, piece{step, book, m.zonePeriod(book, order.Zone), i})
		c.size += float64(step.Quantity)
	}
	if order.Kind == schemas.KindBlock {
		c.least = float64(order.Terms.MinRatio) / float64(schemas.Whole)
	}
	if order.Terms.MinVolume != nil {
		c.firmUp(slices.Clone(order.Terms.MinVolume))
	}
	return c, true
}

// A span holds each zone-period's lowest and highest price.
type span struct{ low, high []schemas.Price }

func newSpan(zonePeriods int) span {
	return span{make([]schemas.Price, zonePeriods), make([]schemas.Price, zonePeriods)}
}

// best returns the prices that suit an offer (sign 1) or a bid (sign -1) best.
func (s span) best(sign schemas.Power) []schemas.Price {
	if sign > 0 {
		return s.high
	}
	return s.low
}
