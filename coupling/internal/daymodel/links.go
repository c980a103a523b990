package daymodel

// A link's flow f runs from the least that its way back forces to its capacity. It takes f
// from its sender and brings (1 − loss)·f to its receiver. A ramp is the row
//
//	(f[t] − back[t]) − (f[t−1] − back[t−1]) ≤ ramp.

import (
	"slices"

	"github.com/gridclear/gridclear/internal/numeric/disjoint"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A link is a book's link in the model.
type link struct {
	*schemas.Link
	// from and to are zone-periods.
	from, to int
	// variable is its flow, or none if it can carry nothing.
	variable int
	least    schemas.Power
	// back is the index of its way back among the book's links, or none.
	back int
	// ramps holds the rows of the ramps that it is in.
	ramps []int
}

// A ramp is the row that limits the rise of a link's net flow into a book.
type ramp struct {
	row, book int
	link      *schemas.Link
}

// A way is what tells a period's links apart.
type way struct{ name, from, to string }

func wayOf(l *schemas.Link) way { return way{l.Name, l.From, l.To} }

func (w way) back() way { return way{w.name, w.to, w.from} }

// linksByWay returns the indices of a book's links.
func linksByWay(book *schemas.Book) map[way]int {
	indices := make(map[way]int, len(book.Links))
	for i := range book.Links {
		indices[wayOf(&book.Links[i])] = i
	}
	return indices
}

func (m *Model) addLinks(book int) {
	given := m.Books[book].Links
	indices := linksByWay(&m.Books[book])
	links := make([]link, len(given))
	for i := range links {
		l := &links[i]
		*l = link{Link: &given[i], from: m.ZonePeriod(book, given[i].From), to: m.ZonePeriod(book, given[i].To), variable: none, back: none}
		if back, found := indices[wayOf(l.Link).back()]; found && m.Live[book] {
			l.back = back
			l.least = max(0, -given[back].Capacity)
		}
		if m.Live[book] && l.Capacity > 0 {
			m.addFlow(l)
		}
	}
	m.links = append(m.links, links)
}

func (m *Model) addFlow(l *link) {
	capacity := float64(l.Capacity)
	var transport Curve
	transport.Append(float64(l.Tariff), float64(l.Tariff)+l.Slope*capacity, capacity)
	l.variable = m.AddVariable(transport.cost(), entry(l.from, 1), entry(l.to, l.Loss-1))
	m.SetRange(l.variable, min(float64(l.least), capacity), capacity)
	if transport.sloped() {
		m.follow(l.variable, transport, finestChord)
	} else {
		m.ranks[l.variable] = flowRank
	}
}

// checkForcedFlows refuses a forced flow that the way back cannot carry.
func (m *Model) checkForcedFlows() error {
	for book, links := range m.links {
		for _, l := range links {
			if m.Live[book] && l.Capacity < 0 && (l.back == none || links[l.back].Capacity < -l.Capacity) {
				return &ConflictError{[]string{m.inPeriod(book, "the negative capacity of "+linkName(l.Link)), "the capacity of its way back"}}
			}
		}
	}
	return nil
}

func (m *Model) addRamps() {
	if !m.Tied {
		return
	}
	indices := make([]map[way]int, len(m.Books))
	for book := range m.Books {
		indices[book] = linksByWay(&m.Books[book])
		for _, l := range m.links[book] {
			if m.Live[book] && l.Ramp.Set {
				m.addRamp(book, l.Link, indices)
			}
		}
	}
}

// addRamp adds a link's ramp into a book, given the links' indices in the books up to that.
func (m *Model) addRamp(book int, ramped *schemas.Link, indices []map[way]int) {
	var terms []simplex.Entry
	var members []*link
	least := 0.0
	add := func(book int, w way, sign float64) {
		i, found := indices[book][w]
		if found && m.links[book][i].variable != none {
			l := &m.links[book][i]
			terms = append(terms, entry(l.variable, sign))
			members = append(members, l)
			least -= float64(l.Capacity)
		}
	}
	w := wayOf(ramped)
	add(book, w, 1)
	add(book, w.back(), -1)
	most := float64(ramped.Ramp.Value)
	opening, found := indices[0][w]
	switch {
	case m.Ramped(book):
		add(book-1, w, -1)
		add(book-1, w.back(), 1)
	case found && m.links[0][opening].FlowBefore.Set:
		most += float64(m.links[0][opening].FlowBefore.Value)
	default:
		return
	}
	row := m.AddRow(simplex.Linear(min(least, most)-1, most, 0), terms...)
	m.ramps = append(m.ramps, ramp{row, book, ramped})
	for _, l := range members {
		l.ramps = append(l.ramps, row)
	}
}

// heldByRamp reports whether a link is in a ramp that binds, given each ramp's limit in a model.
func (l *link) heldByRamp(limits, values *Model) bool {
	return slices.ContainsFunc(l.ramps, func(row int) bool {
		_, most := limits.Range(row)
		return values.Value(row) >= most-wholeTick
	})
}

// Areas returns, for each zone-period, the first of those to which links with room join it.
func (m *Model) Areas() []int {
	areas := disjoint.New(m.ZonePeriods())
	for _, links := range m.links {
		for _, l := range links {
			if l.variable != none && m.Basic(l.variable) {
				areas.Join(l.from, l.to)
			}
		}
	}
	for zonePeriod := range areas {
		areas[zonePeriod] = areas.First(zonePeriod)
	}
	return areas
}
