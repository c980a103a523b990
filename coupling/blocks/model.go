package blocks

import (
	"math"

	"github.com/gridclear/gridclear/coupling/internal/daymodel"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

// A model is the relaxation: the day's model, in which each choice may run at any ratio
// and need not earn.
type model struct {
	*daymodel.Model
	market *blockMarket
	// ratio holds each choice's variable, and legs the leg of each of its pieces that can trade.
	ratio []int
	legs  [][]int
	// stops holds each choice's variables for its scheduled stops as plain steps.
	stops [][]int
	// holds lists the rows of groups and of parents.
	holds []hold
}

// newModel adds the choices to a day's model, given the prices that each zone-period can reach.
func newModel(m *blockMarket, day *daymodel.Model, reach span) *model {
	md := &model{Model: day, market: m}
	md.addChoices(reach)
	return md
}

func entry(index int, value float64) simplex.Entry { return simplex.Entry{Index: index, Value: value} }

// addChoices adds the ratios. The rows that tie them together are scaled to their
// volumes, as the balances are.
func (md *model) addChoices(reach span) {
	entries := make([][]simplex.Entry, len(md.market.choices))
	mean := func(i int) float64 {
		return max(1, md.market.choices[i].size/float64(max(1, len(md.market.choices[i].pieces))))
	}
	for _, group := range md.market.groups {
		if len(group) < 2 {
			continue
		}
		scale := mean(group[0])
		row := md.AddRow(simplex.Linear(-scale, 0, 0))
		md.holds = append(md.holds, hold{row, -scale, group, none})
		for _, i := range group {
			entries[i] = append(entries[i], entry(row, -scale))
		}
	}
	for i, c := range md.market.choices {
		if elder := c.elder(); elder != none {
			row := md.AddRow(simplex.Linear(0, mean(i), 0))
			entries[i] = append(entries[i], entry(row, -mean(i)))
			entries[elder] = append(entries[elder], entry(row, mean(i)))
			if c.parent != none {
				md.holds = append(md.holds, hold{row, 0, []int{i, c.parent}, c.parent})
			}
		}
	}
	for i := range md.market.choices {
		md.addChoice(&md.market.choices[i], entries[i], reach)
	}
}

// addChoice adds a choice's ratio. A complex order's step that is always in the
// money goes with the ratio, one that never is is left out, and any other has a
// variable of its own, of at most its quantity times the ratio.
func (md *model) addChoice(c *choice, entries []simplex.Entry, reach span) {
	cost := c.charge().Float()
	sign := float64(c.sign)
	order := &md.Orders[c.order]
	var balances []simplex.Entry
	var legs []daymodel.Leg
	hopeless := md.market.hopeless(c, reach)
	for _, p := range c.pieces {
		quantity := float64(p.Quantity)
		price := sign * float64(p.Price)
		last := len(balances) - 1
		leg := daymodel.Leg{Order: c.order, Step: p.source, ZonePeriod: p.zonePeriod, Side: order.Side, Price: p.Price, Variable: none}
		switch {
		case hopeless:
		case p.firm() || price < sign*float64(reach.best(-c.sign)[p.zonePeriod]):
			cost += price * quantity
			if last >= 0 && balances[last].Index == p.zonePeriod {
				balances[last].Value -= sign * quantity
			} else {
				balances = append(balances, entry(p.zonePeriod, -sign*quantity))
			}
			leg.Size = quantity
			leg.Least = leastVolume(p.Quantity, order.Terms.MinRatio)
			legs = append(legs, leg)
		case price <= sign*float64(reach.best(c.sign)[p.zonePeriod]):
			row := md.AddRow(simplex.Linear(0, quantity, 0))
			entries = append(entries, entry(row, quantity))
			leg.Variable = md.AddStep(p.zonePeriod, order.Side, p.Step, entry(row, -1))
			leg.Size = 1
			legs = append(legs, leg)
		}
	}
	ratio := md.AddVariable(simplex.Linear(0, 1, cost), append(entries, balances...)...)
	indices := make([]int, len(legs))
	for i := range legs {
		if legs[i].Variable == none {
			legs[i].Variable = ratio
		}
		indices[i] = md.AddLeg(legs[i])
	}
	md.ratio = append(md.ratio, ratio)
	md.legs = append(md.legs, indices)
	md.stops = append(md.stops, md.addStops(c, ratio))
	md.addRamps(c, legs)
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

// sameRatio is the difference below which two ratios are one: the solver's noise.
const sameRatio = 1e-9

// ratios returns each choice's ratio within its range.
func (md *model) ratios() []float64 {
	ratios := make([]float64, len(md.market.choices))
	for i, j := range md.ratio {
		low, high := md.Range(j)
		ratios[i] = md.market.choices[i].withoutNoise(max(low, min(high, md.Value(j))))
	}
	return ratios
}

// withoutNoise returns a ratio that is all but 0, the choice's least or 1 as just that.
func (c *choice) withoutNoise(ratio float64) float64 {
	for _, mark := range [...]float64{0, c.least, 1} {
		if math.Abs(ratio-mark) < sameRatio {
			ratio = mark
		}
	}
	return ratio
}
