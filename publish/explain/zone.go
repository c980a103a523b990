package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// A period is a period's final zonal results. Prices, curves and zones alone list the zones alike.
type period struct {
	*schemas.Prices
	curves *tables.Curves
	// zonesAlone is empty if the period has no such result.
	zonesAlone []schemas.ZoneAlone
	// hourly holds the prices before the daily optimiser, if it ran.
	hourly map[string]schemas.Decimal
	// borders lists the links with capacity that touch each zone, and its regions' other zones.
	borders [][]border
	// links holds each by its name and its ends.
	links map[[3]string]*schemas.LinkFlow
}

// A border is a link as one of its zones sees it. Within a flow-based region it has no link.
type border struct {
	*schemas.LinkFlow
	other int
}

func (b border) full() bool { return b.Flow == b.Capacity }

func newPeriod(results *publish.Results) *period {
	p := &period{Prices: results.Prices[0], hourly: map[string]schemas.Decimal{}, links: map[[3]string]*schemas.LinkFlow{}}
	if len(results.Curves) > 0 {
		p.curves = results.Curves[0]
	}
	if len(results.ZonesAlone) > 0 {
		p.zonesAlone = results.ZonesAlone[0].Zones
	}
	for _, hourly := range results.Hourly {
		for _, z := range hourly.Zones {
			p.hourly[z.Zone] = z.Price
		}
	}
	index := make(map[string]int, len(p.Zones))
	for i, z := range p.Zones {
		index[z.Zone] = i
	}
	p.borders = make([][]border, len(p.Zones))
	for i := range p.Flows {
		link := &p.Flows[i]
		p.links[[3]string{link.Name, link.From, link.To}] = link
		if link.Capacity.Float() <= 0 {
			continue
		}
		from := index[link.From]
		to := index[link.To]
		p.borders[from] = append(p.borders[from], border{link, to})
		p.borders[to] = append(p.borders[to], border{link, from})
	}
	for _, region := range p.Regions {
		for _, zone := range region.Zones {
			for _, other := range region.Zones {
				p.borders[index[zone]] = append(p.borders[index[zone]], border{other: index[other]})
			}
		}
	}
	return p
}

func (p *period) explain(zone int) string {
	z := &p.Zones[zone]
	switch z.Status {
	case schemas.StatusFailed:
		return fmt.Sprintf("%s has no price, because the period failed: %s.", z.Zone, p.Error)
	case schemas.StatusNoTrade:
		return z.Zone + " has no price, because nothing trades: " + p.gap(p.reach(zone, func(int, border) bool { return true })) + "."
	}
	text := z.Zone + " clears at " + cents(z.Price) + " " + p.PriceUnit
	switch before := p.hourly[z.Zone]; {
	case before == "" || before == z.Price:
	case slices.ContainsFunc(p.Flows, func(f schemas.LinkFlow) bool { return f.Ramp != "" }):
		text += " (" + cents(before) + " without ramps and day-wide orders)"
	default:
		text += " (" + cents(before) + " without the day-wide orders)"
	}
	area := p.reach(zone, p.ties)
	return text + ", " + p.cause(area) + "." + p.coupling(area) + p.alone(zone)
}

// ties reports whether a border passes the price on: its link is free to carry more and
// less, or the prices at its ends are the same anyway.
func (p *period) ties(zone int, b border) bool {
	free := b.LinkFlow != nil && b.Flow != "0" && !b.full() && !b.RampBinds && !p.atLeast(b.LinkFlow)
	return free || p.Zones[zone].Price == p.Zones[b.other].Price
}

// reach returns the zone and those that some borders join it to, the nearest first.
func (p *period) reach(zone int, joins func(int, border) bool) []int {
	seen := make([]bool, len(p.Zones))
	seen[zone] = true
	found := []int{zone}
	for i := 0; i < len(found); i++ {
		for _, b := range p.borders[found[i]] {
			if !seen[b.other] && joins(found[i], b) {
				seen[b.other] = true
				found = append(found, b.other)
			}
		}
	}
	return found
}

// ruleWords says which of a range of prices each rule takes.
var ruleWords = map[schemas.PriceRule]string{schemas.Lowest: "the lowest", schemas.Highest: "the highest", schemas.Midpoint: "the midpoint"}

// cause says what sets the price of an area's first zone.
func (p *period) cause(area []int) string {
	z := &p.Zones[area[0]]
	if z.Multiplier != "" {
		return beyondLimit(z) + ", " + p.tied(area)
	}
	if z.PriceLow != z.PriceHigh {
		span := cents(z.PriceLow) + " to " + cents(z.PriceHigh)
		rule := ruleWords[p.PriceRule]
		if p.price(z.Price) != p.PriceRule.Pick(p.price(z.PriceLow), p.price(z.PriceHigh)) {
			if p.Method == schemas.MethodDay {
				return p.tied(area)
			}
			rule = "one at which no accepted block or complex order loses money"
		}
		return "because supply meets demand at every price from " + span + ", and the market takes " + rule
	}
	for _, setter := range []func(int) string{p.forced, p.marginal, p.touching} {
		for _, zone := range area {
			cause := setter(zone)
			if cause == "" {
				continue
			}
			source := &p.Zones[zone]
			if source.Price == z.Price {
				return cause
			}
			return "because tariffs and losses on the way tie it to the " + cents(source.Price) + " of " + source.Zone + ", " + cause
		}
	}
	return "the only price at which its supply, its demand and the terms of its links balance"
}

// forced names a rule that sets the zone's price, whatever is offered.
func (p *period) forced(zone int) string {
	z := &p.Zones[zone]
	curve := &p.curves.Zones[zone]
	switch {
	case z.Fixed:
		return "the price that is fixed for " + z.Zone + " in this period"
	case z.Status != schemas.StatusCurtailed:
		return ""
	case p.price(z.Price) == curve.Limits().Cap:
		last := curve.Points[len(curve.Points)-1]
		bid := p.mw(last.Demand - last.DemandStep)
		return fmt.Sprintf("the cap, because only %s of the %s MW bid at any price in %s can be served", z.Bought, bid, z.Zone)
	}
	first := curve.Points[0]
	offered := p.mw(first.Supply - first.SupplyStep)
	return fmt.Sprintf("the floor, because only %s of the %s MW offered at any price in %s find a buyer", z.Sold, offered, z.Zone)
}

// marginal names the zone's orders that are partly accepted.
func (p *period) marginal(zone int) string {
	z := &p.Zones[zone]
	curve := &p.curves.Zones[zone]
	price := p.price(z.Price)
	at := curve.Locate(price)
	point := curve.Points[at]
	partly := func(orders string, traded schemas.Decimal, all, step schemas.Power) string {
		accepted := schemas.Power(math.Round(p.curves.Units.VolumeTick.Ticks(traded.Float()))) - (all - step)
		if point.Price != price || accepted <= 0 || accepted >= step {
			return ""
		}
		return "set by " + orders + " at that price in " + z.Zone + ", of which " + p.mw(accepted) + " of " + p.mw(step) + " MW are accepted"
	}
	if cause := partly("offers", z.Sold, point.Supply, point.SupplyStep); cause != "" {
		return cause
	}
	if cause := partly("bids", z.Bought, point.Demand, point.DemandStep); cause != "" || point.Price == price {
		return cause
	}
	next := curve.Points[at+1]
	switch {
	case next.Supply-next.SupplyStep > point.Supply:
		return "set by linear offers in " + z.Zone + ", which are partly accepted at that price"
	case next.Demand < point.Demand-point.DemandStep:
		return "set by linear bids in " + z.Zone + ", which are partly accepted at that price"
	}
	return ""
}

// touching names the zone's orders at exactly its price.
func (p *period) touching(zone int) string {
	z := &p.Zones[zone]
	curve := &p.curves.Zones[zone]
	point := curve.Points[curve.Locate(p.price(z.Price))]
	var sides []string
	if point.SupplyStep > 0 {
		sides = append(sides, "offers")
	}
	if point.DemandStep > 0 {
		sides = append(sides, "bids")
	}
	if point.Price != p.price(z.Price) || sides == nil {
		return ""
	}
	return "set by " + list(sides) + " at that price in " + z.Zone + ", where supply meets demand"
}

// coupling says with which zones the area's first shares its price, and which full
// links, constraints, ramps and forced flows part the area from others.
func (p *period) coupling(area []int) string {
	z := &p.Zones[area[0]]
	var sharing, clauses []string
	for _, zone := range area {
		if zone != area[0] && p.Zones[zone].Price == z.Price {
			sharing = append(sharing, p.Zones[zone].Zone)
		}
	}
	add := func(lead string, items []string) {
		if len(items) > 0 {
			clauses = append(clauses, lead+list(items))
		}
	}
	add("shares that price with ", sharing)
	add("is split from other prices by congestion on ", p.linksOut(area, border.full))
	add("is in a region that is split by ", p.constraints(area))
	add("is split from other prices by the ramp on ", p.ramps(area))
	forced := func(b border) bool { return p.atLeast(b.LinkFlow) && !b.full() }
	add("is split from other prices by the forced flow on ", p.linksOut(area, forced))
	if len(clauses) == 0 {
		return ""
	}
	return " It " + strings.Join(clauses, ", and ") + "."
}

// gap says why nothing trades among some zones.
func (p *period) gap(zones []int) string {
	cheapest := schemas.MaxPrice + 1
	highest := -schemas.MaxPrice - 1
	for _, zone := range zones {
		points := p.curves.Zones[zone].Points
		for i, point := range points {
			// A linear piece begins at the point before its first volume.
			if point.Supply > 0 || i+1 < len(points) && points[i+1].Supply > points[i+1].SupplyStep {
				cheapest = min(cheapest, point.Price)
			}
			if point.Demand > 0 || i > 0 && points[i-1].Demand > points[i-1].DemandStep {
				highest = max(highest, point.Price)
			}
		}
	}
	offers := cheapest <= schemas.MaxPrice
	bids := highest >= -schemas.MaxPrice
	units := p.curves.Units
	switch {
	case !offers && !bids:
		return "there are no orders"
	case !offers:
		return "there are no offers"
	case !bids:
		return "there are no bids"
	case cheapest > highest:
		return "the cheapest offer, " + cents(units.Price(cheapest)) + ", is above the highest bid, " + cents(units.Price(highest))
	}
	return "no offer can reach a bid that would pay for it and its transport"
}

func (p *period) price(d schemas.Decimal) schemas.Price {
	return schemas.Price(math.Round(p.curves.Units.PriceTick.Ticks(d.Float())))
}

func (p *period) mw(power schemas.Power) string { return string(p.curves.Units.Power(power)) }
