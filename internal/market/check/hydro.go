package check

import (
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// Hydro verifies what became of the hydro orders, each of which is said to have
// some energy unplaced. It reads their volume from the final books and outcomes of
// the periods that have a result. The energy must be conserved and each limit
// held, no other price-independent offer may be displaced, and nothing may be
// unplaced that a period could still take.
func Hydro(offered []schemas.Order, unplaced []schemas.Power, books []schemas.Book, outcomes []*schemas.Outcome) error {
	if len(unplaced) != len(offered) || len(outcomes) != len(books) {
		return errors.New("the hydro allocation does not have the day's shape")
	}
	plants := make([]reservoir, len(offered))
	byName := make(map[[2]string]*reservoir, len(offered))
	for i := range offered {
		plants[i] = reservoir{Order: &offered[i], unplaced: unplaced[i]}
		byName[[2]string{offered[i].Participant, offered[i].ID}] = &plants[i]
	}
	for i := range books {
		p := period{book: &books[i], outcome: outcomes[i]}
		if err := p.checkHydro(plants, byName); err != nil {
			return fmt.Errorf("period %d: %w", books[i].Period, err)
		}
	}
	for _, p := range plants {
		if energy := p.Steps[0].Quantity; p.unplaced < 0 || p.placed+p.unplaced != energy {
			return fmt.Errorf("hydro order %s has %d placed and %d unplaced of %d", p.ID, p.placed, p.unplaced, energy)
		}
	}
	return nil
}

// A reservoir is a hydro order, and what the checker has counted for it.
type reservoir struct {
	*schemas.Order
	placed, unplaced schemas.Power
	volume           schemas.Power // in the period at hand
}

func (p *period) checkHydro(plants []reservoir, byName map[[2]string]*reservoir) error {
	for _, read := range []func() error{p.readZones, p.checkOrders, p.checkLinks} {
		if err := read(); err != nil {
			return err
		}
	}
	if err := p.countHydro(byName); err != nil {
		return err
	}
	displacing := p.reachedByCurtailedSupply()
	// With transport terms, a price falls between ticks and need not reach the floor.
	exact := p.book.Plain()
	for i := range plants {
		plant := &plants[i]
		switch z := p.zones[plant.Zone]; {
		case plant.volume > plant.Terms.MaxPower:
			return fmt.Errorf("hydro order %s runs above its limit", plant.ID)
		case plant.volume > 0 && displacing[z]:
			return fmt.Errorf("hydro order %s displaces price-independent supply", plant.ID)
		case plant.unplaced > 0 && plant.volume < plant.Terms.MaxPower && exact && z != nil && z.Low > p.book.Limits.Floor:
			return fmt.Errorf("hydro order %s has energy unplaced that zone %s would take", plant.ID, z.Zone)
		}
		plant.placed += plant.volume
		plant.volume = 0
	}
	return nil
}

// countHydro finds each plant's volume in the book. Being firm, it is all accepted.
func (p *period) countHydro(byName map[[2]string]*reservoir) error {
	for i := range p.book.Orders {
		order := &p.book.Orders[i]
		if order.Kind != schemas.KindHydro {
			continue
		}
		plant := byName[[2]string{order.Participant, order.ID}]
		if plant == nil || order.Zone != plant.Zone || order.Side != schemas.Sell {
			return fmt.Errorf("zone %s has hydro volume that was not offered there", order.Zone)
		}
		for _, step := range order.Steps {
			if step.Pricing != schemas.Firm || step.Price != p.book.Limits.Floor {
				return fmt.Errorf("hydro order %s is not firm and valued at the floor", plant.ID)
			}
			plant.volume += step.Quantity
		}
	}
	return nil
}

// reachedByCurtailedSupply returns the zones to which a curtailed price-independent
// offer could deliver at no cost.
func (p *period) reachedByCurtailedSupply() map[*zone]bool {
	var curtailed []*zone
	for i := range p.list {
		if z := &p.list[i]; z.sell.curtailed() {
			curtailed = append(curtailed, z)
		}
	}
	return reach(curtailed,
		func(e edge) bool { return e.link.Plain() && !e.flow.Closed && e.flow.Sent < e.link.Capacity },
		func(e edge) bool { return e.link.Plain() && e.flow.Sent > 0 })
}
