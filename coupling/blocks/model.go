package blocks

import (
	"math"

	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A model is the relaxation: the least cost, which is welfare negated, at which
// every zone-period balances, if each choice may run at any ratio and need not earn.
// Zone-period n has row n, whose activity is the net export of its book's orders: what links
// take away, less what choices and plants bring.
type model struct {
	*simplex.Program
	*blockMarket
	// ratio holds each choice's variable.
	ratio  []int
	links  []link
	sloped []slopedCurve
	// expected holds the price near which linear pieces are cut finest, for each zone-period.
	expected []float64
}

// tolerance suits volumes in ticks: a row may be off by a few thousand roundings of the
// largest volume, which is still far less than a tick.
var tolerance = simplex.Tolerance{Absolute: 1e-8, Relative: 1e-12}

type link struct{ variable, from, to int }

// A slopedCurve is a variable whose cost is quadratic in parts.
type slopedCurve struct {
	variable int
	chords   []chord
}

func newModel(m *blockMarket, books []schemas.Book, reach span, expected []float64) *model {
	md := &model{Program: simplex.New(tolerance), blockMarket: m, expected: expected}
	volumes := make([]float64, len(books))
	for i := range books {
		volumes[i] = md.addZones(i, &books[i])
	}
	for _, c := range m.choices {
		for _, p := range c.pieces {
			volumes[p.book] += float64(p.Quantity)
		}
	}
	for _, plant := range m.plants {
		reservoir := md.AddRow(simplex.Linear(-float64(plant.Steps[0].Quantity), 0, 0))
		for i := range books {
			most := float64(min(plant.Terms.MaxPower, plant.Steps[0].Quantity))
			cost := simplex.Linear(0, most, float64(books[i].Limits.Floor))
			md.AddVariable(cost, entry(m.zonePeriod(i, plant.Zone), -1), entry(reservoir, -1))
			volumes[i] += most
		}
	}
	for i := range books {
		md.addLinks(i, volumes[i])
	}
	md.addChoices(reach)
	return md
}

func entry(row int, value float64) simplex.Entry { return simplex.Entry{Index: row, Value: value} }

// addZones adds a book's rows, and returns the sum of its quantities.
func (md *model) addZones(index int, book *schemas.Book) (volume float64) {
	curves := make([]curve, len(book.Zones))
	for i := range book.Orders {
		order := &book.Orders[i]
		curves[md.zonePeriod(index, order.Zone)-md.first[index]].add(order, book.Limits)
		for _, step := range order.Steps {
			volume += float64(step.Quantity)
		}
	}
	for i := range curves {
		cost, chords := curves[i].staircase(md.expected[md.first[index]+i])
		md.addSloped(md.AddRow(cost), chords)
	}
	return volume
}

func (md *model) addSloped(variable int, chords []chord) {
	if len(chords) > 0 {
		md.sloped = append(md.sloped, slopedCurve{variable, chords})
	}
}

// addLinks adds a book's links, and the outside volume of its fixed-price zones,
// given the sum of all quantities that it can hold.
func (md *model) addLinks(index int, volume float64) {
	book := &md.books[index]
	endless := volume
	for _, l := range book.Links {
		from := md.zonePeriod(index, l.From)
		to := md.zonePeriod(index, l.To)
		capacity := float64(l.Capacity)
		if capacity == 0 {
			continue
		}
		var flow curve
		flow.rise(float64(l.Tariff), float64(l.Tariff)+l.Slope*capacity, capacity)
		cost, chords := flow.staircase(md.expected[to]*(1-l.Loss) - md.expected[from])
		variable := md.AddVariable(cost, entry(from, 1), entry(to, l.Loss-1))
		md.addSloped(variable, chords)
		md.links = append(md.links, link{variable, from, to})
		endless += capacity
	}
	for i, zone := range book.Zones {
		if price, fixed := book.FixedPrices[zone]; fixed {
			md.AddVariable(simplex.Linear(-endless, endless, float64(price)), entry(md.first[index]+i, -1))
		}
	}
}

// addChoices adds the ratios. The rows that tie them together are scaled to their
// volumes, as the balances are.
func (md *model) addChoices(reach span) {
	entries := make([][]simplex.Entry, len(md.choices))
	mean := func(i int) float64 { return max(1, md.choices[i].size/float64(max(1, len(md.choices[i].pieces)))) }
	for _, group := range md.groups {
		if len(group) < 2 {
			continue
		}
		scale := mean(group[0])
		row := md.AddRow(simplex.Linear(-scale, 0, 0))
		for _, i := range group {
			entries[i] = append(entries[i], entry(row, -scale))
		}
	}
	for i, c := range md.choices {
		if elder := c.elder(); elder != none {
			row := md.AddRow(simplex.Linear(0, mean(i), 0))
			entries[i] = append(entries[i], entry(row, -mean(i)))
			entries[elder] = append(entries[elder], entry(row, mean(i)))
		}
	}
	for i := range md.choices {
		md.ratio = append(md.ratio, md.addChoice(&md.choices[i], entries[i], reach))
	}
}

// addChoice adds a choice's ratio. A complex order's step that is always in the
// money goes with the ratio, one that never is is left out, and any other has a
// variable of its own, of at most its quantity times the ratio.
func (md *model) addChoice(c *choice, entries []simplex.Entry, reach span) int {
	cost := c.fixedCost.Float()
	sign := float64(c.sign)
	var balances []simplex.Entry
	hopeless := md.hopeless(c, reach)
	for _, p := range c.pieces {
		quantity := float64(p.Quantity)
		price := sign * float64(p.Price)
		last := len(balances) - 1
		switch {
		case hopeless:
		case p.firm() || price < sign*float64(reach.best(-c.sign)[p.zonePeriod]):
			cost += price * quantity
			if last >= 0 && balances[last].Index == p.zonePeriod {
				balances[last].Value -= sign * quantity
			} else {
				balances = append(balances, entry(p.zonePeriod, -sign*quantity))
			}
		case price <= sign*float64(reach.best(c.sign)[p.zonePeriod]):
			row := md.AddRow(simplex.Linear(0, quantity, 0))
			md.AddVariable(simplex.Linear(0, quantity, price), entry(p.zonePeriod, -sign), entry(row, -1))
			entries = append(entries, entry(row, quantity))
		}
	}
	return md.AddVariable(simplex.Linear(0, 1, cost), append(entries, balances...)...)
}

// hopeless reports whether a choice loses at all prices of a span, with no child to carry it.
func (m *blockMarket) hopeless(c *choice, prices span) bool {
	// A curtailed block's volumes are rounded, which can turn a loss of up to a
	// tick of volume in each period into none.
	surplus := c.surplus(prices.best(c.sign))
	for i := 0; c.least < 1 && i < len(c.pieces); i++ {
		margin := prices.best(c.sign)[c.pieces[i].zonePeriod] - c.pieces[i].Price
		surplus = surplus.Add(schemas.Value(max(margin, -margin), 1))
	}
	return len(c.children) == 0 && surplus.Sign() < 0
}

// bound returns the greatest welfare that the current ranges could allow.
func (md *model) bound() float64 {
	bound := -md.Bound()
	for _, r := range md.sloped {
		bound += overlooked(r.chords, md.Price(r.variable))
	}
	return bound
}

// prices returns each zone-period's price.
func (md *model) prices() []float64 {
	prices := make([]float64, md.zonePeriods())
	for zonePeriod := range prices {
		prices[zonePeriod] = md.Price(zonePeriod)
	}
	return prices
}

// sameRatio is the difference below which two ratios are one: the solver's noise.
const sameRatio = 1e-9

// ratios returns each choice's ratio within its range, without noise at 0, its least and 1.
func (md *model) ratios(ranges []ratioRange) []float64 {
	ratios := make([]float64, len(md.choices))
	for i, j := range md.ratio {
		ratios[i] = max(ranges[i].low, min(ranges[i].high, md.Value(j)))
		for _, mark := range [...]float64{0, md.choices[i].least, 1} {
			if math.Abs(ratios[i]-mark) < sameRatio {
				ratios[i] = mark
			}
		}
	}
	return ratios
}

// areas returns one zone-period for each set of zone-periods between which the links have room.
func (md *model) areas() []int {
	areas := make([]int, md.zonePeriods())
	for zonePeriod := range areas {
		areas[zonePeriod] = zonePeriod
	}
	for joined := true; joined; {
		joined = false
		for _, l := range md.links {
			from := areas[l.from]
			to := areas[l.to]
			if from != to && md.Basic(l.variable) {
				areas[l.from] = min(from, to)
				areas[l.to] = min(from, to)
				joined = true
			}
		}
	}
	return areas
}
