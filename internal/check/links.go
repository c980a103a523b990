package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/schemas"
)

func (p *period) checkLinks() error {
	for i := range p.book.Links {
		link, flow := &p.book.Links[i], p.outcome.Flows[i]
		from, err := p.zone(link.From)
		if err != nil {
			return err
		}
		to, err := p.zone(link.To)
		if err != nil {
			return err
		}
		if err := checkLink(link, flow, from, to); err != nil {
			return fmt.Errorf("link %s to %s %w", link.From, link.To, err)
		}
		from.exported += flow.Sent
		to.exported -= flow.Received
		from.out = append(from.out, edge{link, flow, to})
		to.in = append(to.in, edge{link, flow, from})
	}
	return nil
}

func checkLink(link *schemas.Link, flow schemas.Flow, from, to *zone) error {
	switch {
	case flow.Sent < 0 || flow.Sent > link.Capacity:
		return errors.New("carries more than its capacity")
	case link.Loss == 0 && flow.Received != flow.Sent, flow.Received < 0, flow.Received > flow.Sent,
		math.Abs(float64(flow.Received)-float64(flow.Sent)*(1-link.Loss)) > 1:
		return errors.New("does not deliver what was sent, less its loss")
	case flow.Closed && flow.Sent != 0:
		return errors.New("is closed but carries a flow")
	case flow.Closed:
		return nil
	}
	pairs := [][2]schemas.Price{{from.Price, to.Price}}
	if link.Plain() {
		pairs = append(pairs, [2]schemas.Price{from.Low, to.Low}, [2]schemas.Price{from.High, to.High})
	}
	// With a slope or a loss, both prices and the flow fall between ticks.
	var slack float64
	if link.Slope != 0 || link.Loss != 0 {
		slack = 1 + link.Slope + 1e-6
	}
	for _, pair := range pairs {
		margin := float64(pair[1])*(1-link.Loss) - float64(pair[0]+link.Tariff) - link.Slope*float64(flow.Sent)
		if margin > slack && flow.Sent < link.Capacity {
			return errors.New("has room, though it would pay to send more")
		}
		if margin < -slack && flow.Sent > 0 {
			return errors.New("carries a flow at a loss")
		}
	}
	return nil
}

// checkNoLoop takes away zones that receive nothing, until none is left.
func (p *period) checkNoLoop() error {
	senders := make(map[*zone]int, len(p.list))
	var free []*zone
	for i := range p.list {
		z := &p.list[i]
		for _, e := range z.in {
			if e.flow.Sent > 0 {
				senders[z]++
			}
		}
		if senders[z] == 0 {
			free = append(free, z)
		}
	}
	for i := 0; i < len(free); i++ {
		for _, e := range free[i].out {
			if e.flow.Sent > 0 {
				if senders[e.far]--; senders[e.far] == 0 {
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
