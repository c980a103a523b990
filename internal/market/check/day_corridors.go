package check

import (
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// A corridor is a link and its way back, through the day. Ramps and forced flows
// concern the two together.
type corridor struct {
	// lanes holds the links of period n at n-1.
	lanes [][]lane
}

// A lane is one direction of a corridor in one period.
type lane struct {
	link *schemas.Link
	flow schemas.Flow
	// sign is 1 in the direction of the corridor's net flow, and −1 against it.
	sign  schemas.Power
	bonds *bonds
}

// bonds are what ties a link's flow beside its capacity.
type bonds struct {
	// least is the flow that the way back forces on it.
	least schemas.Power
	// ramped is set if a ramp ties its corridor to the period before or after.
	ramped bool
}

func linkName(link *schemas.Link) string {
	if link.Name == "" {
		return fmt.Sprintf("link %s to %s", link.From, link.To)
	}
	return fmt.Sprintf("link %s from %s to %s", link.Name, link.From, link.To)
}

// readCorridors pairs the links of the live periods, and finds their bonds.
func (d *solvedDay) readCorridors() error {
	byName := map[[3]string]*corridor{}
	for t := range d.periods {
		p := &d.periods[t]
		p.bonds = make([]bonds, len(p.book.Links))
		for i := 0; d.live[t] && i < len(p.book.Links); i++ {
			link := &p.book.Links[i]
			name := [3]string{link.Name, min(link.From, link.To), max(link.From, link.To)}
			if byName[name] == nil {
				byName[name] = &corridor{lanes: make([][]lane, len(d.periods))}
				d.corridors = append(d.corridors, byName[name])
			}
			l := lane{link: link, flow: p.outcome.Flows[i], sign: 1, bonds: &p.bonds[i]}
			if link.From > link.To {
				l.sign = -1
			}
			byName[name].lanes[t] = append(byName[name].lanes[t], l)
		}
	}
	for _, c := range d.corridors {
		for t := range c.lanes {
			if err := c.bind(t); err != nil {
				return fmt.Errorf("period %d: %w", t+1, err)
			}
		}
	}
	return nil
}

// bind finds the bonds of one period's lanes, and verifies its forced flows.
func (c *corridor) bind(t int) error {
	lanes := c.lanes[t]
	hasRamp := func(l lane) bool { return l.link.Ramp.Set }
	ramped := slices.ContainsFunc(lanes, hasRamp) || t+1 < len(c.lanes) && slices.ContainsFunc(c.lanes[t+1], hasRamp)
	for _, l := range lanes {
		l.bonds.ramped = ramped
		if l.link.Capacity >= 0 {
			continue
		}
		back := slices.IndexFunc(lanes, func(other lane) bool { return other.sign != l.sign })
		if back < 0 || lanes[back].flow.Sent < -l.link.Capacity {
			return fmt.Errorf("%s does not have the flow that it forces the other way", linkName(l.link))
		}
		lanes[back].bonds.least = -l.link.Capacity
	}
	return nil
}

// net returns the corridor's net flow, and how far rounding may have moved it.
func (c *corridor) net(t int) (flow, slack schemas.Power) {
	for _, l := range c.lanes[t] {
		flow += l.sign * l.flow.Sent
		slack += volumeSlack
	}
	return flow, slack
}

// checkCorridors verifies that the ramps hold, and that no carrier would do better.
//
// Let m[t] be the multiplier of the ramps into period t: above 0 only if the net flow rises
// by all that it may, and below 0 only if it falls so. One more unit of net flow in t is
// then charged m[t] − m[t+1], and each flow must be at rest under that charge. Without
// ramps, the charge is 0.
func (d *solvedDay) checkCorridors() error {
	for _, c := range d.corridors {
		chain := make([]chainLink, len(c.lanes))
		var some *schemas.Link
		for t, lanes := range c.lanes {
			rise, err := d.checkRamps(c, t)
			if err != nil {
				return fmt.Errorf("period %d: %w", t+1, err)
			}
			chain[t] = chainLink{step: anything, value: rise.shadowPrices()}
			for _, l := range lanes {
				chain[t].step = chain[t].step.meet(d.charges(t, l).times(float64(l.sign)))
				some = l.link
			}
		}
		period := brokenAt(chain)
		if period > 0 {
			return fmt.Errorf("period %d: %s, or its way back, would earn more with other flows", period, linkName(some))
		}
	}
	return nil
}

// before returns a lane's net flow in the period before, and how far rounding may have moved
// it. The first live period follows the flow before the day, if period 1 gives one.
func (d *solvedDay) before(c *corridor, t int, l lane) (flow schemas.Optional[schemas.Power], slack schemas.Power) {
	if t > d.first {
		net, slack := c.net(t - 1)
		return schemas.Some(l.sign * net), slack
	}
	for _, link := range d.Books[0].Links {
		if link.Name == l.link.Name && link.From == l.link.From && link.To == l.link.To {
			return link.FlowBefore, 0
		}
	}
	return flow, 0
}

// checkRamps returns the position of the net flow's rise into a period.
func (d *solvedDay) checkRamps(c *corridor, t int) (rise position, err error) {
	now, slack := c.net(t)
	for _, l := range c.lanes[t] {
		before, slackBefore := d.before(c, t, l)
		if !l.link.Ramp.Set || !before.Set {
			continue
		}
		room := l.link.Ramp.Value - (l.sign*now - before.Value)
		if room < -slack-slackBefore {
			return rise, fmt.Errorf("%s rises by more than its ramp", linkName(l.link))
		}
		binds := room <= slack+slackBefore
		rise.atMost = rise.atMost || binds && l.sign > 0
		rise.atLeast = rise.atLeast || binds && l.sign < 0
	}
	return rise, nil
}

// charges returns the charges on a lane's flow under which it is at rest. A slope turns
// the flow's rounding into one of its cost.
func (d *solvedDay) charges(t int, l lane) interval {
	link := l.link
	if l.flow.Closed {
		return anything
	}
	earned := d.price(t, link.To).times(1 - link.Loss)
	paid := d.price(t, link.From).times(-1)
	cost := float64(link.Tariff) + link.Slope*float64(l.flow.Sent)
	margin := earned.plus(paid).less(cost).widened(link.Slope * volumeSlack)
	return positionOf(l.flow.Sent, l.bonds.least, link.Capacity, volumeSlack).charges(margin)
}
