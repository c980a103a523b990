package zonal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/clearing/auction"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/disjoint"
	"github.com/gridclear/gridclear/internal/maxflow"
	"github.com/gridclear/gridclear/schemas"
)

// A Market is a period as coupling sees it: curves and arcs, and no orders.
type Market struct {
	Curves []netexport.Curve
	Arcs   []Arc
}

// NewMarket returns the market of a book's links and fixed prices, and of its
// zones' curves, which are in order of name.
func NewMarket(book *schemas.Book, zones []schemas.Curve) Market {
	m := Market{make([]netexport.Curve, len(zones)), make([]Arc, len(book.Links))}
	index := make(map[string]int, len(zones))
	for i := range zones {
		index[zones[i].Zone] = i
		m.Curves[i] = netexport.Of(&zones[i])
	}
	var capacity schemas.Power
	for i, link := range book.Links {
		m.Arcs[i] = Arc{index[link.From], index[link.To], link.Capacity}
		capacity += link.Capacity
	}
	for zone, price := range book.FixedPrices {
		// More than the links can carry is as good as any volume.
		endless := min(capacity, schemas.MaxDayPower/schemas.Power(len(book.FixedPrices))) + 1
		m.Curves[index[zone]] = netexport.Jump(auction.At(price, auction.Fixed), -endless, endless, book.Limits)
	}
	return m
}

// Clear clears a book whose links have only capacities. It returns the outcome
// and each zone's curve. Of the flows that carry the net positions, it gives the
// one with the least sum, so that none runs in a loop or both ways.
func Clear(book *schemas.Book) (*schemas.Outcome, []schemas.Curve, error) {
	for _, link := range book.Links {
		if !link.Plain() {
			return nil, nil, fmt.Errorf("link %s to %s has a tariff, slope or loss, which splitting cannot treat", link.From, link.To)
		}
	}
	a := auction.Open(book)
	market := NewMarket(book, a.Curves)
	coupling, err := Couple(market.Curves, market.Arcs)
	if err != nil {
		return nil, nil, err
	}
	c := clearing{book: book, auction: a, Market: market, Coupling: coupling}
	fills := c.fill()
	outcome := &schemas.Outcome{
		Zones: make([]schemas.ZoneOutcome, len(a.Curves)), Flows: make([]schemas.Flow, len(book.Links)),
		Accepted: fills.Accepted, Method: schemas.Method{Name: schemas.MethodSplitting},
	}
	if !c.load().Route() {
		return nil, nil, errors.New("the links cannot carry the net positions")
	}
	for i := range outcome.Flows {
		flow := schemas.Power(c.network.Flow(i))
		outcome.Flows[i] = schemas.Flow{Sent: flow, Received: flow}
	}
	for i := range outcome.Zones {
		z := &outcome.Zones[i]
		z.Zone, z.Low, z.High = a.Curves[i].Zone, coupling.Low[i], coupling.High[i]
		z.Price = book.PriceRule.Pick(z.Low, z.High)
		z.Bought, z.Sold = fills.Traded(i)
		z.External = coupling.Net[i] - (z.Sold - z.Bought)
	}
	SetStatus(outcome, a.Curves, market.Arcs)
	return outcome, a.Curves, nil
}

type clearing struct {
	Market
	*Coupling
	book    *schemas.Book
	auction *auction.Auction
	network maxflow.Network
}

// load returns the network with the net positions still to be carried.
func (c *clearing) load() *maxflow.Network {
	c.network.Reset(len(c.Net))
	for zone, net := range c.Net {
		c.network.Supply(zone, int64(net))
	}
	for _, arc := range c.Arcs {
		c.network.Add(arc.From, arc.To, int64(arc.Capacity))
	}
	return &c.network
}

func (c *clearing) fill() *auction.Fills {
	levels := make([]auction.Level, len(c.Net))
	for _, area := range c.Areas {
		for _, zone := range area.Members {
			levels[zone] = area.Level
		}
	}
	fixed := make([]bool, len(c.Net))
	for name, price := range c.book.FixedPrices {
		zone := c.auction.Zone(name)
		levels[zone], fixed[zone] = auction.At(price, auction.Fixed), true
	}
	fills := c.auction.Fill(levels)
	for zone := range fixed {
		if fixed[zone] {
			own := netexport.Of(&c.auction.Curves[zone])
			fills.Settle([]int{zone}, own.At(levels[zone]))
		}
	}
	for _, area := range c.Areas {
		if zones := slices.DeleteFunc(area.Members, func(zone int) bool { return fixed[zone] }); len(zones) > 0 {
			c.settle(fills, zones)
		}
	}
	return fills
}

// settle shares out an area's level. Coupling rounded the zones' shares, but
// leftover ticks belong to orders, whatever their zone. They go there unless a
// link cannot take the tick that this moves.
func (c *clearing) settle(fills *auction.Fills, zones []int) {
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

// SetStatus sets the status of each zone of an outcome from its volumes.
func SetStatus(outcome *schemas.Outcome, zones []schemas.Curve, arcs []Arc) {
	linked := disjoint.New(len(zones))
	for _, arc := range arcs {
		if arc.Capacity > 0 {
			linked.Join(arc.From, arc.To)
		}
	}
	trades := make([]bool, len(zones))
	for i, z := range outcome.Zones {
		if z.Bought > 0 || z.Sold > 0 || z.External != 0 {
			trades[linked.First(i)] = true
		}
	}
	for i := range outcome.Zones {
		z, limits := &outcome.Zones[i], zones[i].Limits()
		mustSell, _ := auction.Volumes(&zones[i], auction.At(limits.Floor, auction.AnySupply)+1)
		_, mustBuy := auction.Volumes(&zones[i], auction.At(limits.Cap, auction.AnyDemand))
		switch {
		case z.Sold < mustSell || z.Bought < mustBuy:
			z.Status = schemas.StatusCurtailed
		case trades[linked.First(i)]:
			z.Status = schemas.StatusOK
		default:
			z.Status = schemas.StatusNoTrade
		}
	}
}
