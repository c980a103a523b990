package blocks

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/coupling/hydro"
	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/schemas"
)

// A blockMarket is a day with its orders as choices.
type blockMarket struct {
	// The day's orders are orders, and then plants.
	*daymodel.Day
	// plants are the hydro orders, and orders all the others.
	orders, plants []schemas.Order
	rule           schemas.HydroRule
	incomeRule     schemas.IncomeRule
	budget         int64
	// given is nil, unless it takes the place of the hydro rule.
	given []hydro.Allocation

	// choices lists parents before their children.
	choices []choice
	// pieceCount counts their pieces, and hasFreeSteps is set if some are not firm.
	pieceCount   int
	hasFreeSteps bool
	// groups are the sets of choices whose ratios add up to at most 1.
	groups [][]int
	// divisibles holds each zone's hydro, storage and long orders.
	divisibles map[string][]*schemas.Order
}

func newBlockMarket(day Day) *blockMarket {
	m := &blockMarket{rule: day.HydroRule, incomeRule: day.IncomeRule, budget: cmp.Or(day.Budget, DefaultBudget)}
	for _, order := range day.Orders {
		if order.Kind == schemas.KindHydro {
			m.plants = append(m.plants, order)
		} else {
			m.orders = append(m.orders, order)
		}
	}
	if daymodel.Needed(day.Books, day.Orders) { // the model puts them into the books, and must do so as [hydro.Spread] does
		slices.SortFunc(m.plants, func(a, b schemas.Order) int { return cmp.Or(cmp.Compare(a.ID, b.ID), a.Compare(&b)) })
	}
	m.Day = daymodel.NewDay(day.Books, slices.Concat(m.orders, m.plants))
	m.divisibles = map[string][]*schemas.Order{}
	for i := range m.Orders {
		order := &m.Orders[i]
		if order.Kind == schemas.KindHydro || order.Kind == schemas.KindStorage || order.Kind == schemas.KindLong {
			m.divisibles[order.Zone] = append(m.divisibles[order.Zone], order)
		}
	}
	m.addChoices()
	return m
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
		switch order := &m.orders[i]; {
		case order.Kind == schemas.KindFlexible:
			m.addFlexible(i)
		case order.Kind == schemas.KindStorage || order.Kind == schemas.KindLong: // divisible, and so the model's own
		case order.Terms.Parent == "":
			add(i, none)
		}
	}
	m.breakSymmetry()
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
	for i := range m.Books {
		if !m.Live[i] {
			continue
		}
		step := m.orders[index].Steps[0]
		step.Period = int32(m.Books[i].Period)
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
	m.pieceCount += len(c.pieces)
	m.hasFreeSteps = m.hasFreeSteps || slices.ContainsFunc(c.pieces, func(p piece) bool { return !p.firm() })
	return len(m.choices) - 1
}

// newChoice returns the choice to run some steps of an order, unless they have
// volume in a period that has no book.
func (m *blockMarket) newChoice(index int, steps []schemas.Step) (choice, bool) {
	order := &m.orders[index]
	c := choice{
		order: index, sign: sign(order.Side), least: 1, fixedCost: schemas.MoneyOf(order.Terms.FixedCost),
		variableCost: order.Terms.VariableCost, rampUp: order.Terms.RampUp, rampDown: order.Terms.RampDown,
		parent: none, group: none, twin: none, keener: none,
	}
	for i, step := range steps {
		book, ok := slices.BinarySearchFunc(m.Books, int(step.Period), func(b schemas.Book, period int) int { return b.Period - period })
		switch {
		case step.Quantity == 0:
			continue
		case !ok:
			return c, false
		case order.Kind != schemas.KindComplex:
			step.Pricing = schemas.Firm
		case step.Pricing == schemas.AnyPrice:
			step.Price = m.Books[book].Limits.Of(order.Side)
		}
		c.pieces = append(c.pieces, piece{step, book, m.ZonePeriod(book, order.Zone), i})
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
