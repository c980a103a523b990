package merit

import (
	"cmp"
	"slices"

	"github.com/gridclear/gridclear/internal/market/share"
	"github.com/gridclear/gridclear/schemas"
)

// Fills are an auction's accepted volumes.
type Fills struct {
	// Accepted has an entry for each step of each of the book's orders.
	Accepted []schemas.Power

	auction *Auction
	zones   []zoneFills
}

type zoneFills struct {
	level Level
	// traded is by side.
	traded [2]schemas.Power
	// marginal steps lie at the level itself, and linear ones pass through it.
	marginal, linear []claim
}

// A claim is a step whose fill the level alone does not decide.
type claim struct {
	order *schemas.Order
	step  *schemas.Step
	index int // in Accepted
	zone  int
}

func (c claim) compare(d claim) int { return cmp.Or(c.order.Compare(d.order), c.index-d.index) }

// Fill fills the steps that are in the money at each zone's level. Those at the
// level wait for [Fills.Settle].
func (a *Auction) Fill(levels []Level) *Fills {
	orders := a.book.Orders
	f := &Fills{make([]schemas.Power, a.steps), a, make([]zoneFills, len(levels))}
	for zone, level := range levels {
		f.zones[zone].level = level
	}
	index := 0
	for i := range orders {
		order, at := &orders[i], a.places[i]
		z := &f.zones[at.zone]
		for j := range order.Steps {
			step := &order.Steps[j]
			first := At(step.Price, limitPhase[at.side&1])
			last := first
			if step.Pricing != schemas.Limit {
				first, last = a.span(step, at.side == selling)
			}
			switch above := z.level - first; {
			case uint64(above) > uint64(last-first): // the level lies outside the step
				// An offer below it is filled and so is a bid above it, without a branch.
				accepted := step.Quantity &^ (schemas.Power(above) * at.sign() >> 63)
				f.Accepted[index] = accepted
				z.traded[at.side&1] += accepted
			case step.Pricing == schemas.Linear:
				z.linear = append(z.linear, claim{order, step, index, int(at.zone)})
			default:
				z.marginal = append(z.marginal, claim{order, step, index, int(at.zone)})
			}
			index++
		}
	}
	return f
}

// limitPhase holds the phase of each side's priced steps.
var limitPhase = [...]Phase{selling: Supply, buying: Demand}

// FillEach fills each zone on its own, so that it exports its net within its level.
func (a *Auction) FillEach(levels []Level, nets []schemas.Power) *Fills {
	f := a.Fill(levels)
	for zone, net := range nets {
		f.Settle([]int{zone}, net)
	}
	return f
}

// span returns the levels over which a step without one price is taken or dropped.
func (a *Auction) span(step *schemas.Step, sells bool) (first, last Level) {
	switch {
	case step.Pricing == schemas.Linear:
		r := linearStepOf(*step)
		return At(r.low, Slope), At(r.high-1, Slope)
	case step.Pricing == schemas.AnyPrice && sells:
		first = At(a.book.Limits.Floor, AnySupply)
	case step.Pricing == schemas.AnyPrice:
		first = At(a.book.Limits.Cap, AnyDemand)
	case sells:
		first = At(-2*schemas.MaxPrice, Supply)
	default:
		first = At(2*schemas.MaxPrice, Demand)
	}
	return first, first
}

// Settle fills the remaining steps of zones that stand at one level, so that
// together they export net, which must lie within that level. Steps at the level
// share pro rata across all the zones. Leftover ticks go by largest remainder,
// then participant and id. Settling a zone again replaces its earlier shares.
func (f *Fills) Settle(zones []int, net schemas.Power) {
	level := f.zones[zones[0]].level
	// What the level holds of each zone's supply, then of its demand.
	sizes := make([]schemas.Power, 0, 2*len(zones))
	starts := make([][2]schemas.Power, len(zones))
	for i, zone := range zones {
		supply, demand := Volumes(&f.auction.Curves[zone], level)
		supplyAfter, demandAfter := Volumes(&f.auction.Curves[zone], level+1)
		sizes = append(sizes, supplyAfter-supply, demand-demandAfter)
		starts[i] = [2]schemas.Power{supply, demand}
		net -= supply - demand
	}
	if level.Phase() == Slope {
		moves := share.ProRata(net, sizes)
		for i := range zones {
			starts[i][0] += moves[2*i]
			starts[i][1] -= moves[2*i+1]
		}
	}

	var marginal []claim
	for i, zone := range zones {
		z := &f.zones[zone]
		marginal = append(marginal, z.marginal...)
		for _, c := range z.marginal {
			f.pass(c, 0)
		}
		f.settleLinear(z.linear, schemas.Sell, starts[i][0]-z.traded[selling])
		f.settleLinear(z.linear, schemas.Buy, starts[i][1]-z.traded[buying])
	}
	if len(marginal) > 0 {
		f.settleSteps(marginal, net)
	}
}

// Traded returns what a zone's orders have bought and sold.
func (f *Fills) Traded(zone int) (bought, sold schemas.Power) {
	return f.zones[zone].traded[buying], f.zones[zone].traded[selling]
}

// settleSteps moves the steps at one level, which are all of one side, by passed.
func (f *Fills) settleSteps(claims []claim, passed schemas.Power) {
	slices.SortFunc(claims, claim.compare)
	sizes := make([]schemas.Power, len(claims))
	var total schemas.Power
	for i, c := range claims {
		sizes[i] = c.step.Quantity
		total += sizes[i]
	}
	accepted := passed
	if claims[0].order.Side == schemas.Buy {
		accepted = total - passed
	}
	for i, part := range share.ProRata(accepted, sizes) {
		f.accept(claims[i], part)
	}
}

// settleLinear changes what one side's linear steps in a zone have accepted, by more.
func (f *Fills) settleLinear(all []claim, side schemas.Side, more schemas.Power) {
	var claims []claim
	accepted := more
	var total schemas.Power
	for _, c := range all {
		if c.order.Side == side {
			claims = append(claims, c)
			accepted += f.Accepted[c.index]
			total += c.step.Quantity
		}
	}
	if len(claims) == 0 {
		return
	}
	slices.SortFunc(claims, claim.compare)
	linear := make([]linearStep, len(claims))
	for i, c := range claims {
		linear[i] = linearStepOf(*c.step)
	}
	passed := accepted
	if side == schemas.Buy {
		passed = total - accepted
	}
	for i, part := range climb(linear, passed) {
		f.pass(claims[i], part)
	}
}

// pass sets how much of a step lies below the zone's position: so much of an
// offer is accepted, and so much of a bid is not.
func (f *Fills) pass(c claim, passed schemas.Power) {
	if c.order.Side == schemas.Buy {
		passed = c.step.Quantity - passed
	}
	f.accept(c, passed)
}

func (f *Fills) accept(c claim, accepted schemas.Power) {
	change := accepted - f.Accepted[c.index]
	f.Accepted[c.index] = accepted
	if c.order.Side == schemas.Sell {
		f.zones[c.zone].traded[selling] += change
	} else {
		f.zones[c.zone].traded[buying] += change
	}
}
