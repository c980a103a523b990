package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/schemas"
)

// equilibriumTolerance is the error allowed in a condition of equilibrium, relative
// to 1 plus the figures compared. It is a hundred times the solver's residual, since
// one condition here may add up many of the solver's.
const equilibriumTolerance = 1e-6

// Equilibrium returns the first condition that the result of a valid scenario breaks.
// It tests the physics, the tariffs and the accounts from their definitions, and works
// out each company's best response to the published prices.
func Equilibrium(s *schemas.Scenario, result *schemas.Equilibrium) error {
	if len(result.Periods) != len(s.Periods) || result.Conduct != s.Conduct {
		return errors.New("the result does not have the scenario's shape")
	}
	for i := range s.Periods {
		g := game{in: &s.Periods[i], out: &result.Periods[i], conduct: s.Conduct}
		g.check()
		if g.err != nil {
			return fmt.Errorf("period %d: %w", i+1, g.err)
		}
	}
	return nil
}

// A game is one period of a scenario, with its result and the first fault found.
type game struct {
	in      *schemas.ScenarioPeriod
	out     *schemas.EquilibriumPeriod
	conduct schemas.Conduct
	// island holds each node's first, and losses what is drawn at each node.
	island  []int
	trading []bool
	losses  []float64
	// level is the size of the largest price.
	level float64
	// subject is what is being checked.
	subject string
	err     error
}

func (g *game) check() {
	in, out := g.in, g.out
	shaped := len(out.Nodes) == len(in.Nodes) && len(out.Interfaces) == len(in.Interfaces) &&
		len(out.Units) == len(in.Units) && len(out.Companies) == len(in.Companies)
	for _, c := range out.Companies {
		shaped = shaped && len(c.NodeSales) == len(in.Nodes)
	}
	if !shaped {
		g.err = errors.New("the result does not have the scenario's shape")
		return
	}
	g.island = scenariorules.Islands(in)
	g.trading = scenariorules.Trading(in)
	g.losses = make([]float64, len(in.Nodes))
	for i, trading := range g.trading {
		if trading {
			g.level = max(g.level, math.Abs(g.netPrice(i)), math.Abs(g.nodeValue(i)))
		}
	}
	for _, rule := range []func(){g.checkUnits, g.checkNetwork, g.checkConsumers, g.checkIslands, g.checkCompanies} {
		if g.err == nil {
			rule()
		}
	}
}

func (g *game) fail(format string, args ...any) {
	if g.err == nil {
		g.err = fmt.Errorf("%s: %s", g.subject, fmt.Sprintf(format, args...))
	}
}

// notAbove reports whether a ≤ b, within the tolerance. NaN is above everything.
func notAbove(a, b float64) bool {
	return a <= b || a-b <= equilibriumTolerance*(1+min(math.Abs(a), math.Abs(b)))
}

func (g *game) equal(what string, got, want float64) { g.near(what, got, want, 0) }

// near is equal for a figure that was worked out from others of the given size.
func (g *game) near(what string, got, want, size float64) {
	if !(math.Abs(got-want) <= equilibriumTolerance*(1+size+min(math.Abs(got), math.Abs(want)))) {
		g.fail("%s is %.10g, not %.10g", what, got, want)
	}
}

func (g *game) between(what string, got, least, most float64) {
	if !notAbove(least, got) || !notAbove(got, most) {
		g.fail("%s is %.10g, outside %.10g to %.10g", what, got, least, most)
	}
}

// nodeValue returns energy plus wheeling: a price that all companies face alike.
func (g *game) nodeValue(i int) float64 {
	return float64(g.out.Nodes[i].Energy + g.out.Nodes[i].Wheeling)
}

// netPrice returns a node's price less its tariffs.
func (g *game) netPrice(i int) float64 {
	n := g.out.Nodes[i]
	transmission := n.TransmissionTariff + n.TransmissionLossTariff
	distribution := n.DistributionTariff + n.DistributionLossTariff
	return float64(n.Price - transmission - distribution - n.SupplyTariff)
}

func (g *game) checkUnits() {
	var up, down float64
	generation := make([]float64, len(g.in.Nodes))
	for k, u := range g.in.Units {
		g.subject = "unit " + u.ID
		out := g.out.Units[k]
		g.between("the reserve up", float64(out.ReserveUp), 0, u.MaxReserveUp)
		g.between("the reserve down", float64(out.ReserveDown), 0, u.MaxReserveDown)
		g.between("the output", float64(out.Output), u.Min+float64(out.ReserveDown), u.Max-float64(out.ReserveUp))
		g.equal("its fixed cost", float64(out.FixedCost), u.FixedCost)
		g.equal("its cost", float64(out.Cost), u.FixedCost+marginalCostsOf(u, 1).area(float64(out.Output)))
		up += float64(out.ReserveUp)
		down += float64(out.ReserveDown)
		generation[u.Node] += float64(out.Output)
	}
	g.subject = "reserves"
	g.equal("the total up", up, g.in.ReserveUp.Requirement)
	g.equal("the total down", down, g.in.ReserveDown.Requirement)
	for i, n := range g.out.Nodes {
		g.subject = "node " + n.Node
		g.equal("generation", float64(n.Generation), generation[i])
	}
}

// checkNetwork tests flows against angles, each node's balance, and that the wheeling
// fees leave the transmission operator nothing to gain by turning any node's angle.
func (g *game) checkNetwork() {
	n := len(g.in.Nodes)
	inflow := make([]float64, n)
	gain := make([]float64, n)
	stiffness := make([]float64, n)
	for k, l := range g.in.Interfaces {
		out := g.out.Interfaces[k]
		g.subject = "interface " + out.From + " to " + out.To
		impedance := l.Resistance*l.Resistance + l.Reactance*l.Reactance
		b := l.Voltage * l.Voltage * l.Reactance / impedance
		c := l.Voltage * l.Voltage * l.Resistance / impedance
		angle := float64(g.out.Nodes[l.From].Angle-g.out.Nodes[l.To].Angle) * math.Pi / 180
		flow := float64(out.Flow)
		loss := float64(out.Loss)
		shadow := float64(out.ShadowPrice)
		g.equal("the flow", flow, b*angle)
		g.equal("the loss", loss, c*angle*angle)
		g.between("the flow", flow, -l.LimitBackward, l.LimitForward)
		if shadow > 0 && !notAbove(l.LimitForward, flow) || shadow < 0 && !notAbove(l.LimitBackward, -flow) {
			g.fail("it has a shadow price of %.10g, but is not full", shadow)
		}
		inflow[l.From] -= flow
		inflow[l.To] += flow
		g.losses[l.From] += loss / 2
		g.losses[l.To] += loss / 2
		from := g.nodeValue(l.From)
		to := g.nodeValue(l.To)
		perRadian := b*(to-from-shadow) - c*angle*(from+to)
		gain[l.From] += perRadian
		gain[l.To] -= perRadian
		stiffness[l.From] += b
		stiffness[l.To] += b
	}
	for i, out := range g.out.Nodes {
		g.subject = "node " + out.Node
		g.equal("supply", float64(out.Generation)+inflow[i]-g.losses[i], float64(out.Consumption+out.DistributionLoss))
		if g.trading[i] {
			g.near("the operator's gain per MW", gain[i]/cmp.Or(stiffness[i], 1), 0, g.level)
		}
	}
}

// checkConsumers tests each node's price against its demand and its parts, and its
// distribution loss.
func (g *game) checkConsumers() {
	for i, n := range g.in.Nodes {
		g.subject = "node " + n.ID
		out := g.out.Nodes[i]
		price := float64(out.Price)
		q := float64(out.Consumption)
		loss := float64(out.DistributionLoss)
		sold := float64(out.TraderSales)
		for _, c := range g.out.Companies {
			g.between("the sales of "+c.Company, float64(c.NodeSales[i]), 0, math.Inf(1))
			sold += float64(c.NodeSales[i])
		}
		g.equal("consumption", q, sold)
		if n.Demand == nil || !g.trading[i] {
			g.equal("consumption", q, 0)
		} else if q > equilibriumTolerance {
			g.equal("the price", price, n.Demand.Intercept-n.Demand.Slope*q)
		} else {
			g.between("the price", price, n.Demand.Intercept-n.Demand.Slope*max(0, q), math.Inf(1))
		}
		g.between("consumption", q, 0, math.Inf(1))
		loading := (loss + q) / cmp.Or(n.ObservedConsumption+n.ObservedLoss, 1)
		g.equal("the distribution loss", loss, n.ObservedLoss*loading*loading)
		g.between("the distribution loss", loss, 0, q) // the larger root is above q
		g.equal("the transmission tariff", float64(out.TransmissionTariff), g.in.TransmissionTariff)
		g.equal("the distribution tariff", float64(out.DistributionTariff), n.DistributionTariff)
		g.equal("the supply tariff", float64(out.SupplyTariff), n.SupplyTariff)
		if g.trading[i] {
			g.equal("the price net of tariffs", g.netPrice(i), g.nodeValue(i)+float64(out.Markup))
		}
	}
}

// An islandTotal holds sums over the nodes of an island.
type islandTotal struct {
	consumption, transmissionLoss, loss, traded float64
	// lossWorth is the losses at the nodes' net prices, and lossValue at their values.
	lossWorth, lossValue float64
	// dearest is the highest markup, and cheapest the lowest, where there are consumers.
	cheapest, dearest float64
}

func (g *game) islandTotals() []islandTotal {
	totals := make([]islandTotal, len(g.island))
	for i, out := range g.out.Nodes {
		t := &totals[g.island[i]]
		loss := g.losses[i] + float64(out.DistributionLoss)
		if g.island[i] == i {
			t.cheapest = math.Inf(1)
			t.dearest = math.Inf(-1)
		}
		t.consumption += float64(out.Consumption)
		t.traded += float64(out.TraderSales)
		t.transmissionLoss += g.losses[i]
		t.loss += loss
		t.lossWorth += loss * g.netPrice(i)
		t.lossValue += loss * g.nodeValue(i)
		if g.in.Nodes[i].Demand != nil {
			t.cheapest = min(t.cheapest, float64(out.Markup))
			t.dearest = max(t.dearest, float64(out.Markup))
		}
	}
	return totals
}

// checkIslands tests the price of losses, the transmission tariff and the trader.
func (g *game) checkIslands() {
	totals := g.islandTotals()
	for i, out := range g.out.Nodes {
		g.subject = "node " + out.Node
		if !g.conduct.Trader {
			g.equal("the trader's volume", float64(out.TraderSales), 0)
		}
		if !g.trading[i] {
			continue
		}
		t := totals[g.island[i]]
		price := float64(out.LossPrice)
		if math.IsNaN(price) {
			g.equal("the losses without a price", t.loss, 0)
			price = 0
		}
		g.near("the cost of losses", price*t.loss, t.lossWorth, g.level)
		g.near("the yield of the transmission loss tariff", float64(out.TransmissionLossTariff)*t.consumption, price*t.transmissionLoss, g.level)
		yield := float64(out.DistributionLossTariff * out.Consumption)
		g.near("the yield of the distribution loss tariff", yield, price*float64(out.DistributionLoss), g.level)
		g.near("the sum of the trader's volumes", t.traded, 0, t.consumption)
		if g.conduct.Trader {
			g.near("what the trader could still gain per MW", t.dearest-t.cheapest, 0, g.level)
		}
	}
}
