package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/clearing/nodal"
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
		total = total + p[i].Quantity
	}
	return each, total
}

// pools returns a book's steps, with ties next to each other from the highest rank down.
func (g *marketGrid) pools(book *schemas.Book) ([]pool, error) {
	claims := make([]claim, 0, schemas.StepCount(book.Orders))
	for i := range book.Orders {
		order := &book.Orders[i]
		bus, known := g.nodes[order.Node]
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

func (g *marketGrid) offer(p pool) schemas.Offer {
	c, units := &p[0], g.day.Units
	_, total := p.quantities()
	mw := units.VolumeTick.Float(int64(total))
	offer := schemas.Offer{Bus: c.bus, Min: min(0, c.sign()*mw), Max: max(0, c.sign()*mw), Cost: schemas.Cost{
		Price: units.PriceTick.Float(int64(c.limit)) - c.sign()*premium*float64(c.rank),
		Slope: units.PriceTick.Float(int64(c.rise())) / mw,
	}}
	if bus := &g.network.Buses[c.bus]; c.side == schemas.Buy && bus.Load > 0 {
		offer.ReactivePerMW = bus.ReactiveLoad / bus.Load
	}
	return offer
}

// clear prices one book.
func (g *marketGrid) clear(ctx context.Context, solver *nodal.Solver, book *schemas.Book) (*nodalPeriod, error) {
	pools, err := g.pools(book)
	if err != nil {
		return nil, err
	}
	noLoad := make([]float64, len(g.network.Buses))
	problem := &schemas.NodalProblem{Network: g.network, Sections: g.sections, Load: noLoad, ReactiveLoad: noLoad}
	for _, p := range pools {
		problem.Offers = append(problem.Offers, g.offer(p))
	}
	outcome, err := solver.Solve(ctx, problem)
	if err != nil {
		return nil, err
	}
	solved, err := checkNodal(g.day.Rules.NodalModel, problem, outcome)
	if err != nil {
		return nil, err
	}
	// Volume that takes any price has no cost of its own to trace.
	result, err := solved.describe(g.moneyPerMW(), func(offer int) bool { return pools[offer][0].rank > rankPriced })
	if err != nil {
		return nil, err
	}
	for i, p := range pools {
		result.Prices.Welfare += g.welfare(p, math.Abs(outcome.Offers[i]))
	}
	g.accept(pools, outcome.Offers)
	g.markCurtailed(pools, &result.Prices)
	return &nodalPeriod{result, g.dispatch(book, pools, result.Prices.Nodes)}, nil
}

// moneyPerMW returns what a MW costs for one period, at a price of 1.
func (g *marketGrid) moneyPerMW() float64 {
	units := g.day.Units
	return units.MoneyTick().Float(1) / units.PriceTick.Float(1) / units.VolumeTick.Float(1)
}

// welfare returns what a pool adds to the welfare when so many MW of it are accepted.
func (g *marketGrid) welfare(p pool, mw float64) float64 {
	units, ticks := g.day.Units, 0.0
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
func (g *marketGrid) accept(pools []pool, outputs []float64) {
	var left schemas.Power
	for i, p := range pools {
		if i == 0 || p[0].comparePlace(&pools[i-1][0]) != 0 {
			mw := 0.0
			for j := i; j < len(pools) && p[0].comparePlace(&pools[j][0]) == 0; j++ {
				mw += p[0].sign() * outputs[j]
			}
			left = max(0, schemas.Power(math.Round(g.day.Units.VolumeTick.Ticks(mw))))
		}
		each, total := p.quantities()
		for j, accepted := range share.ProRata(min(left, total), each) {
			p[j].accepted, left = accepted, left-accepted
		}
	}
}

func (g *marketGrid) markCurtailed(pools []pool, prices *schemas.NodalPrices) {
	for _, p := range pools {
		for i := range p {
			c := &p[i]
			missing := g.day.Units.VolumeTick.Float(int64(c.Quantity - c.accepted))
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

func (g *marketGrid) dispatch(book *schemas.Book, pools []pool, nodes []schemas.NodePrice) []NodalOrder {
	accepted := make([]schemas.Power, len(book.Orders))
	for _, p := range pools {
		for i := range p {
			accepted[p[i].order] += p[i].accepted
		}
	}
	orders := make([]NodalOrder, len(book.Orders))
	for i := range orders {
		order := &book.Orders[i]
		orders[i] = undispatched(g.day.Units, book.Period, order)
		orders[i].Dispatched = g.day.Units.Power(accepted[i])
		if bus, known := g.nodes[order.Node]; known {
			orders[i].Price = schemas.Round(nodes[bus].Price, NodalPlaces)
		}
		if order.Terms != nil {
			orders[i].FixedCost = order.Terms.FixedCost
		}
	}
	return orders
}
