package splitting

import (
	"context"
	"errors"
	"slices"

	"github.com/gridclear/gridclear/coupling/internal/graph"
	"github.com/gridclear/gridclear/internal/market/merit"
	"github.com/gridclear/gridclear/internal/numeric/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// Clear returns the outcome of a period whose market is plain.
func Clear(ctx context.Context, p *graph.Period) (*schemas.Outcome, error) {
	c, err := split(ctx, p.Market)
	if err != nil {
		return nil, err
	}
	fills := c.fill(p)
	if err := c.route(); err != nil {
		return nil, err
	}
	return p.Outcome(&c.Equilibrium, fills), nil
}

// Route is like [Couple], but gives the flows of least sum, so that none runs in a
// loop or both ways.
func Route(ctx context.Context, market graph.Market) (*graph.Equilibrium, error) {
	c, err := split(ctx, market)
	if err != nil {
		return nil, err
	}
	return &c.Equilibrium, c.route()
}

func (c *solution) route() error {
	if !c.load().Route() {
		return errors.New("the links cannot carry the net positions")
	}
	for i := range c.Flows {
		c.send(i, schemas.Power(c.network.Flow(i)))
	}
	return nil
}

// load returns the network with the net positions still to be carried.
func (c *solution) load() *maxflow.Network {
	c.network.Reset(len(c.Net))
	for zone, net := range c.Net {
		c.network.Supply(zone, int64(net))
	}
	for _, arc := range c.Arcs {
		c.network.Add(arc.From, arc.To, int64(arc.Capacity))
	}
	return &c.network
}

func (c *solution) fill(p *graph.Period) *merit.Fills {
	levels := make([]merit.Level, len(c.Net))
	for _, area := range c.areas {
		for _, zone := range area.members {
			levels[zone] = area.level
		}
	}
	fixed := make([]bool, len(c.Net))
	for name, price := range p.Book.FixedPrices {
		zone := p.Auction.Zone(name)
		levels[zone] = merit.At(price, merit.Fixed)
		fixed[zone] = true
	}
	fills := p.Auction.Fill(levels)
	for zone := range fixed {
		if fixed[zone] {
			own := merit.NetExport(&p.Auction.Curves[zone])
			fills.Settle([]int{zone}, own.At(levels[zone]))
		}
	}
	for _, area := range c.areas {
		if zones := slices.DeleteFunc(area.members, func(zone int) bool { return fixed[zone] }); len(zones) > 0 {
			c.settle(fills, zones)
		}
	}
	return fills
}

// settle shares out an area's level. Coupling rounded the zones' shares, but
// leftover ticks belong to orders, whatever their zone. They go there unless a
// link cannot take the tick that this moves.
func (c *solution) settle(fills *merit.Fills, zones []int) {
	rounded := make([]schemas.Power, len(zones))
	var total schemas.Power
	for i, zone := range zones {
		rounded[i] = c.Net[zone]
		total += rounded[i]
	}
	fills.Settle(zones, total)
	moved := false
	for i, zone := range zones {
		bought, sold := fills.Traded(zone)
		c.Net[zone] = sold - bought
		moved = moved || c.Net[zone] != rounded[i]
	}
	if !moved || c.load().Carry() {
		return
	}
	for i, zone := range zones {
		c.Net[zone] = rounded[i]
		fills.Settle(zones[i:i+1], rounded[i])
	}
}
