package dispersed

import (
	"context"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// Clear clears a book by balancing, whatever its links. It returns the outcome and
// each zone's curve.
func Clear(ctx context.Context, book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	a := auction.Open(book)
	plain := zonal.NewMarket(book, a.Curves)
	e, err := solve(ctx, withTerms(plain, book.Links))
	if err != nil {
		return nil, nil, err
	}
	c := clearing{equilibrium: e}
	c.fill(a, book.FixedPrices)
	outcome := &schemas.Outcome{
		Zones: make([]schemas.ZoneOutcome, len(a.Curves)), Flows: e.Flows, Accepted: c.fills.Accepted, Method: e.Method,
	}
	for i := range outcome.Zones {
		bought, sold := c.fills.Traded(i)
		outcome.Zones[i] = schemas.ZoneOutcome{
			Zone: a.Curves[i].Zone, Low: e.Low[i], High: e.High[i], Price: book.PriceRule.Pick(e.Low[i], e.High[i]),
			Bought: bought, Sold: sold, External: e.Net[i] - (sold - bought),
		}
	}
	zonal.SetStatus(outcome, a.Curves, plain.Arcs)
	return outcome, a.Curves, nil
}

type clearing struct {
	*equilibrium
	fills   *auction.Fills
	levels  []auction.Level
	network maxflow.Network
}

// fill has each zone fill its own orders so that they export its net position.
func (c *clearing) fill(a *auction.Auction, fixedPrices map[string]schemas.Price) {
	c.levels = make([]auction.Level, len(c.Net))
	nets := slices.Clone(c.Net)
	for zone := range c.levels {
		if price, fixed := fixedPrices[a.Curves[zone].Zone]; fixed {
			own := netexport.Of(&a.Curves[zone])
			c.levels[zone] = auction.At(price, auction.Fixed)
			nets[zone] = own.At(c.levels[zone])
		} else if step, ok := c.marginalStep(zone); ok {
			c.levels[zone] = step.level
		} else {
			c.levels[zone], _, _ = netexport.Cross(c.Curves[zone:zone+1], nets[zone])
		}
	}
	c.fills = a.Fill(c.levels)
	for zone, net := range nets {
		c.fills.Settle([]int{zone}, net)
	}
	for _, p := range c.pools {
		if len(p.nodes) > 1 {
			c.settle(p)
		}
	}
}

// A share is how much of a level's steps is taken. Its few digits are to make
// equal what differs by noise.
type share struct {
	level auction.Level
	part  float32
}

// marginalStep returns the step of orders within which a zone stands, if any.
func (c *clearing) marginalStep(zone int) (share, bool) {
	net := c.exactNet(zone)
	for piece := range c.Curves[zone].Pieces() {
		if from, to := float64(piece.From), float64(piece.To); net < to {
			return share{piece.Level, float32((net - from) / (to - from))},
				from < net && piece.Width == 0 && piece.Level.Phase() != auction.Fixed
		}
	}
	return share{}, false
}

// settle shares out each step that several of a pool's zones have in common. Their
// shares were rounded, but leftover ticks belong to orders, whatever their zone.
// They go there unless an arc cannot take the tick that this moves.
func (c *clearing) settle(p pool) {
	sharing := map[share][]int{}
	for _, node := range p.nodes {
		if step, ok := c.marginalStep(int(node)); ok {
			sharing[step] = append(sharing[step], int(node))
		}
	}
	for _, zones := range sharing { // in any order, since no two have a zone in common
		var total schemas.Power
		for _, zone := range zones {
			total += c.Net[zone]
		}
		c.fills.Settle(zones, total)
	}
	more := make([]schemas.Power, len(p.nodes))
	for i, node := range p.nodes {
		if c.levels[node].Phase() != auction.Fixed {
			bought, sold := c.fills.Traded(int(node))
			more[i] = sold - bought - c.Net[node]
		}
	}
	moved := slices.ContainsFunc(more, func(volume schemas.Power) bool { return volume != 0 }) && c.route(&c.network, p, more)
	for i, node := range p.nodes {
		if moved {
			c.Net[node] += more[i]
		} else if more[i] != 0 {
			c.fills.Settle([]int{int(node)}, c.Net[node])
		}
	}
}
