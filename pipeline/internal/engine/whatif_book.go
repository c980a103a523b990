package engine

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/gridclear/gridclear/schemas"
	"github.com/gridclear/gridclear/schemas/tables"
)

// A Published is a period rebuilt from its public results. Its book has one offer
// and one bid in each zone, which sum to the published curves; since coupling sees
// only curves, it clears at the prices of the sealed book. It never changes.
type Published struct {
	prices *schemas.Prices
	units  schemas.Units
	book   schemas.Book
	// before holds the published prices in ticks, in the order of the zones.
	before []schemas.ZoneOutcome
	flows  netFlows
}

// Rebuild returns the period that has these final prices and curves, and these constraints if
// it has a flow-based domain.
func Rebuild(prices *schemas.Prices, curves *tables.Curves, constraints ...*schemas.Constraints) (*Published, error) {
	if len(curves.Zones) != len(prices.Zones) {
		return nil, fmt.Errorf("period %d has %d curves and %d prices", prices.Period, len(curves.Zones), len(prices.Zones))
	}
	p := &Published{prices: prices, units: curves.Units, flows: netFlows{}, book: schemas.Book{
		Period: prices.Period, PriceRule: prices.PriceRule, Balance: prices.Coupling == schemas.CouplingBalancing,
		FixedPrices: map[string]schemas.Price{},
	}}
	var faults error
	ticks := func(tick schemas.Tick, d schemas.Decimal) int64 {
		n, err := tick.Count(cmp.Or(d, "0"), int64(schemas.MaxPower))
		faults = errors.Join(faults, err)
		return n
	}
	price := func(d schemas.Decimal) schemas.Price { return schemas.Price(ticks(p.units.PriceTick, d)) }
	power := func(d schemas.Decimal) schemas.Power { return schemas.Power(ticks(p.units.VolumeTick, d)) }
	optional := func(d schemas.Decimal) schemas.Optional[schemas.Power] {
		return schemas.Optional[schemas.Power]{Value: power(d), Set: d != ""}
	}

	for i, z := range prices.Zones {
		curve := &curves.Zones[i]
		p.book.Limits = curve.Limits()
		p.book.Zones = append(p.book.Zones, z.Zone)
		p.book.Orders = append(p.book.Orders, ordersOf(curve, int32(prices.Period))...)
		p.before = append(p.before, schemas.ZoneOutcome{
			Price: price(z.Price), Low: price(z.PriceLow), High: price(z.PriceHigh), Status: z.Status,
		})
		if z.Fixed {
			p.book.FixedPrices[z.Zone] = price(cmp.Or(z.Price, z.PriceLow))
		}
	}
	for _, f := range prices.Flows {
		link := schemas.Link{
			From: f.From, To: f.To, Name: f.Name, Capacity: power(f.Capacity), Tariff: price(f.Tariff),
			Slope: p.units.Slope(cmp.Or(f.Slope, "0").Float()), Loss: cmp.Or(f.Loss, "0").Float(),
			Ramp: optional(f.Ramp), FlowBefore: optional(f.FlowBefore),
		}
		p.book.Links = append(p.book.Links, link)
		p.flows.add(link, power(f.Flow))
	}
	for _, c := range constraints {
		for _, domain := range c.Regions {
			region := schemas.Region{Name: domain.Region, Zones: domain.Zones}
			for _, row := range domain.Constraints {
				region.Constraints = append(region.Constraints, schemas.Constraint{Name: row.Name, RAM: power(row.RAM), PTDF: row.PTDF})
			}
			p.book.Regions = append(p.book.Regions, region)
		}
	}
	if len(p.book.Regions) != len(prices.Regions) {
		return nil, fmt.Errorf("period %d has %d regions and the domains of %d", prices.Period, len(prices.Regions), len(p.book.Regions))
	}
	return p, faults
}

// Size returns the number of steps, zones, links and factors, as a measure of memory.
func (p *Published) Size() int {
	size := 1 + schemas.StepCount(p.book.Orders) + len(p.book.Zones) + len(p.book.Links)
	for _, region := range p.book.Regions {
		size += len(region.Zones) * len(region.Constraints)
	}
	return size
}

// ordersOf returns an offer and a bid that sum to the curve. What the curve holds
// at every price, and not as price-independent, the daily optimiser has committed.
func ordersOf(curve *schemas.Curve, period int32) []schemas.Order {
	offer := schemas.Order{ID: curve.Zone, Zone: curve.Zone, Side: schemas.Sell, Kind: schemas.KindLinear}
	bid := offer
	bid.Side = schemas.Buy
	add := func(order *schemas.Order, pricing schemas.Pricing, quantity schemas.Power, from, to schemas.Price) {
		if quantity > 0 {
			order.Steps = append(order.Steps, schemas.Step{Price: from, PriceTo: to, Quantity: quantity, Period: period, Pricing: pricing})
		}
	}
	first := curve.Points[0]
	last := curve.Points[len(curve.Points)-1]
	add(&offer, schemas.AnyPrice, curve.AnySupply, 0, 0)
	add(&bid, schemas.AnyPrice, curve.AnyDemand, 0, 0)
	add(&offer, schemas.Firm, first.Supply-first.SupplyStep-curve.AnySupply, first.Price, 0)
	add(&bid, schemas.Firm, last.Demand-last.DemandStep-curve.AnyDemand, last.Price, 0)
	for i, p := range curve.Points {
		add(&offer, schemas.Limit, p.SupplyStep, p.Price, 0)
		add(&bid, schemas.Limit, p.DemandStep, p.Price, 0)
		if i > 0 {
			below := curve.Points[i-1]
			add(&offer, schemas.Linear, p.Supply-p.SupplyStep-below.Supply, below.Price, p.Price)
			add(&bid, schemas.Linear, below.Demand-below.DemandStep-p.Demand, p.Price, below.Price)
		}
	}
	return []schemas.Order{offer, bid}
}
