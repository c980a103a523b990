package locational

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// Steps at one price are served in the order of their rank.
const (
	rankPriced = 1 + iota
	rankAnyPrice
	rankFirm
)

// premium is how much keener each rank makes a step's price, so that ties across the
// network go to the higher rank and to the greater volume. It is above the simplex
// method's tolerance, and below the decimals that are published.
const premium = 2e-8

// A claim is a step at its bus.
type claim struct {
	schemas.Step
	order, bus, rank int
	side             schemas.Side
	// limit is the price from which it runs. For firm and price-independent volume, that
	// is the floor or the cap: what the grid cannot take of it is curtailed.
	limit    schemas.Price
	accepted schemas.Power
}

// comparePlace tells apart the claims that do not tie.
func (c *claim) comparePlace(d *claim) int {
	return cmp.Or(c.bus-d.bus, cmp.Compare(c.side, d.side), cmp.Compare(c.limit, d.limit), cmp.Compare(c.rise(), d.rise()))
}

// rise returns how far the price moves across the step.
func (c *claim) rise() schemas.Price {
	if c.Pricing != schemas.Linear {
		return 0
	}
	return max(c.PriceTo-c.Price, c.Price-c.PriceTo)
}

// sign is that of the claim's output: demand is negative output.
func (c *claim) sign() float64 {
	if c.side == schemas.Buy {
		return -1
	}
	return 1
}

// A pool is the claims that differ only in size, and are one offer to the solver.
type pool []claim

func (p pool) quantities() (each []schemas.Power, total schemas.Power) {
	each = make([]schemas.Power, len(p))
	for i := range p {
		each[i] = p[i].Quantity
		total += p[i].Quantity
	}
	return each, total
}

// pools returns a book's steps, with ties next to each other from the highest rank down.
func (m *Market) pools(book *schemas.Book) ([]pool, error) {
	claims := make([]claim, 0, schemas.StepCount(book.Orders))
	for i := range book.Orders {
		order := &book.Orders[i]
		bus, known := m.buses[order.Node]
		for _, step := range order.Steps {
			c := claim{Step: step, order: i, bus: bus, rank: rankPriced, side: order.Side, limit: step.Price}
			switch {
			case step.Quantity == 0:
				continue
			case !known: // the error is public, so it does not name the order
				return nil, fmt.Errorf("an order in zone %s names no node of the network", order.Zone)
			case step.Pricing == schemas.AnyPrice:
				c.rank = rankAnyPrice
				c.limit = book.Limits.Of(order.Side)
				c.Price = c.limit
			case step.Pricing == schemas.Firm:
				c.rank = rankFirm
				c.limit = book.Limits.Of(order.Side)
			}
			claims = append(claims, c)
		}
	}
	slices.SortFunc(claims, func(c, d claim) int { return cmp.Or(c.comparePlace(&d), d.rank-c.rank, c.order-d.order) })
	var pools []pool
	for len(claims) > 0 {
		count := 1
		for count < len(claims) && claims[count].comparePlace(&claims[0]) == 0 && claims[count].rank == claims[0].rank {
			count++
		}
		pools = append(pools, claims[:count])
		claims = claims[count:]
	}
	return pools, nil
}

// offer returns a pool as the solver sees it. A buyer draws reactive power in the same
// proportion as the case's own load at its bus.
func (m *Market) offer(p pool) schemas.Offer {
	c := &p[0]
	units := m.day.Units
	_, total := p.quantities()
	mw := units.VolumeTick.Float(int64(total))
	offer := schemas.Offer{Bus: c.bus, Min: min(0, c.sign()*mw), Max: max(0, c.sign()*mw), Cost: schemas.Cost{
		Price: units.PriceTick.Float(int64(c.limit)) - c.sign()*premium*float64(c.rank),
		Slope: units.PriceTick.Float(int64(c.rise())) / mw,
	}}
	bus := &m.network.Buses[c.bus]
	if c.side == schemas.Buy && bus.Load > 0 {
		offer.ReactivePerMW = bus.ReactiveLoad / bus.Load
	}
	return offer
}

// welfare returns what a pool adds to the welfare when so many MW of it are accepted.
func (m *Market) welfare(p pool, mw float64) float64 {
	units := m.day.Units
	ticks := 0.0
	_, total := p.quantities()
	part := units.VolumeTick.Ticks(mw) / float64(total)
	for i := range p {
		c := &p[i]
		ticks -= (c.sign()*float64(c.Price) + float64(c.rise())*part/2) * part * float64(c.Quantity)
	}
	return ticks * units.MoneyTick().Float(1)
}

// accept gives each claim its ticks. Pools that tie at a bus are filled by rank, even
// if the solver could not tell them apart, and a pool's claims share pro rata.
func (m *Market) accept(pools []pool, outputs []float64) {
	var left schemas.Power
	for i, p := range pools {
		if i == 0 || p[0].comparePlace(&pools[i-1][0]) != 0 {
			mw := 0.0
			for j := i; j < len(pools) && p[0].comparePlace(&pools[j][0]) == 0; j++ {
				mw += p[0].sign() * outputs[j]
			}
			left = max(0, schemas.Power(math.Round(m.day.Units.VolumeTick.Ticks(mw))))
		}
		each, total := p.quantities()
		for j, accepted := range share.ProRata(min(left, total), each) {
			p[j].accepted = accepted
			left -= accepted
		}
	}
}

// markCurtailed notes the price-independent volume that the grid could not take.
func (m *Market) markCurtailed(pools []pool, prices *schemas.NodalPrices) {
	for _, p := range pools {
		for i := range p {
			c := &p[i]
			missing := m.day.Units.VolumeTick.Float(int64(c.Quantity - c.accepted))
			if c.rank == rankPriced || missing < negligible {
				continue
			}
			prices.Status = schemas.StatusCurtailed
			if c.side == schemas.Buy {
				prices.Nodes[c.bus].Curtailed += missing
			}
		}
	}
}
