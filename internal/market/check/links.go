package check

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

func (p *period) checkLinks() error {
	if err := p.readLinks(); err != nil {
		return err
	}
	if err := p.checkClosed(); err != nil {
		return err
	}
	return p.checkMargins()
}

// readLinks verifies that each flow is possible, and counts it in its zones' balances.
func (p *period) readLinks() error {
	for i := range p.book.Links {
		link := &p.book.Links[i]
		flow := p.outcome.Flows[i]
		from, err := p.zone(link.From)
		if err != nil {
			return err
		}
		to, err := p.zone(link.To)
		if err != nil {
			return err
		}
		if err := checkFlow(link, flow); err != nil {
			return fmt.Errorf("%s %w", linkName(link), err)
		}
		from.exported += flow.Sent
		to.exported -= flow.Received
		var tied bonds
		if p.bonds != nil {
			tied = p.bonds[i]
		}
		from.out = append(from.out, edge{link, flow, to, tied})
		to.in = append(to.in, edge{link, flow, from, tied})
	}
	return nil
}

func checkFlow(link *schemas.Link, flow schemas.Flow) error {
	switch {
	case flow.Sent < 0 || flow.Sent > max(0, link.Capacity):
		return errors.New("carries more than its capacity")
	case link.Loss == 0 && flow.Received != flow.Sent, flow.Received < 0, flow.Received > flow.Sent,
		math.Abs(float64(flow.Received)-float64(flow.Sent)*(1-link.Loss)) > 1:
		return errors.New("does not deliver what was sent, less its loss")
	case flow.Closed && flow.Sent != 0:
		return errors.New("is closed but carries a flow")
	}
	return nil
}

// checkClosed verifies that power could have been burnt through each closed link:
// that its ends reach each other, and so do those of a lossy link among them.
func (p *period) checkClosed() error {
	open := func(e edge) bool { return e.link.Capacity > 0 }
	never := func(edge) bool { return false }
	burning := map[*zone]*zone{} // zones that reach each other have the same value
	for i := range p.list {
		z := &p.list[i]
		for _, e := range z.out {
			if !e.flow.Closed {
				continue
			}
			if burning[z] == nil {
				ahead := reach([]*zone{z}, open, never)
				behind := reach([]*zone{z}, never, open)
				maps.DeleteFunc(ahead, func(other *zone, _ bool) bool { return !behind[other] })
				lossy := false
				for other := range ahead {
					burning[other] = z
					lossy = lossy || slices.ContainsFunc(other.out, func(e edge) bool { return open(e) && e.link.Loss > 0 && ahead[e.far] })
				}
				if !lossy {
					clear(burning)
				}
			}
			if !open(e) || burning[z] == nil || burning[z] != burning[e.far] {
				return fmt.Errorf("%s is closed but lies on no loop with a loss", linkName(e.link))
			}
		}
	}
	return nil
}

// checkNoLoop takes away zones that receive nothing, until none is left. A ramp or a
// forced flow may keep a loop running.
func (p *period) checkNoLoop() error {
	senders := make(map[*zone]int, len(p.list))
	var free []*zone
	for i := range p.list {
		z := &p.list[i]
		for _, e := range z.in {
			if e.mayFall() {
				senders[z]++
			}
		}
		if senders[z] == 0 {
			free = append(free, z)
		}
	}
	for i := 0; i < len(free); i++ {
		for _, e := range free[i].out {
			if e.mayFall() {
				senders[e.far]--
				if senders[e.far] == 0 {
					free = append(free, e.far)
				}
			}
		}
	}
	if len(free) < len(p.list) {
		return errors.New("a flow runs in a loop")
	}
	return nil
}
