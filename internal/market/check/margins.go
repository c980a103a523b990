package check

import (
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// Float arithmetic on prices is off by less than this many ticks, even at the
// largest. It is far below the tick by which a wrong price would be off.
const marginNoise = 1e-3

// A reading is one of the three prices of each zone.
type reading struct {
	price func(*zone) schemas.Price
	// lean is how much further than its rounding the price may be off, in ticks.
	lean float64
}

// checkMargins holds each flow to its price difference, at the zones' prices, at
// their lowest and at their highest.
func (p *period) checkMargins() error {
	above, below := p.beyondLimits()
	for _, r := range []reading{
		// A midpoint is rounded once more, and always upward.
		{func(z *zone) schemas.Price { return z.Price }, 0.5},
		{func(z *zone) schemas.Price { return z.Low }, 0},
		{func(z *zone) schemas.Price { return z.High }, 0},
	} {
		if err := (&margins{r, above, below, map[*zone]float64{}}).check(p.list); err != nil {
			return err
		}
	}
	return nil
}

// beyondLimits returns the zones whose price is published as a limit, but which
// would do just the same at any price beyond it. A tariff or a loss may put them
// there: what is offered at a negative floor is worth still less after a loss.
func (p *period) beyondLimits() (above, below map[*zone]bool) {
	above = map[*zone]bool{}
	below = map[*zone]bool{}
	for i := range p.list {
		z := &p.list[i]
		if _, fixed := p.book.FixedPrices[z.Zone]; !fixed && z.Low == p.book.Limits.Cap {
			above[z] = true
		} else if !fixed && z.High == p.book.Limits.Floor {
			below[z] = true
		}
	}
	if len(above)+len(below) == 0 {
		return nil, nil
	}
	accepted := p.outcome.Accepted
	for i := range p.book.Orders {
		order := &p.book.Orders[i]
		takes, leaves := above, below
		if order.Side == schemas.Buy {
			takes, leaves = below, above
		}
		for j, step := range order.Steps {
			if accepted[j] < step.Quantity {
				delete(takes, p.zones[order.Zone])
			}
			if accepted[j] > 0 && step.Pricing != schemas.Firm {
				delete(leaves, p.zones[order.Zone])
			}
		}
		accepted = accepted[len(order.Steps):]
	}
	return above, below
}

// margins looks for prices that agree with every flow. They are the published ones,
// but for zones beyond a limit: there it starts from the highest that the zone
// could have, and lowers that as far as the links demand.
type margins struct {
	reading
	above, below map[*zone]bool
	lowered      map[*zone]float64
}

// Prices that have been lowered this many times for each zone beyond a limit are
// falling in a loop, for ever.
const mostLowerings = 10_000

func (m *margins) check(zones []zone) error {
	queue := make([]*zone, len(zones))
	for i := range zones {
		queue[i] = &zones[i]
	}
	budget := mostLowerings * (len(m.above) + len(m.below))
	// hold keeps the price at an edge's far end to at most limit.
	hold := func(e edge, limit float64, fault string) error {
		if m.highest(e.far) <= limit+marginNoise+1e-12*math.Abs(limit) {
			return nil
		}
		budget--
		if budget < 0 || !m.below[e.far] && limit < float64(m.price(e.far))-marginNoise {
			return fmt.Errorf("%s %s", linkName(e.link), fault)
		}
		m.lowered[e.far] = limit
		queue = append(queue, e.far)
		return nil
	}
	for ; len(queue) > 0; queue = queue[1:] {
		price := m.highest(queue[0])
		for _, e := range queue[0].out {
			if !e.flow.Closed && e.flow.Sent < e.link.Capacity {
				cost, slack := m.cost(e)
				if err := hold(e, (price+cost+slack)/(1-e.link.Loss), "has room, though it would pay to send more"); err != nil {
					return err
				}
			}
		}
		for _, e := range queue[0].in {
			if e.flow.Sent > 0 {
				cost, slack := m.cost(e)
				if err := hold(e, price*(1-e.link.Loss)-cost+slack, "carries a flow at a loss"); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (m *margins) highest(z *zone) float64 {
	if price, ok := m.lowered[z]; ok {
		return price
	}
	if m.above[z] {
		return math.Inf(1)
	}
	return float64(m.price(z))
}

// cost returns what the last tick of an edge's flow costs, and how far that may be
// from its earnings. A tariff alone is exact. With a slope or a loss each price is
// rounded by up to half a tick, and the flow by up to one.
func (m *margins) cost(e edge) (cost, slack float64) {
	if e.link.Slope != 0 || e.link.Loss != 0 {
		slack = (2-e.link.Loss)/2 + m.lean + e.link.Slope
	}
	return float64(e.link.Tariff) + e.link.Slope*float64(e.flow.Sent), slack
}
