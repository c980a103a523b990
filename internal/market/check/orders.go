package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// A side is what one side of a zone's book adds up to.
type side struct {
	accepted schemas.Power
	// anyPrice holds the price-independent steps, and atPrice the steps whose
	// limit is the zone's price.
	anyPrice, atPrice tie
	// priced is what steps with a limit have had.
	priced schemas.Power
	// unpriced is what price-independent steps have had.
	unpriced schemas.Power
}

func (s *side) curtailed() bool { return s.anyPrice.left }
func (s *side) left() bool      { return s.anyPrice.left || s.atPrice.left }
func (s *side) chosen() bool    { return s.priced+s.unpriced > 0 }

// A tie is a set of steps that share pro rata: there is one ratio that gives each
// its fill to within a tick.
type tie struct {
	count       int
	least, most float64 // bounds on that ratio
	left        bool
}

func (t *tie) add(accepted, quantity schemas.Power) {
	least := float64(accepted-1) / float64(quantity)
	most := float64(accepted+1) / float64(quantity)
	t.count++
	if t.count > 1 {
		least = max(least, t.least)
		most = min(most, t.most)
	}
	t.least = least
	t.most = most
	t.left = t.left || accepted < quantity
}

func (p *period) checkOrders() error {
	accepted := p.outcome.Accepted
	var z *zone
	for i := range p.book.Orders {
		order := &p.book.Orders[i]
		if z == nil || z.Zone != order.Zone {
			var err error
			if z, err = p.zone(order.Zone); err != nil {
				return err
			}
		}
		for j := range order.Steps {
			if err := p.checkStep(z, order.Side, &order.Steps[j], accepted[j]); err != nil {
				return fmt.Errorf("zone %s: a %s order %w", z.Zone, order.Side, err)
			}
		}
		accepted = accepted[len(order.Steps):]
	}
	for i := range p.list {
		z := &p.list[i]
		for _, s := range []*side{&z.buy, &z.sell} {
			if s.curtailed() && s.priced > 0 {
				return fmt.Errorf("zone %s: a priced order is filled before a price-independent one", z.Zone)
			}
			if s.anyPrice.least > s.anyPrice.most || s.atPrice.least > s.atPrice.most {
				return fmt.Errorf("zone %s: orders at the price do not share pro rata", z.Zone)
			}
		}
	}
	return nil
}

// checkStep holds a step to every price from the zone's lowest to its highest.
func (p *period) checkStep(z *zone, of schemas.Side, step *schemas.Step, accepted schemas.Power) error {
	if accepted < 0 || accepted > step.Quantity {
		return errors.New("is filled beyond its quantity")
	}
	s, limit := &z.sell, step.Price
	if of == schemas.Buy {
		s = &z.buy
	}
	s.accepted += accepted
	switch {
	case step.Quantity == 0:
		return nil
	case step.Pricing == schemas.Firm && accepted < step.Quantity:
		return errors.New("is firm but not filled")
	case step.Pricing == schemas.Firm:
		return nil
	case step.Pricing == schemas.Linear:
		return checkLinear(step, z.Price, accepted)
	case step.Pricing == schemas.AnyPrice:
		limit = p.book.Limits.Of(of)
		s.unpriced += accepted
		s.anyPrice.add(accepted, step.Quantity)
	default:
		s.priced += accepted
		if limit == z.Price {
			s.atPrice.add(accepted, step.Quantity)
		}
	}
	inTheMoney := limit < z.High
	outOfIt := limit > z.Low
	if of == schemas.Buy {
		inTheMoney, outOfIt = outOfIt, inTheMoney
	}
	switch {
	case inTheMoney && accepted < step.Quantity:
		return errors.New("in the money is not filled")
	case outOfIt && accepted > 0:
		return errors.New("out of the money is filled")
	}
	return nil
}

// checkLinear allows one tick of price, and one of volume beyond rounding.
func checkLinear(step *schemas.Step, price schemas.Price, accepted schemas.Power) error {
	at := func(price schemas.Price) float64 {
		along := float64(price-step.Price) / float64(step.PriceTo-step.Price)
		return float64(step.Quantity) * max(0, min(1, along))
	}
	below := at(price - 1)
	above := at(price + 1)
	if fill := float64(accepted); fill < math.Floor(min(below, above))-1 || fill > math.Ceil(max(below, above))+1 {
		return errors.New("is off its line")
	}
	return nil
}
