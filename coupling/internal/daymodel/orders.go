package daymodel

import (
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A Leg is what one step of a day-wide order trades in one zone-period.
type Leg struct {
	// Order and Step are indices into the day's orders, and into that order's steps.
	Order, Step int
	ZonePeriod  int
	Side        schemas.Side
	// Price values the volume.
	Price schemas.Price
	// The volume is Size times the value of Variable.
	Variable int
	Size     float64
	// Least is the volume below which it is not rounded, if it trades at all.
	Least schemas.Power
	// Plain marks a step that bounds its zone's range of prices, as a book's own do.
	Plain bool
}

// AddLeg notes a leg whose variable the caller has added, and returns its index.
func (m *Model) AddLeg(leg Leg) int {
	m.legs = append(m.legs, leg)
	return len(m.legs) - 1
}

// AddStep adds a variable for a step that is divisible, with entries in further rows. It
// ties as a book's own steps do. The step's price must be set, whatever its pricing.
func (m *Model) AddStep(zonePeriod int, side schemas.Side, step schemas.Step, entries ...simplex.Entry) (variable int) {
	price := sign(side) * float64(step.Price)
	c := Curve{bought: side == schemas.Buy}
	c.extend(price, price, float64(step.Quantity), phaseOf(side, step.Pricing))
	variable = m.AddVariable(c.cost(), append([]simplex.Entry{entry(zonePeriod, -sign(side))}, entries...)...)
	m.follow(variable, c, finestChord)
	return variable
}

// sign is 1 for an offer, and −1 for a bid.
func sign(side schemas.Side) float64 {
	if side == schemas.Buy {
		return -1
	}
	return 1
}

func phaseOf(side schemas.Side, pricing schemas.Pricing) merit.Phase {
	switch {
	case side == schemas.Sell && pricing == schemas.AnyPrice:
		return merit.AnySupply
	case side == schemas.Sell:
		return merit.Supply
	case pricing == schemas.AnyPrice:
		return merit.AnyDemand
	}
	return merit.Demand
}

// A reservoir is a hydro order. It sells at each period's floor, and at most its energy in all.
type reservoir struct {
	order int
	// row sums up what it sells, negated.
	row int
	// legs holds the index of its leg in each book, or none.
	legs []int
}

func (m *Model) addReservoir(index int) {
	order := &m.Orders[index]
	energy := order.Steps[0].Quantity
	r := reservoir{order: index, row: m.AddRow(simplex.Linear(-float64(energy), 0, 0))}
	for book := range m.Books {
		if !m.Live[book] {
			r.legs = append(r.legs, none)
			continue
		}
		floor := m.Books[book].Limits.Floor
		leg := Leg{Order: index, ZonePeriod: m.ZonePeriod(book, order.Zone), Side: schemas.Sell, Price: floor, Size: 1}
		cost := simplex.Linear(0, float64(min(order.Terms.MaxPower, energy)), float64(floor))
		leg.Variable = m.AddVariable(cost, entry(leg.ZonePeriod, -1), entry(r.row, -1))
		m.ranks[leg.Variable] = rankOf(merit.Reservoir)
		r.legs = append(r.legs, m.AddLeg(leg))
	}
	m.reservoirs = append(m.reservoirs, r)
}

// FixHydro holds the hydro order at an index of the day's orders to a volume in each book.
func (m *Model) FixHydro(order int, volumes []schemas.Power) {
	for _, r := range m.reservoirs {
		for book, leg := range r.legs {
			if r.order == order && leg != none {
				m.SetRange(m.legs[leg].Variable, float64(volumes[book]), float64(volumes[book]))
			}
		}
	}
}

// A store is a storage order. In each live period it has the row
//
//	level = level before + efficiency × bought − sold.
type store struct {
	order   int
	periods []storePeriod
}

type storePeriod struct {
	book              int
	row, bought, sold int
}

func (m *Model) addStore(index int) {
	order := &m.Orders[index]
	terms := order.Terms
	size := float64(order.Steps[0].Quantity)
	efficiency := float64(terms.Efficiency) / float64(schemas.Whole)
	s := store{order: index}
	level := none
	for book := range m.Books {
		if !m.Live[book] {
			continue
		}
		p := storePeriod{book: book}
		if level == none {
			p.row = m.AddRow(simplex.Linear(-float64(terms.StartLevel), -float64(terms.StartLevel), 0))
		} else {
			p.row = m.AddRow(simplex.Linear(0, 0, 0), entry(level, 1))
		}
		level = m.AddVariable(simplex.Linear(0, size, 0), entry(p.row, -1))
		leg := Leg{Order: index, ZonePeriod: m.ZonePeriod(book, order.Zone), Side: schemas.Buy, Size: 1}
		p.bought = m.addStoreSide(leg, terms.ChargePower, entry(p.row, efficiency))
		leg.Side = schemas.Sell
		leg.Price = order.Steps[0].Price
		p.sold = m.addStoreSide(leg, terms.MaxPower, entry(p.row, -1))
		s.periods = append(s.periods, p)
	}
	if level != none {
		m.SetRange(level, float64(terms.EndLevel), size)
	}
	m.stores = append(m.stores, s)
}

func (m *Model) addStoreSide(leg Leg, power schemas.Power, stored simplex.Entry) (variable int) {
	cost := simplex.Linear(0, float64(power), float64(leg.Price))
	leg.Variable = m.AddVariable(cost, entry(leg.ZonePeriod, -sign(leg.Side)), stored)
	m.ranks[leg.Variable] = storeRank
	m.AddLeg(leg)
	return leg.Variable
}
