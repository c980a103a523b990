package blocks

// Bounds on the prices, and what they rule out.
//
// A zone-period's price lies on its own net export curve, which rises. Its balance is
//
//	net export of its own orders = −(what the choices sell there + what all else brings).
//
// So the price is at most that of the curve when the choices sell the least that their states
// allow, and all else brings the least that it can; and likewise at least. That holds on every
// day, since it asks nothing of links, stores, ramps, domains or the price rule but their
// limits. It is exact for a zone on its own, and [search.inClearing] sharpens it for others.
//
// What a choice earns rises with the prices if it sells, and falls if it buys. One that loses
// at its best prices, with its own volume counted and with the descendants that suit it best,
// is rejected in every valid result.
//
// There is no such rule for a choice that earns at its worst prices. Rejecting it may be
// just what saves a larger one.

import (
	"math"
)

// pieceWork is the work of counting a piece's volume, and lookupWork that of finding its price.
const pieceWork, lookupWork = 6, 25

// earningsNoise is the share of its terms by which a sum in floats may be off.
const earningsNoise = 1e-13

// An outlook follows the choices' states, and bounds what each can earn in them.
type outlook struct {
	market  *blockMarket
	outlets *outlets
	states  []states
	// skipped marks the choices that are [outlook.beyondDoubt].
	skipped []bool
	// sold bounds the choices' net sales in each zone-period, and soldInBook in each book.
	// They are whole numbers, so that no order of changes leaves an error.
	sold, soldInBook []interval
	work             *int64
}

func newOutlook(m *blockMarket, o *outlets, work *int64) *outlook {
	look := &outlook{
		market: m, outlets: o, work: work, states: m.allStates(),
		sold: make([]interval, len(o.zones)), soldInBook: make([]interval, len(m.Books)),
	}
	for i := range m.choices {
		look.count(i, 1)
	}
	look.skipped = look.beyondDoubt()
	return look
}

// set gives a choice other states, of which there is at least one.
func (o *outlook) set(choice int, s states) {
	if o.states[choice] != s {
		o.count(choice, -1)
		o.states[choice] = s
		o.count(choice, 1)
	}
}

// setAll gives all choices other states.
func (o *outlook) setAll(all []states) {
	for i, s := range all {
		o.set(i, s)
	}
	*o.work += int64(len(all))
}

// count adds a choice's volumes to the sums, or with times −1 takes them out.
func (o *outlook) count(choice int, times float64) {
	c := &o.market.choices[choice]
	low, high := c.ratioRange(o.states[choice])
	for j := range c.pieces {
		p := &c.pieces[j]
		sold := interval{p.sure(low), math.Ceil(high * float64(p.Quantity))}
		if p.ScheduledStop {
			sold.most = float64(p.Quantity)
		}
		if c.sign < 0 {
			sold = interval{-sold.most, -sold.least}
		}
		o.sold[p.zonePeriod].least += times * sold.least
		o.sold[p.zonePeriod].most += times * sold.most
		o.soldInBook[p.book].least += times * sold.least
		o.soldInBook[p.book].most += times * sold.most
	}
	*o.work += int64(2 * pieceWork * len(c.pieces))
}

// sure returns the volume that a piece trades at any price, if its choice has at least some ratio.
func (p *piece) sure(ratio float64) float64 {
	if !p.firm() {
		return 0
	}
	return math.Floor(ratio * float64(p.Quantity))
}

// A bestPrice bounds the price of a piece in favour of its choice, if that sells or buys so
// much more than is counted. It reports whether the market can take that volume.
type bestPrice func(c *choice, p *piece, more float64) (price float64, possible bool)

// onCurve is the bestPrice that the zone's own curve gives.
func (o *outlook) onCurve(c *choice, p *piece, more float64) (price float64, possible bool) {
	zone := &o.outlets.zones[p.zonePeriod]
	taken := o.outlets.taken[p.book]
	if c.sign > 0 {
		price, possible = zone.best(1, o.sold[p.zonePeriod].least+more)
		return price, possible && o.soldInBook[p.book].least+more <= taken.most
	}
	price, possible = zone.best(-1, o.sold[p.zonePeriod].most-more)
	return price, possible && o.soldInBook[p.book].most-more >= taken.least
}

// mostEarned bounds what a choice earns with its descendants, if it runs. It is −∞ if it cannot run.
func (o *outlook) mostEarned(choice int, best bestPrice) float64 {
	c := &o.market.choices[choice]
	earned := o.mostEarnedAlone(c, o.states[choice], best)
	for _, child := range c.children {
		switch {
		case o.mustRun(child):
			earned += o.mostEarned(child, best)
		case o.states[child] != rejected:
			earned += max(0, o.mostEarned(child, best))
		}
	}
	return earned
}

// mostEarnedAlone is [outlook.mostEarned] without the descendants, for a choice that is
// counted with some states.
func (o *outlook) mostEarnedAlone(c *choice, allowed states, best bestPrice) float64 {
	counted, _ := c.ratioRange(allowed)
	low, high := c.ratioRange(allowed & running)
	earned := -c.fixedCost.Float()
	slack := -earningsNoise * earned
	*o.work += int64(lookupWork * len(c.pieces))
	for j := range c.pieces {
		p := &c.pieces[j]
		price, possible := best(c, p, p.sure(low)-p.sure(counted))
		if !possible {
			return math.Inf(-1)
		}
		margin := float64(c.sign) * (price - float64(c.asks(p)))
		if margin > 0 || p.firm() {
			earned += margin * float64(p.Quantity)
			slack += earningsNoise * math.Abs(margin) * float64(p.Quantity)
		}
		if c.least < 1 { // its volume is rounded by up to a tick, at any price that it may meet
			prices := o.outlets.zones[p.zonePeriod].prices
			slack += max(math.Abs(prices.least-float64(p.Price)), math.Abs(prices.most-float64(p.Price)))
		}
	}
	return max(low*earned, high*earned) + slack
}

// beyondDoubt marks the choices that [outlook.onCurve] can never show to lose, even if their
// whole side runs, so that no time is spent on them. The outlook must have all states.
func (o *outlook) beyondDoubt() []bool {
	crowded := func(c *choice, p *piece, _ float64) (float64, bool) {
		sold := o.sold[p.zonePeriod]
		inBook := o.soldInBook[p.book]
		price, possible := o.onCurve(c, p, sold.most-sold.least)
		taken := o.outlets.taken[p.book]
		return price, possible && (c.sign > 0 && inBook.most <= taken.most || c.sign < 0 && inBook.least >= taken.least)
	}
	sure := make([]bool, len(o.states))
	for i := len(sure) - 1; i >= 0; i-- {
		c := &o.market.choices[i]
		sure[i] = o.mostEarnedAlone(c, o.states[i], crowded) >= 0
		for _, child := range c.children {
			sure[i] = sure[i] && sure[child]
		}
	}
	return sure
}

// mustRun reports whether a choice has a ratio above 0 in all its states.
func (o *outlook) mustRun(choice int) bool {
	low, _ := o.market.choices[choice].ratioRange(o.states[choice])
	return low > 0
}

// worstLoser returns the choice that must run and is sure to lose most, or none.
func (o *outlook) worstLoser() int {
	worst := none
	most := 0.0
	for i := range o.states {
		if o.skipped[i] || !o.mustRun(i) {
			continue
		}
		loss := -o.mostEarned(i, o.onCurve) / max(1, o.market.choices[i].size)
		if loss > most {
			worst = i
			most = loss
		}
	}
	return worst
}

// narrow drops the states that no valid result has, until it finds no more. It reports
// whether every choice has one left.
func (o *outlook) narrow() bool {
	for {
		if !o.narrowRelatives() {
			return false
		}
		narrowed := false
		for i, s := range o.states {
			if s == rejected || o.skipped[i] || o.mostEarned(i, o.onCurve) >= 0 {
				continue
			}
			if o.mustRun(i) {
				return false
			}
			o.set(i, rejected)
			narrowed = true
		}
		if !narrowed {
			return true
		}
	}
}

// narrowRelatives rejects the choices whose elder is rejected or whose group is full, and
// makes those run that are the elder of one that does.
func (o *outlook) narrowRelatives() bool {
	choices := o.market.choices
	*o.work += int64(pieceWork * len(choices))
	for i := range choices {
		c := &choices[i]
		for _, elder := range [...]int{c.elder(), c.keener} {
			if elder != none && !o.keepBelow(i, elder) {
				return false
			}
		}
		if o.states[i] != whole {
			continue
		}
		for _, other := range o.market.members(c) {
			if other != i && !o.reject(other) {
				return false
			}
		}
	}
	return true
}

// keepBelow narrows two choices of which the first runs only with the second.
func (o *outlook) keepBelow(choice, elder int) bool {
	if o.states[elder] == rejected {
		return o.reject(choice)
	}
	if o.mustRun(choice) {
		o.set(elder, o.states[elder]&running)
	}
	return true
}

// reject rejects a choice, unless it must run.
func (o *outlook) reject(choice int) bool {
	if o.mustRun(choice) {
		return false
	}
	o.set(choice, rejected)
	return true
}
