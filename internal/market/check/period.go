// Package check verifies results before they are published.
//
// It shares no logic with the solvers and trusts nothing that they derived: it
// reads the book and the outcome, and tests the market's rules one by one. It is
// exact for steps and plain links, and allows one tick where a result falls
// between ticks.
package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Period returns the first rule that the outcome breaks. Its errors may be
// published, so they name zones and links but never orders. Figures are in ticks.
func Period(book *schemas.Book, outcome *schemas.Outcome) error {
	p := period{book: book, outcome: outcome}
	if !p.hasShape() {
		return errors.New("the outcome does not have the book's shape")
	}
	if book.NeedsDayModel() {
		return errors.New("a period with a domain, a ramp or a forced flow cannot be checked on its own")
	}
	for _, rule := range []func() error{
		p.readZones, p.checkOrders, p.checkLinks, p.checkBalance, p.checkNoLoop, p.checkStatus, p.checkVolume,
	} {
		if err := rule(); err != nil {
			return err
		}
	}
	return nil
}

// PriceRule verifies that each price is the one that the book's rule picks. Only
// block, complex and flexible orders may move a price away from it.
func PriceRule(book *schemas.Book, outcome *schemas.Outcome) error {
	for _, z := range outcome.Zones {
		var ok bool
		switch book.PriceRule {
		case schemas.Lowest:
			ok = z.Price == z.Low
		case schemas.Highest:
			ok = z.Price == z.High
		default:
			lean := (z.Price - z.Low) - (z.High - z.Price)
			ok = lean == 0 || lean == 1
		}
		if !ok {
			return fmt.Errorf("zone %s: price %d is not the %s of %d and %d", z.Zone, z.Price, book.PriceRule, z.Low, z.High)
		}
	}
	return nil
}

type period struct {
	book    *schemas.Book
	outcome *schemas.Outcome
	zones   map[string]*zone
	list    []zone
	// bonds has an entry for each of the book's links, or is nil if none has any.
	bonds []bonds
}

func (p *period) hasShape() bool {
	return len(p.outcome.Flows) == len(p.book.Links) && len(p.outcome.Accepted) == schemas.StepCount(p.book.Orders)
}

// A zone is its outcome, and what the checker has counted for it.
type zone struct {
	*schemas.ZoneOutcome
	buy, sell side
	exported  schemas.Power
	out, in   []edge
	// multiplier is set on a day that was cleared as one problem.
	multiplier float64
}

type edge struct {
	link *schemas.Link
	flow schemas.Flow
	far  *zone
	bonds
}

// mayRise and mayFall report whether the flow could change with no regard to other periods.
func (e edge) mayRise() bool { return !e.ramped && !e.flow.Closed && e.flow.Sent < e.link.Capacity }
func (e edge) mayFall() bool { return !e.ramped && e.flow.Sent > e.least }

func (p *period) readZones() error {
	p.list = make([]zone, len(p.outcome.Zones))
	p.zones = make(map[string]*zone, len(p.list))
	limits := p.book.Limits
	for i := range p.list {
		z := &p.list[i]
		z.ZoneOutcome = &p.outcome.Zones[i]
		fixed, isFixed := p.book.FixedPrices[z.Zone]
		switch {
		case p.zones[z.Zone] != nil:
			return fmt.Errorf("zone %s has two results", z.Zone)
		case z.Low < limits.Floor || z.Price < z.Low || z.High < z.Price || limits.Cap < z.High:
			return fmt.Errorf("zone %s: prices %d, %d and %d are not in order within the limits", z.Zone, z.Low, z.Price, z.High)
		case isFixed && (z.Low != fixed || z.High != fixed):
			return fmt.Errorf("zone %s is not at its fixed price", z.Zone)
		case !isFixed && z.External != 0:
			return fmt.Errorf("zone %s has volume from outside but no fixed price", z.Zone)
		}
		p.zones[z.Zone] = z
	}
	for _, name := range p.book.Zones {
		if _, err := p.zone(name); err != nil {
			return err
		}
	}
	return nil
}

func (p *period) zone(name string) (*zone, error) {
	if z := p.zones[name]; z != nil {
		return z, nil
	}
	return nil, fmt.Errorf("zone %s has no result", name)
}

func (p *period) checkBalance() error {
	for i := range p.list {
		switch z := &p.list[i]; {
		case z.buy.accepted != z.Bought || z.sell.accepted != z.Sold:
			return fmt.Errorf("zone %s: the fills do not add up to its volumes", z.Zone)
		case z.Sold+z.External-z.Bought != z.exported:
			return fmt.Errorf("zone %s is out of balance by %d", z.Zone, z.Sold+z.External-z.Bought-z.exported)
		}
	}
	return nil
}

// trading returns the zones that trade, and all that links and regions join to them.
func (p *period) trading() map[*zone]bool {
	var trading []*zone
	for i := range p.list {
		if z := &p.list[i]; z.Bought != 0 || z.Sold != 0 || z.External != 0 {
			trading = append(trading, z)
		}
	}
	hasCapacity := func(e edge) bool { return e.link.Capacity > 0 }
	for {
		trades := reach(slices.Clone(trading), hasCapacity, hasCapacity) // which uses up its list
		known := len(trading)
		for _, region := range p.book.Regions {
			joined := slices.ContainsFunc(region.Zones, func(name string) bool { return trades[p.zones[name]] })
			for _, name := range region.Zones {
				if joined && !trades[p.zones[name]] {
					trading = append(trading, p.zones[name])
				}
			}
		}
		if len(trading) == known {
			return trades
		}
	}
}

func (p *period) checkStatus() error {
	trades := p.trading()
	for i := range p.list {
		z := &p.list[i]
		want := schemas.StatusNoTrade
		if z.buy.curtailed() || z.sell.curtailed() {
			want = schemas.StatusCurtailed
		} else if trades[z] {
			want = schemas.StatusOK
		}
		if z.Status != want {
			return fmt.Errorf("zone %s has the status %q and not %q", z.Zone, z.Status, want)
		}
	}
	return nil
}

// checkVolume verifies that no offer left at the price could still reach a bid
// left at the same price.
func (p *period) checkVolume() error {
	var offering []*zone
	for i := range p.list {
		if z := &p.list[i]; z.sell.left() {
			offering = append(offering, z)
		}
	}
	level := func(e edge) bool { return e.link.Plain() && p.zones[e.link.From].Price == p.zones[e.link.To].Price }
	reached := reach(offering,
		func(e edge) bool { return level(e) && e.mayRise() },
		func(e edge) bool { return level(e) && e.mayFall() })
	for i := range p.list {
		if z := &p.list[i]; reached[z] && z.buy.left() {
			return fmt.Errorf("zone %s: more could trade at the price", z.Zone)
		}
	}
	return nil
}

// reach returns the zones that can be reached from some, forward along links and
// backward against them.
func reach(from []*zone, forward, backward func(edge) bool) map[*zone]bool {
	reached := make(map[*zone]bool, len(from))
	for len(from) > 0 {
		z := from[len(from)-1]
		from = from[:len(from)-1]
		if reached[z] {
			continue
		}
		reached[z] = true
		for _, e := range z.out {
			if !reached[e.far] && forward(e) {
				from = append(from, e.far)
			}
		}
		for _, e := range z.in {
			if !reached[e.far] && backward(e) {
				from = append(from, e.far)
			}
		}
	}
	return reached
}
