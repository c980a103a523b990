package check

import (
	"math"

	"github.com/gridclear/gridclear/schemas"
)

// deviationTolerance is what a company may be able to gain by deviating, as a part of
// 1 plus its turnover. A wrong volume costs only its square, so this is much tighter
// than equilibriumTolerance.
const deviationTolerance = 1e-8

// A player is what one part of a split company, or a whole one, does on one island.
// Money is net of tariffs and of the node's value, which leaves a company's choices
// as they are, since it sells what it generates. Reserves and losses, whose totals are
// set for all companies together, count at their marginal cost: the price with the multiplier.
type player struct {
	outlets []outlet
	plants  []plant
	// up and down are what a MW of reserve is worth.
	up, down float64
	// payoff is what it makes in the result. turnover is the size of the terms in that,
	// plus its capacity, by which an error in a price is multiplied.
	payoff, turnover float64
}

// An outlet is a node where selling s earns (margin − slope·s)·s.
type outlet struct{ margin, slope float64 }

// A plant is a unit, at a node of this value.
type plant struct {
	schemas.ScenarioUnit
	value float64
	costs marginalCosts
}

func (g *game) checkCompanies() {
	totals := g.islandTotals()
	var generation, hhi float64
	for _, u := range g.out.Units {
		generation += float64(u.Output)
	}
	for f, c := range g.out.Companies {
		g.subject = "company " + c.Company
		g.checkAccounts(f, totals)
		for _, p := range g.players(f) {
			if gain := p.bestPayoff() - p.payoff; !(gain <= deviationTolerance*(1+p.turnover)) {
				g.fail("it could gain %.6g by deviating", gain)
			}
		}
		if generation > 1 {
			g.equal("its share", float64(c.Share), float64(c.Generation)/generation)
		}
		part := 100 * float64(c.Share) / float64(g.conduct.Split)
		hhi += float64(g.conduct.Split) * part * part
	}
	g.subject = "concentration"
	g.equal("the HHI", float64(g.out.HHI), hhi)
}

// checkAccounts adds up a company's volumes and money anew.
func (g *game) checkAccounts(f int, totals []islandTotal) {
	c := g.out.Companies[f]
	var generation, sales, revenue, cost, fixed float64
	made := make([]float64, len(g.island))
	sold := make([]float64, len(g.island))
	for k, u := range g.in.Units {
		if u.Company == f {
			out := g.out.Units[k]
			output := float64(out.Output)
			generation += output
			made[g.island[u.Node]] += output
			cost += marginalCostsOf(u, 1).area(output)
			fixed += u.FixedCost
			revenue += g.in.ReserveUp.Price*float64(out.ReserveUp) + g.in.ReserveDown.Price*float64(out.ReserveDown)
			if g.trading[u.Node] {
				revenue += g.nodeValue(u.Node) * output
			}
		}
	}
	for i, s := range c.NodeSales {
		sales += float64(s)
		sold[g.island[i]] += float64(s)
		if g.trading[i] {
			revenue += (g.netPrice(i) - g.nodeValue(i)) * float64(s)
		}
	}
	for i, t := range totals {
		g.between("its sales on an island", sold[i], 0, made[i])
		if t.loss > 0 {
			revenue += (made[i] - sold[i]) * (t.lossWorth - t.lossValue) / max(t.loss, made[i]-sold[i])
		}
	}
	g.equal("its generation", float64(c.Generation), generation)
	g.equal("its sales", float64(c.Sales), sales)
	g.equal("its sales with those for losses", float64(c.Sales+c.LossSales), generation)
	g.equal("its fixed cost", float64(c.FixedCost), fixed)
	g.equal("its cost", float64(c.Cost), cost+fixed)
	g.near("its revenue", float64(c.Revenue), revenue, g.level+math.Abs(cost))
	g.equal("its profit", float64(c.Profit), float64(c.Revenue-c.Cost))
}

// players returns one part of a company, on each island where it has units.
func (g *game) players(f int) (list []*player) {
	parts := float64(g.conduct.Split)
	on := map[int]*player{}
	for k, u := range g.in.Units {
		if u.Company != f {
			continue
		}
		p := on[g.island[u.Node]]
		if p == nil {
			p = &player{
				up:   g.in.ReserveUp.Price + float64(g.out.ReserveUp.Multiplier),
				down: g.in.ReserveDown.Price + float64(g.out.ReserveDown.Multiplier),
			}
			on[g.island[u.Node]] = p
			list = append(list, p)
		}
		costs := marginalCostsOf(u, parts)
		u.Min /= parts
		u.Max /= parts
		u.MaxReserveUp /= parts
		u.MaxReserveDown /= parts
		unit := plant{u, g.nodeValue(u.Node), costs}
		if !g.trading[u.Node] { // it can only stand by
			unit.value = 0
			unit.Max = 0
			unit.MaxReserveDown = 0
			p.payoff -= max(0, p.up) * min(u.Max, u.MaxReserveUp)
		}
		out := g.out.Units[k]
		output := float64(out.Output) / parts
		p.plants = append(p.plants, unit)
		p.payoff += unit.margin(output, 0) + (p.up*float64(out.ReserveUp)+p.down*float64(out.ReserveDown))/parts
		p.turnover += u.Max + (g.level+math.Abs(p.up)+math.Abs(p.down))*(1+output+float64(out.ReserveUp+out.ReserveDown)/parts)
	}
	for i, n := range g.in.Nodes {
		if p := on[g.island[i]]; p != nil && n.Demand != nil && g.trading[i] {
			sales := float64(g.out.Companies[f].NodeSales[i]) / parts
			margin := g.netPrice(i) - g.nodeValue(i)
			slope := 0.0
			if g.conduct.Strategy == schemas.Cournot {
				slope = n.Demand.Slope * (1 - g.in.Companies[f].DayAheadShare)
			}
			p.outlets = append(p.outlets, outlet{margin + slope*sales, slope})
			p.payoff += margin * sales
		}
	}
	return list
}

// bestPayoff returns the most that a player could make while all others stay as they
// are. Its problem is concave, with one constraint that ties sales to output. So its
// best is the least, over the price θ of that constraint, of what each outlet and each
// plant could make alone at θ; and any θ gives a bound from above.
func (p *player) bestPayoff() float64 {
	low, high := 0.0, 0.0 // below 0, it would sell without limit to cover losses
	for _, o := range p.outlets {
		high = max(high, o.margin)
		if o.slope == 0 {
			low = max(low, o.margin)
		}
	}
	const halvings = 64 // down to rounding
	for range halvings {
		if _, surplus := p.alone((low + high) / 2); surplus > 0 {
			high = (low + high) / 2
		} else {
			low = (low + high) / 2
		}
	}
	atLow, _ := p.alone(low)
	atHigh, _ := p.alone(high)
	return min(atLow, atHigh)
}

// alone returns what the outlets and plants make if they trade power among themselves
// at θ, and by how much output then exceeds sales.
func (p *player) alone(theta float64) (payoff, surplus float64) {
	for _, o := range p.outlets {
		if o.margin > theta {
			sales := (o.margin - theta) / (2 * o.slope)
			payoff += (o.margin - theta) * sales / 2
			surplus -= sales
		}
	}
	for _, u := range p.plants {
		best, output := u.best(theta, max(0, p.up), max(0, p.down))
		payoff += best
		surplus += output
	}
	return payoff, surplus
}

func (u *plant) margin(output, theta float64) float64 {
	return (u.value+theta)*output - u.costs.area(output)
}

// best returns a plant's best payoff and output. With all its room given to reserves,
// the payoff is concave: its top is where a reserve meets its cap, or where the marginal
// cost meets the price, less the reserve up that a MW displaces, plus the reserve down that it allows.
func (u *plant) best(theta, up, down float64) (payoff, output float64) {
	price := u.value + theta
	at := u.costs.outputAt
	payoff = math.Inf(-1)
	for _, g := range [...]float64{
		u.Min, u.Max, u.Max - u.MaxReserveUp, u.Min + u.MaxReserveDown,
		at(price), at(price - up), at(price + down), at(price - up + down),
	} {
		g = min(max(g, u.Min), u.Max)
		if v := u.margin(g, theta) + up*min(u.MaxReserveUp, u.Max-g) + down*min(u.MaxReserveDown, g-u.Min); v > payoff {
			payoff, output = v, g
		}
	}
	return payoff, output
}
